// Copies into a new file every entry that can still be read, each under its own id.
import { closeSync, existsSync, fsyncSync, openSync, rmSync, truncateSync } from 'node:fs';
import { attempt } from './faults.js';
import { Gap } from './losses.js';
import type { IdRange, StoredEntry } from './search.js';
import { EntryStore } from './store.js';

/** Few enough to copy between two turns of the box's loop. */
const SLICE_ENTRIES = 250;

export interface Remains {
  store?: EntryStore;
  /** From the safety copy, oldest first. They have checksums, so they are believed over the store. */
  copies: StoredEntry[];
  seed: string;
}

function readable(store: EntryStore, { low, high }: IdRange): StoredEntry[] {
  const all = attempt(() => store.between({ low, high }));
  if (all || low === high) return all ?? [];
  const middle = Math.floor((low + high) / 2);
  return [...readable(store, { low, high: middle }), ...readable(store, { low: middle + 1, high })];
}

function slice({ store, copies }: Remains, range: IdRange): StoredEntry[] {
  const found = [...(store ? readable(store, range) : []), ...copies];
  const inRange = found.filter(({ id }) => id >= range.low && id <= range.high);
  return [...new Map(inRange.map((entry) => [entry.id, entry])).values()].sort((a, b) => a.id - b.id);
}

/** libsql may hold a file open long after `close`, and only an emptied one gives its room back. */
function discard(path: string): void {
  if (existsSync(path)) truncateSync(path);
  rmSync(path, { force: true });
}

function flush(path: string): void {
  const file = openSync(path, 'r+');
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** Yields between slices. Returns what is missing, or nothing if no entry shows how many there were. */
export function* salvage(remains: Remains, path: string): Generator<void, Gap | undefined> {
  const lastId = Math.max(remains.store?.lastIdDespiteDamage() ?? 0, remains.copies.at(-1)?.id ?? 0);
  const gap = new Gap();
  let draft: EntryStore | undefined;
  try {
    discard(path);
    draft = EntryStore.draft(path);
    draft.keepSeed(remains.seed);
    for (let low = 1; low <= lastId; low += SLICE_ENTRIES) {
      if (low > 1) yield;
      const entries = slice(remains, { low, high: low + SLICE_ENTRIES - 1 });
      draft.insert(entries);
      gap.pass(entries);
    }
    flush(path);
  } catch (error) {
    attempt(() => discard(path));
    throw error;
  } finally {
    draft?.close();
  }
  return lastId > 0 ? gap.skipTo(lastId) : undefined;
}
