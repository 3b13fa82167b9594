import { join } from 'node:path';
import Database from 'libsql';
import { JournalRefused } from './schema.js';

/** Two boxes started together may each see the other for an instant. */
const WAIT_MS = 200;

/**
 * Claims a data folder and returns the function that lets it go. The claim is an open transaction on an empty database:
 * the system holds that lock, so it ends with the process however that ends, and it needs no room on the disk.
 */
export function lockFolder(folder: string): () => void {
  const db = new Database(join(folder, 'journal.lock'));
  try {
    db.exec(`PRAGMA busy_timeout = ${WAIT_MS}; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE`);
  } catch (error) {
    db.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw new JournalRefused(
      `another box is already running on ${folder}. Stop it first, or set "data" to another folder.`,
    );
  }
  return () => db.close();
}
