// The headers that make later ones duplicates (§11.33(a)(10)).
import { DAY_MS } from '../same/time.js';
import { type StationAlert, sameAlert } from './alert.js';
import type { RuleAction } from './settings.js';

/** Kept past expiry, so that a clock that jumps ahead and back forgets nothing. */
const KEEP_MS = DAY_MS;

/**
 * How firmly a copy was dealt with. It blocks later copies of the same rank or lower, so that a copy which a rule
 * only logs on one input does not silence the input that another rule relays.
 */
export type DuplicateRank = RuleAction | 'refused' | 'sent';
const RANKS: DuplicateRank[] = ['log', 'manual', 'timed', 'auto', 'refused', 'sent'];

export function outranks(a: DuplicateRank, b: DuplicateRank): boolean {
  return RANKS.indexOf(a) > RANKS.indexOf(b);
}

export interface EarlierCopy {
  alert: StationAlert;
  rank: DuplicateRank;
  unfinished?: Unfinished;
  wasAborted?: boolean;
}

/**
 * It aired, and does not block a copy that may do better: it was `cut-short`, or was an EAN that we `read-out` without
 * the President's voice.
 */
export type Unfinished = 'cut-short' | 'read-out';

function mayFinish(alert: StationAlert, unfinished?: Unfinished): boolean {
  if (alert.source === 'cap') return unfinished === 'cut-short';
  return unfinished !== undefined && alert.isOthersBroadcast;
}

export class Duplicates {
  private seen: EarlierCopy[] = [];
  private cuts: { alert: StationAlert; at: number }[] = [];

  /** The earlier copy of highest rank. */
  find(alert: StationAlert): EarlierCopy | undefined {
    const copies = this.copiesOf(alert).filter(({ unfinished }) => !mayFinish(alert, unfinished));
    return copies.find((copy) => !copies.some((other) => outranks(other.rank, copy.rank)));
  }

  /** Whether it has aired, or a person has said no. */
  isSettled(alert: StationAlert): boolean {
    return outranks(this.find(alert)?.rank ?? 'log', 'auto');
  }

  unfinished(alert: StationAlert): Unfinished | undefined {
    return this.copiesOf(alert).find(({ unfinished }) => unfinished)?.unfinished;
  }

  /** When each of its transmissions was cut short by a fault. */
  cutTimes(alert: StationAlert): number[] {
    return this.cuts.filter((cut) => sameAlert(cut.alert, alert)).map(({ at }) => at);
  }

  /** A doubtful copy counts only once we have sent it. */
  note(alert: StationAlert, rank: DuplicateRank, now: number): void {
    if (alert.doubt && rank !== 'sent') return;
    this.seen = this.seen.filter((seen) => now < seen.alert.expires + KEEP_MS);
    if (outranks(rank, 'auto')) {
      this.seen = this.seen.filter((seen) => !(seen.unfinished && sameAlert(seen.alert, alert)));
    }
    const earlier = this.find(alert);
    if (!earlier || outranks(rank, earlier.rank)) this.seen.push({ alert, rank });
  }

  noteUnfinished(alert: StationAlert, unfinished: Unfinished): void {
    this.seen = this.seen.filter((seen) => !sameAlert(seen.alert, alert));
    this.seen.push({ alert, rank: 'sent', unfinished });
  }

  noteAborted(alert: StationAlert): void {
    for (const copy of this.copiesOf(alert)) copy.wasAborted = true;
  }

  noteCut(alert: StationAlert, now: number): void {
    this.cuts = [...this.cuts.filter((cut) => now < cut.alert.expires + KEEP_MS), { alert, at: now }];
  }

  /** Lets another copy be judged afresh, unless the alert is settled. */
  forget(alert: StationAlert): void {
    this.seen = this.seen.filter((seen) => outranks(seen.rank, 'auto') || !sameAlert(seen.alert, alert));
  }

  private copiesOf(alert: StationAlert): EarlierCopy[] {
    return this.seen.filter((seen) => sameAlert(seen.alert, alert));
  }
}
