// The journal as one whole file, taken while the box goes on writing.
import type { Gap } from './losses.js';
import { openToRead } from './reading.js';
import { salvage } from './salvage.js';

/** Every entry is read on the way, so a damaged journal gives a sound copy, and says what that lacks. */
export function snapshot(folder: string, path: string): { entries: number; gap?: Gap } {
  const remains = openToRead(folder);
  try {
    const copying = salvage(remains, path);
    let step = copying.next();
    while (!step.done) step = copying.next();
    const gap = step.value;
    return { entries: gap?.passed ?? 0, gap: gap?.exists ? gap : undefined };
  } finally {
    remains.store.close();
  }
}
