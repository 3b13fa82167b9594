import { dirname, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { decodeText } from '../same/text.js';
import { readLimited } from './yaml-file.js';
import { loadConfig } from './load.js';

/** Even from a file that is being edited and has a mistake in it, since an operator must still be able to abort. */
export function dataFolderOf(path: string): string {
  try {
    return loadConfig(path).data;
  } catch (error) {
    try {
      const data = parseDocument(decodeText(readLimited(path)), { schema: 'failsafe' }).get('data');
      return resolve(dirname(path), typeof data === 'string' ? data : 'data');
    } catch {
      throw error;
    }
  }
}
