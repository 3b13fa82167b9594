import { fstatSync } from 'node:fs';
import { BYTE_ORDER_MARK } from '../same/text.js';

/** Call before printing CSV. Only a new file gets the mark: no pipe or terminal, and no file that is added to. */
export function beginCsv(): void {
  const output = fstatSync(process.stdout.fd);
  if (output.isFile() && output.size === 0) process.stdout.write(BYTE_ORDER_MARK);
}
