// Opens a journal's files to read or copy them, beside a running box or without one.
import { accessSync, constants, existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../same/errors.js';
import { attempt, explainFault } from './faults.js';
import { DATABASE, SAFETY_COPY } from './files.js';
import { SafetyCopy } from './safety-copy.js';
import { type Remains, salvage } from './salvage.js';
import { JournalRefused } from './schema.js';
import { EntryStore } from './store.js';

function safetyCopyAlone(folder: string): Remains | undefined {
  const safety = attempt(() => SafetyCopy.read(join(folder, SAFETY_COPY)));
  try {
    return safety?.seed === undefined ? undefined : { copies: safety.entriesAfter(0), seed: safety.seed };
  } finally {
    safety?.close();
  }
}

export function openToRead(folder: string): Required<Remains> {
  const path = join(folder, DATABASE);
  if (!existsSync(path)) {
    throw new Error(`there is no journal in ${folder}, or this user may not read it. "endec monitor" begins one.`);
  }
  const safety = attempt(() => SafetyCopy.read(join(folder, SAFETY_COPY)));
  try {
    const store = EntryStore.read(path);
    const seed = attempt(() => store.seed()) ?? safety?.seed ?? '';
    return { store, seed, copies: safety?.seed === seed ? safety.entriesAfter(0) : [] };
  } catch (error) {
    throw explainFault(error, 'read', path);
  } finally {
    safety?.close();
  }
}

function remainsIn(folder: string): { remains?: Remains; fault?: string } {
  const path = join(folder, DATABASE);
  // A journal that this user may not read must not pass for a damaged one.
  if (existsSync(path)) accessSync(path, constants.R_OK);
  try {
    return { remains: openToRead(folder) };
  } catch (error) {
    if (error instanceof JournalRefused) throw error;
    return { remains: safetyCopyAlone(folder), fault: messageOf(error) };
  }
}

/** Every entry is read on the way, so a damaged journal gives a sound copy, and `faults` say what that lacks. */
export function snapshot(folder: string, path: string): { entries: number; faults: string[] } {
  const { remains, fault } = remainsIn(folder);
  const faults = fault ? [fault] : [];
  if (!remains) return { entries: 0, faults };
  try {
    const copying = salvage(remains, path);
    let step = copying.next();
    while (!step.done) step = copying.next();
    const gap = step.value;
    if (fault) faults.push('the entries were taken from the safety copy.');
    if (gap?.exists) faults.push(`the journal is not whole: ${gap.toString()}. Keep your older backups.`);
    return { entries: gap?.passed ?? 0, faults };
  } finally {
    remains.store?.close();
  }
}
