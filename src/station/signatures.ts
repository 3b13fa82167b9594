// The chief operator's weekly review of the log (§73.1870(c)(3)): who has signed a period, and what came after.
import { DAY_MS } from '../same/time.js';
import { isSameStation } from './cluster.js';
import type { Entry, EntryBody, SignatureEntry } from './entries.js';
import { lastPeriod, type Period, periodAt } from './periods.js';

/** The log must be kept for two years (§73.1840(a)). */
const WEEKS_KEPT = 105;

export interface Signature {
  who: string;
  time: string;
}

/** It was logged after the latest signature on its week or month. */
export interface Markable {
  afterSigning?: true;
}

type Signed = SignatureEntry & Entry;

/** A clock can be set back, so the order is the journal's own. */
function placeOf(entry: EntryBody): number {
  return (entry as EntryBody & { id: number }).id;
}

function lastReviewed(signature: Signed): number {
  return Math.min(signature.lastEntry ?? Infinity, placeOf(signature));
}

/** A line may stand in several places, as a note does. */
export function countMarked(report: object): number {
  const marked = new Set<string>();
  const visit = (part: unknown): void => {
    if (typeof part !== 'object' || part === null) return;
    if ('afterSigning' in part) marked.add(JSON.stringify(part));
    else Object.values(part).forEach(visit);
  };
  visit(report);
  return marked.size;
}

export class Signatures {
  /** The id of the newest entry that the report rests on. */
  readonly lastEntry: number;
  private readonly all: Signed[];

  /** `periods` are those that the station's report shows. */
  constructor(
    entries: Entry[],
    private readonly periods: Period[],
    private readonly timezone: string,
    station?: string,
  ) {
    this.lastEntry = entries.reduce((last, entry) => Math.max(last, placeOf(entry)), 0);
    this.all = entries.filter(
      (entry): entry is Signed => entry.type === 'signature' && isSameStation(entry.station, station),
    );
  }

  of(period: Period): Signature[] {
    return this.on(period).map(({ who, time }) => ({ who, time }));
  }

  /** For a line of the report that rests on `entries`, and belongs to the time `about`. */
  mark(entries: [Entry, ...(EntryBody | undefined)[]], about = Date.parse(entries[0].time)): Markable {
    const covering = this.periods.filter(({ from, to }) => from <= about && about < to);
    const places = covering.flatMap((period) => this.on(period)).map(lastReviewed);
    const isLater = places.length > 0 && entries.some((entry) => entry && placeOf(entry) > Math.max(...places));
    return isLater ? { afterSigning: true } : {};
  }

  /** It is over, and was signed only while it ran, so that its end has not been reviewed. */
  isSignedEarly(period: Period, now: number): boolean {
    const signatures = this.on(period);
    return now >= period.to && signatures.length > 0 && signatures.every(({ time }) => Date.parse(time) < period.to);
  }

  /** The Sundays of the weeks that have not been signed since they ended, newest first. `began` is the log's start. */
  unsignedWeeks(began: number, now: number): string[] {
    const { timezone } = this;
    if (began > now) return [];
    const first = periodAt('week', began, timezone).name;
    const last = Date.parse(lastPeriod('week', now, timezone).name);
    const sundayBefore = (weeks: number): string => new Date(last - 7 * weeks * DAY_MS).toISOString().slice(0, 10);
    const isSigned = (sunday: string): boolean =>
      this.on({ kind: 'week', name: sunday }).some(
        ({ time }) => periodAt('week', Date.parse(time), timezone).name > sunday,
      );
    const sundays = Array.from({ length: WEEKS_KEPT }, (_, weeks) => sundayBefore(weeks));
    return sundays.filter((sunday) => sunday >= first && !isSigned(sunday));
  }

  private on({ kind, name }: Pick<Period, 'kind' | 'name'>): Signed[] {
    return this.all.filter(({ period, date }) => period === kind && date === name);
  }
}
