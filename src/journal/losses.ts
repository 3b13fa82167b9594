// Accounts of what the log has lost, for the box to log and raise an alarm about.
import { closeSync, openSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { SystemEntry } from '../station/entries.js';
import { attempt } from './faults.js';
import { UNSAVED_MARK } from './files.js';
import type { StoredEntry } from './search.js';

export interface Loss {
  reason: string;
  /** False if everything was saved after all. */
  hasGap: boolean;
}

/** A mishap that cost no entry has only its alarm. */
export function gapEntries({ reason, hasGap }: Loss): SystemEntry[] {
  return hasGap ? [{ type: 'system', what: 'entries-lost', reason }] : [];
}

/** Counts the ids that a run of entries leaves out. */
export class Gap {
  passed = 0;
  private missing = 0;
  private after?: string;
  private before?: string;
  private lastTime?: string;

  constructor(private lastId = 0) {}

  /** Oldest first. */
  pass(entries: StoredEntry[]): this {
    for (const { id, time } of entries) {
      this.skipTo(id - 1, time);
      this.lastId = id;
      this.lastTime = time;
      this.passed++;
    }
    return this;
  }

  /** Entries up to this id should have been passed. `nextTime` is that of the entry that follows them. */
  skipTo(id: number, nextTime?: string): this {
    if (id <= this.lastId) return this;
    if (this.missing === 0) this.after = this.lastTime;
    this.missing += id - this.lastId;
    this.before = nextTime;
    this.lastId = id;
    return this;
  }

  get exists(): boolean {
    return this.missing > 0;
  }

  toString(): string {
    if (!this.exists) return 'Every entry was saved';
    const count = this.missing === 1 ? '1 entry is' : `${this.missing} entries are`;
    const span = [this.after && `after ${this.after}`, this.before && `before ${this.before}`].filter(Boolean);
    return `${count} missing${span.length > 0 ? `, from ${span.join(' and ')}` : ''}`;
  }
}

const WHAT_TO_DO = 'Keep any backup from before this, check the attended switch, and note the cause in the log';

/** `gap` is absent when nothing says how much there was. `kept` is where the old file now is. */
export function lossOf(mishap: string, gap?: Gap, kept?: string): Loss {
  const hasGap = gap?.exists ?? true;
  const outcome = gap?.toString() ?? 'Earlier entries may be missing';
  const sentences = [mishap, outcome, kept && `What was there is kept as ${kept}`];
  const advice = hasGap ? WHAT_TO_DO : 'Find the cause, and check the disk';
  return { reason: [...sentences.filter(Boolean), advice].join('. '), hasGap };
}

/**
 * An empty file, which even a full disk takes. It is there while some entries are nowhere but in memory, so one that is
 * found at the start means that they were lost.
 */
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
