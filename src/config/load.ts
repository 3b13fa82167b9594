import { existsSync } from 'node:fs';
import { UsageError } from '../same/errors.js';
import { printable } from '../same/text.js';
import { parseConfig, type Config } from './config.js';
import { readLimited } from './yaml-file.js';

export { parseConfig };

export function loadConfig(path: string): Config {
  if (!existsSync(path)) {
    throw new UsageError(
      `there is no file ${printable(path)}. Name the configuration with -c, or write one with "endec init".`,
    );
  }
  return parseConfig(readLimited(path), path);
}
