// The headers that make later ones duplicates (§11.33(a)(10)).
import { headerIdentity } from '../same/header.js';
import { DAY_MS, MINUTE_MS, periodMs } from '../same/time.js';
import type { Alert } from './alert.js';
import type { RuleAction } from './settings.js';

/** §11.55(c)(2)(iii) wants valid periods only roughly equal: one step of rounding. */
const TWIN_PERIOD_MS = 30 * MINUTE_MS;
/** Kept past expiry, so that a clock that jumps ahead and back forgets nothing. */
const KEEP_MS = DAY_MS;

/**
 * How firmly a copy was dealt with. It blocks later copies of the same standing or lower, so that a copy which a rule
 * only logs on one input does not silence the input that another rule relays.
 */
export type DuplicateRank = RuleAction | 'refused' | 'sent';
const STANDINGS: DuplicateRank[] = ['log', 'manual', 'timed', 'auto', 'refused', 'sent'];

export function outranks(a: DuplicateRank, b: DuplicateRank): boolean {
  return STANDINGS.indexOf(a) > STANDINGS.indexOf(b);
}

export function sameAlert(a: Alert, b: Alert): boolean {
  if ((a.source === 'cap') === (b.source === 'cap')) return headerIdentity(a.fields) === headerIdentity(b.fields);
  const apartMs = Math.abs((periodMs(a.fields.duration) ?? NaN) - (periodMs(b.fields.duration) ?? NaN));
  const [first, second] = [a, b].map(({ fields }) =>
    headerIdentity({ ...fields, duration: '', locations: fields.locations.toSorted() }),
  );
  return first === second && apartMs <= TWIN_PERIOD_MS;
}

export interface EarlierCopy {
  alert: Alert;
  standing: DuplicateRank;
}

export class Duplicates {
  private seen: EarlierCopy[] = [];
  private readonly withdrawn = new Map<string, { by: string; time: number }>();

  /** The earlier copy of highest standing. */
  find(alert: Alert): EarlierCopy | undefined {
    const copies = this.seen.filter((seen) => sameAlert(seen.alert, alert));
    return copies.find((copy) => !copies.some((other) => outranks(other.standing, copy.standing)));
  }

  /** A doubtful copy counts only once we have sent it. */
  note(alert: Alert, standing: DuplicateRank, now: number): void {
    if (alert.doubt && standing !== 'sent') return;
    this.seen = this.seen.filter((seen) => now < seen.alert.expires + KEEP_MS);
    const earlier = this.find(alert);
    if (!earlier || outranks(standing, earlier.standing)) this.seen.push({ alert, standing });
  }

  forget(alert: Alert): void {
    this.seen = this.seen.filter((seen) => seen.alert !== alert || seen.standing === 'sent');
  }

  /** A cancelled alert must not air from another source either, while an update may reuse its header. */
  withdraw(references: string[], by: 'Cancel' | 'Update', now: number): void {
    for (const [reference, { time }] of this.withdrawn) if (now > time + 5 * DAY_MS) this.withdrawn.delete(reference);
    for (const reference of references) this.withdrawn.set(reference, { by, time: now });
    const named = this.seen.filter(
      ({ alert, standing }) => standing !== 'sent' && references.includes(alert.reference ?? ''),
    );
    this.seen = this.seen.filter((seen) => !named.includes(seen));
    if (by === 'Cancel') for (const { alert } of named) this.note(alert, 'refused', now);
  }

  /** A feed may list a Cancel or Update ahead of the message that it withdraws. */
  withdrawnBy(alert: Alert): string | undefined {
    return this.withdrawn.get(alert.reference ?? '')?.by;
  }
}
