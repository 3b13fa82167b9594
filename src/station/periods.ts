// Calendar weeks (Sunday to Saturday) and months in the station's time zone, and dates as people type them.
import { DateTime } from 'luxon';
import { UsageError } from '../same/errors.js';

/** `from` is included and `to` is not. */
export interface Period {
  kind: 'week' | 'month';
  /** A week's Sunday as YYYY-MM-DD, or a month as YYYY-MM. */
  name: string;
  from: number;
  to: number;
}

export function periodAt(kind: Period['kind'], time: number, timezone: string): Period {
  const local = DateTime.fromMillis(time, { zone: timezone, locale: 'en-US' });
  const start = kind === 'week' ? local.minus({ days: local.weekday % 7 }).startOf('day') : local.startOf('month');
  const end = start.plus({ [kind]: 1 }).startOf('day');
  return {
    kind,
    name: start.toFormat(kind === 'week' ? 'yyyy-MM-dd' : 'yyyy-MM'),
    from: start.toMillis(),
    to: end.toMillis(),
  };
}

/** The latest one that is over. */
export function lastPeriod(kind: Period['kind'], now: number, timezone: string): Period {
  return periodAt(kind, periodAt(kind, now, timezone).from - 1, timezone);
}

/** Every week that has a day in the period. */
export function weeksOf({ from, to }: Period, timezone: string): Period[] {
  const weeks = [periodAt('week', from, timezone)];
  while (weeks[weeks.length - 1].to < to) weeks.push(periodAt('week', weeks[weeks.length - 1].to, timezone));
  return weeks;
}

/**
 * What a typed day or month covers, in the station's time. A time of day is an instant, and may carry its own offset.
 */
export function parseSpan(typed: string, now: number, timezone: string): { from: number; to: number } {
  const text = typed
    .trim()
    .toUpperCase()
    .replace(/^(\d\d?)\/(\d\d?)\/(\d{4})\b/, '$3-$1-$2')
    .replace(/\s+/, 'T')
    .replace(/(?<=^\d{4}-|^\d{4}-\d\d?-|\dT)(\d)(?!\d)/g, '0$1');
  const today = DateTime.fromMillis(now, { zone: timezone }).startOf('day');
  const named: Record<string, DateTime> = { TODAY: today, YESTERDAY: today.minus({ days: 1 }) };
  const start = named[text] ?? DateTime.fromISO(text, { zone: timezone });
  if (!start.isValid || !/^(\d{4}-\d\d(-|$)|TODAY|YESTERDAY)/.test(text)) {
    throw new UsageError(
      `date "${typed}" cannot be read. Write it like 2026-03-04, 2026-03, "2026-03-04 10:30", today or yesterday`,
    );
  }
  const from = start.toMillis();
  const isInstant = text.includes(':') || /\dT/.test(text);
  if (isInstant) return { from, to: from };
  const isMonth = /^\d{4}-\d\d$/.test(text);
  return { from, to: start.plus(isMonth ? { months: 1 } : { days: 1 }).toMillis() };
}

/** `last`, `this`, or a date within the week or month. */
export function parsePeriod(kind: Period['kind'], typed: string, now: number, timezone: string): Period {
  const word = typed.trim().toLowerCase();
  if (word === 'last') return lastPeriod(kind, now, timezone);
  if (kind === 'week' && /^\d{4}-\d\d?$/.test(word)) {
    throw new UsageError(`"${typed}" is a month. Name a day of the week, such as ${word}-15`);
  }
  const period = periodAt(kind, word === 'this' ? now : parseSpan(typed, now, timezone).from, timezone);
  if (period.from > now) {
    throw new UsageError(`the ${kind} of ${period.name} has not begun. Name an earlier one, or check the clock`);
  }
  return period;
}
