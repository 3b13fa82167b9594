// An empty file, which even a full disk takes. It is there while some entries are nowhere but in memory, so one that is
// found at the start means that they were lost.
import { closeSync, openSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from './faults.js';
import { UNSAVED_MARK } from './files.js';
import type { Loss } from './losses.js';

export class UnsavedMark {
  /** What the box before this one lost. */
  readonly inherited?: Loss;
  private readonly path: string;
  private isSet = false;

  constructor(folder: string) {
    this.path = join(folder, UNSAVED_MARK);
    const since = attempt(() => statSync(this.path).mtime.toISOString());
    if (!since) return;
    this.isSet = true;
    const gap = `the box stopped with entries that it had not been able to write, so the log has a gap from ${since}`;
    const risk = 'An alert of that time may have aired unrecorded, and may air again. Note what you know in the log';
    this.inherited = { reason: `${gap}. ${risk}`, hasGap: true };
  }

  set(isWanted: boolean): void {
    // An older mark keeps its time.
    if (isWanted) attempt(() => closeSync(openSync(this.path, 'wx')));
    else if (this.isSet) attempt(() => rmSync(this.path, { force: true }));
    this.isSet = isWanted;
  }
}
