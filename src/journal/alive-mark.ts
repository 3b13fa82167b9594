// An empty file, whose time is when the box was last known to be running. A quiet box may log nothing for days, so the
// journal cannot say when it crashed.
import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SECOND_MS } from '../same/time.js';
import { attempt } from './faults.js';
import { ALIVE_MARK } from './files.js';

const EVERY_MS = 30 * SECOND_MS;

export function lastAlive(folder: string): number | undefined {
  return attempt(() => statSync(join(folder, ALIVE_MARK)).mtime.getTime());
}

/** A disk that refuses it has an alarm of its own. */
export function markAlive(folder: string): NodeJS.Timeout {
  return setInterval(() => void writeFile(join(folder, ALIVE_MARK), '').catch(() => {}), EVERY_MS);
}
