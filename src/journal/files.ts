// The journal's files in the data folder, and what the journal asks of the file system.
import { existsSync, renameSync, statfsSync, statSync, writeSync } from 'node:fs';

export const DATABASE = 'journal.db';
/** SQLite's write-ahead log and its index. */
export const SIDE_SUFFIXES = ['-wal', '-shm'];
export const SAFETY_COPY = 'journal.safety';
export const UNSAVED_MARK = 'journal.unsaved';
export const ALIVE_MARK = 'journal.alive';
export const PLACES = 'journal.told';
export const LOCK = 'journal.lock';
export const AUDIO = 'audio';

/** While we hold a file open, no other can have its number. */
export function inodeOf(path: string): bigint | undefined {
  return existsSync(path) ? statSync(path, { bigint: true }).ino : undefined;
}

/** A file system that gives no size is taken to have room. */
export function freeBytes(folder: string): number {
  const { bavail, bsize, blocks } = statfsSync(folder);
  return blocks > 0 ? bavail * bsize : Infinity;
}

export function writeAt(file: number, bytes: Uint8Array, position: number): void {
  let done = 0;
  while (done < bytes.length) done += writeSync(file, bytes, done, bytes.length - done, position + done);
}

/** Moves a file or folder, with any side files, to a name that nothing has, such as `journal.db.kept-1`. */
export function setAside(path: string): string {
  const suffixes = ['', ...SIDE_SUFFIXES];
  let number = 1;
  while (suffixes.some((suffix) => existsSync(`${path}.kept-${number}${suffix}`))) number++;
  const aside = `${path}.kept-${number}`;
  for (const suffix of suffixes) if (existsSync(path + suffix)) renameSync(path + suffix, aside + suffix);
  return aside;
}
