// The journal as one whole file, taken while the box goes on writing.
import { accessSync, constants, existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../same/errors.js';
import { attempt } from './faults.js';
import { DATABASE, SAFETY_COPY } from './files.js';
import { openToRead } from './reading.js';
import { SafetyCopy } from './safety-copy.js';
import { type Remains, salvage } from './salvage.js';
import { JournalRefused } from './schema.js';

function safetyCopyAlone(folder: string): Remains | undefined {
  const safety = attempt(() => SafetyCopy.read(join(folder, SAFETY_COPY)));
  try {
    return safety?.seed === undefined ? undefined : { copies: safety.entriesAfter(0), seed: safety.seed };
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
