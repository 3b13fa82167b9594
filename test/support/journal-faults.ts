// Real faults in a data folder. Each takes the folder; those that can be mended return the function that mends them.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  copyFileSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { onTestFinished } from 'vitest';
import { Journal } from '../../src/journal/journal.js';
import { jsonLines, MAIN, scratch } from './cli.js';
import { note } from './entries.js';
import { needs } from './needs.js';

const PAGE_BYTES = 4096;
const databaseIn = (data) => join(data, 'journal.db');

function overwrite(path, at, bytes) {
  const file = openSync(path, 'r+');
  writeSync(file, bytes, 0, bytes.length, at);
  closeSync(file);
}

/** Where the main file has this text. A running box has its newest entries elsewhere, so stop it first. */
function offsetOf(data, text) {
  const at = readFileSync(databaseIn(data)).indexOf(text);
  if (at < 0) throw new Error(`the journal's main file does not hold ${text}`);
  return at;
}

export const pagesOf = (data) => statSync(databaseIn(data)).size / PAGE_BYTES;

/** Fills a page with rubbish: the one with this number, from 0, or the one that holds this text. */
export function damagePage(data, which: number | string) {
  const page = typeof which === 'number' ? which : Math.floor(offsetOf(data, which) / PAGE_BYTES);
  overwrite(databaseIn(data), page * PAGE_BYTES, Buffer.alloc(PAGE_BYTES, 0xa5));
}

/** Puts bytes that are not UTF-8 in the place of this text. The page stays sound to SQLite. */
export function garbleText(data, text: string) {
  overwrite(databaseIn(data), offsetOf(data, text), Buffer.alloc(text.length, 0xff));
}

export const deleteJournal = (data) => rmSync(databaseIn(data));
export const deleteLog = (data) => rmSync(`${databaseIn(data)}-wal`);
export const deleteSafetyCopy = (data) => rmSync(join(data, 'journal.safety'));
export const deleteDataFolder = (data) => rmSync(data, { recursive: true });
export const emptyJournal = (data) => truncateSync(databaseIn(data));
export const damageLock = (data) => writeFileSync(join(data, 'journal.lock'), 'not a database. '.repeat(100));

export const STRANGER = "another station's note";

function strangersJournal() {
  const folder = scratch();
  const journal = Journal.open(folder);
  journal.append(Array.from({ length: 50 }, () => note(0, STRANGER)));
  journal.close();
  return databaseIn(folder);
}

/** As `mv` does, with another station's journal. */
export function replaceJournal(data) {
  copyFileSync(strangersJournal(), join(data, 'stranger'));
  renameSync(join(data, 'stranger'), databaseIn(data));
}

/** As `cp` does: the file stays the same one. */
export const overwriteJournal = (data) => writeFileSync(databaseIn(data), readFileSync(strangersJournal()));

/** Another program begins a write, and does not end it. */
export function blockJournal(data) {
  const other = new Database(databaseIn(data));
  other.exec('BEGIN IMMEDIATE');
  return () => other.exec('ROLLBACK');
}

/** For a box in the test's own process, which may then write no file beyond this size. Needs `prlimit`. */
function limitFiles(bytes) {
  const limit = (size) => void execFileSync('prlimit', ['--pid', String(process.pid), `--fsize=${size}:`]);
  const mend = () => limit('unlimited');
  onTestFinished(mend);
  limit(bytes);
  return mend;
}

/** The database cannot grow, and the safety copy can still be written, as on a full disk. */
export const fillDisk = (data) => limitFiles(statSync(`${databaseIn(data)}-wal`).size);

/** Not a byte can be written anywhere. */
export const failDisk = () => limitFiles(0);

/**
 * A real file system of this size at `folder`, in a mount namespace of its own. Only commands run under `wrapper` see
 * it there; the test sees it at `outside`.
 */
export async function smallDisk(context, folder, megabytes) {
  needs(context, 'unshare', 'nsenter');
  mkdirSync(folder, { recursive: true });
  const script = `mount -t tmpfs -o size=${megabytes}m none "$0" && echo mounted && exec cat`;
  const holder = spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', script, folder]);
  context.onTestFinished(() => void holder.kill());
  const [mounted] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'close').then(() => [])]);
  if (!mounted) needs(context, '/user namespaces');
  const wrapper = ['nsenter', '--target', String(holder.pid), '--user', '--mount', '--preserve-credentials'];
  const run = (...command) => spawnSync(wrapper[0], [...wrapper.slice(1), ...command], { encoding: 'utf8' });
  const outside = join(`/proc/${holder.pid}/root`, folder);
  const remount = (options) => {
    const { status, stderr } = run('mount', '--options-mode=ignore', '-o', `remount,${options}`, folder);
    if (status !== 0) throw new Error(stderr);
  };
  return {
    wrapper,
    outside,
    remount,
    endec(...args) {
      const { status, stdout, stderr } = run(process.execPath, MAIN, ...args);
      return { status, stdout, stderr, events: jsonLines(stdout) };
    },
    fill: () => void run('dd', 'if=/dev/zero', `of=${join(folder, 'filler')}`, 'bs=64k'),
    free: () => rmSync(join(outside, 'filler')),
  };
}
