// Opens a journal's files to read them, beside a running box or without one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, explainFault } from './faults.js';
import { DATABASE, SAFETY_COPY } from './files.js';
import { SafetyCopy } from './safety-copy.js';
import type { Remains } from './salvage.js';
import { EntryStore } from './store.js';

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
