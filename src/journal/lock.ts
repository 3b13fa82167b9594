// Keeps a second box off a data folder. Both claims are held by the system, so they end with the process however that
// ends, and neither needs room on the disk.
import { createHash } from 'node:crypto';
import { existsSync, realpathSync, statSync, truncateSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { basename, dirname, join } from 'node:path';
import type Database from 'libsql';
import { messageOf } from '../same/errors.js';
import { codeOf, ExplainedFault, isDamage } from './faults.js';
import { inodeOf, LOCK } from './files.js';
import { JournalRefused } from './schema.js';
import { Sqlite } from './sqlite.js';

/** Two boxes started together may each see the other for an instant. */
const WAIT_MS = 200;

function refusal(folder: string): JournalRefused {
  return new JournalRefused(`a box is already running on ${folder}. Stop it first.`);
}

/** The same by whichever link it is reached, and whether or not it exists. */
function trueName(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(trueName(dirname(path)), basename(path));
}

/** A socket in Linux's abstract namespace has no file, so this claim outlasts the folder itself. */
function claimName(folder: string): Server | undefined {
  if (process.platform !== 'linux') return undefined;
  // Containers on one network may each have a folder of their own at the same path.
  const { dev, ino } = statSync('/');
  const name = createHash('sha256').update(`${dev} ${ino} ${trueName(folder)}`);
  const server = createServer((socket) => socket.destroy()).on('error', () => {});
  server.listen({ path: `\0endec-${name.digest('hex')}`, exclusive: true }).unref();
  if (!server.listening) throw refusal(folder);
  return server;
}

/** An open transaction on an empty database, which every system honors. */
function claimFile(path: string): Database.Database {
  const db = new Sqlite(path);
  try {
    db.exec(`PRAGMA busy_timeout = ${WAIT_MS}; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE`);
    return db;
  } catch (error) {
    db.close();
    if (!isDamage(error) || statSync(path).size === 0) throw error;
    truncateSync(path);
    return claimFile(path);
  }
}

export class FolderLock {
  private readonly name?: Server;
  private file?: { db: Database.Database; inode?: bigint };

  /** This and `hold` throw `JournalRefused` if another box has the folder. */
  constructor(private readonly folder: string) {
    this.name = claimName(folder);
  }

  /** Takes the lock file, and takes it again if it has been removed. */
  hold(): void {
    const path = join(this.folder, LOCK);
    if (this.file && this.file.inode === inodeOf(path)) return;
    this.releaseFile();
    try {
      this.file = { db: claimFile(path), inode: inodeOf(path) };
    } catch (error) {
      if (codeOf(error) === 'SQLITE_BUSY') throw refusal(this.folder);
      const advice = `Check that this user may write in ${this.folder}. ${LOCK} holds nothing, and may be deleted.`;
      throw new ExplainedFault(`cannot lock ${path}: ${messageOf(error)}. ${advice}`, { cause: error });
    }
  }

  release(): void {
    this.releaseFile();
    this.name?.close();
  }

  private releaseFile(): void {
    this.file?.db.close();
    this.file = undefined;
  }
}

/** Claims a data folder and returns the function that lets it go. */
export function lockFolder(folder: string): () => void {
  const lock = new FolderLock(folder);
  try {
    lock.hold();
  } catch (error) {
    lock.release();
    throw error;
  }
  return () => lock.release();
}
