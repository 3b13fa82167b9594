// Reads station.yaml from the disk.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isMap, isScalar, parseDocument } from 'yaml';
import { UsageError } from '../same/errors.js';
import { printable } from '../same/text.js';
import { parseConfig, type Config } from './config.js';
import { fold } from './fields.js';
import { readLimited, tidy, without } from './yaml-file.js';

export { parseConfig };

export function loadConfig(path: string): Config {
  if (!existsSync(path)) {
    throw new UsageError(
      `there is no file ${printable(path)}. Name the configuration with -c, or write one with "endec init".`,
    );
  }
  return parseConfig(readLimited(path), path);
}

/** Of a configuration that is, or is to be, at `path`. Nothing else in it is checked. */
export function dataFolderIn(source: Uint8Array, path: string): string {
  const { contents } = parseDocument(without(tidy(source), ['rules']), { schema: 'failsafe' });
  const data = isMap(contents) ? contents.items.find(({ key }) => fold(String(key)) === 'data')?.value : undefined;
  return resolve(dirname(path), isScalar(data) ? String(data.value).trim() : 'data');
}

/** Even from a file that is being edited and has a mistake in it, since an operator must still be able to abort. */
export function dataFolderOf(path: string): string {
  try {
    return loadConfig(path).data;
  } catch (error) {
    try {
      return dataFolderIn(readLimited(path), path);
    } catch {
      throw error;
    }
  }
}
