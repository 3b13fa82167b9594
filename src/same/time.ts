// Header times (§11.31(c)), and times as people type them. Instants are milliseconds since 1970.
import { UsageError } from './errors.js';
import { closest } from './suggest.js';

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
const LONGEST_PERIOD_MINUTES = 99 * 60 + 30;

export interface ValidityWindow {
  issued: number;
  expires: number;
}

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

/** The length of a TTTT field, unless it is malformed or zero. */
export function periodMs(duration: string): number | undefined {
  if (!/^\d\d[0-5]\d$/.test(duration) || duration === '0000') return undefined;
  return Number(duration.slice(0, 2)) * HOUR_MS + Number(duration.slice(2)) * MINUTE_MS;
}

/** The latest instant that a JJJHHMM field can mean without being after `limit`, unless it is malformed. */
export function issuedBy(issued: string, limit: number): number | undefined {
  const offset = stampOffsetMs(issued);
  if (offset === undefined) return undefined;
  for (let year = new Date(limit).getUTCFullYear(); ; year--) {
    const candidate = Date.UTC(year, 0) + offset;
    if (candidate <= limit && candidate < Date.UTC(year + 1, 0)) return candidate;
  }
}

/** How far into its year a JJJHHMM field lies, unless it is malformed. */
export function stampOffsetMs(issued: string): number | undefined {
  const day = Number(issued.slice(0, 3));
  if (!/^\d{3}([01]\d|2[0-3])[0-5]\d$/.test(issued) || day < 1 || day > 366) return undefined;
  return (day - 1) * DAY_MS + Number(issued.slice(3, 5)) * HOUR_MS + Number(issued.slice(5)) * MINUTE_MS;
}

/** A header has no year, so this takes the one that lands nearest to now. Day 366 can be years away. */
export function headerWindow(header: { issued: string; duration: string }, now: number): ValidityWindow | undefined {
  const offset = stampOffsetMs(header.issued);
  const period = periodMs(header.duration);
  if (offset === undefined || period === undefined) return undefined;
  const thisYear = new Date(now).getUTCFullYear();
  let issued = Infinity;
  for (let year = thisYear - 4; year <= thisYear + 4; year++) {
    const candidate = Date.UTC(year, 0) + offset;
    if (candidate < Date.UTC(year + 1, 0) && Math.abs(candidate - now) < Math.abs(issued - now)) issued = candidate;
  }
  return { issued, expires: issued + period };
}

export function stampOf(time: number): string {
  const date = new Date(time);
  const day = Math.floor((time - Date.UTC(date.getUTCFullYear(), 0)) / DAY_MS) + 1;
  return digits(day, 3) + digits(date.getUTCHours(), 2) + digits(date.getUTCMinutes(), 2);
}

/** TTTT for a length of time, rounded up to a legal step. */
export function durationCode(ms: number): string {
  const step = ms <= HOUR_MS ? 15 : 30;
  const minutes = Math.min(Math.max(1, Math.ceil(ms / MINUTE_MS / step)) * step, LONGEST_PERIOD_MINUTES);
  return digits(Math.floor(minutes / 60), 2) + digits(minutes % 60, 2);
}

const UNITS: [RegExp, number][] = [
  [/^w(eeks?)?$/, 7 * DAY_MS],
  [/^d(ays?)?$/, DAY_MS],
  [/^h(rs?|ours?)?$/, HOUR_MS],
  [/^m(ins?|inutes?)?$/, MINUTE_MS],
  [/^s(ecs?|econds?)?$/, SECOND_MS],
  [/^ms$/, 1],
];

function unitMs(unit: string): number {
  return UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN;
}

/** Reads `15m`, `1h30`, `1:30`, `90 seconds`, `250ms`, `30d`, and a header's own `0015`. */
export function parseDuration(typed: string): number {
  const text = typed
    .toLowerCase()
    .replace(/\s/g, '')
    .replace(/^\+?(\d\d)([0-5]\d)$/, '$1h$2')
    .replace(/^(\d{1,2}):([0-5]\d)$/, '$1h$2')
    .replace(/(h\d{1,2})$/, '$1m');
  if (text === '0') return 0;
  if (/^\d+$/.test(text)) {
    throw new UsageError(`duration "${typed}" has no unit. Write ${text}m for minutes or ${text}s for seconds`);
  }
  const parts = /^(\d{1,9}(\.\d{1,9})?[a-z]{1,7}){1,4}$/.test(text) ? [...text.matchAll(/([\d.]+)([a-z]+)/g)] : [];
  const ms = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * unitMs(unit), 0);
  if (parts.length === 0 || Number.isNaN(ms)) {
    throw new UsageError(`duration "${typed}" cannot be read. Write it like 30s, 15m, 1h30 or 0015`);
  }
  return Math.round(ms);
}

/** `1h30m`, to the nearest second; `parseDuration` reads it back. */
export function formatDuration(ms: number): string {
  if (ms > 0 && ms < SECOND_MS) return `${Math.round(ms)}ms`;
  const seconds = Math.round(ms / SECOND_MS);
  const parts = {
    d: Math.floor(seconds / 86400),
    h: Math.floor(seconds / 3600) % 24,
    m: Math.floor(seconds / 60) % 60,
    s: seconds % 60,
  };
  const written = Object.entries(parts).map(([unit, amount]) => (amount > 0 ? `${amount}${unit}` : ''));
  return written.join('') || '0s';
}

/** A place in a recording: `1:05.3`, or `2:01:05.3` past the first hour. */
export function timecode(seconds: number, decimals = 1): string {
  const rounded = Number(Math.max(0, seconds).toFixed(decimals));
  const hours = Math.floor(rounded / 3600);
  const minutes = Math.floor(rounded / 60) % 60;
  const rest = (rounded % 60).toFixed(decimals).replace(/^\d\b/, '0$&');
  return hours > 0 ? `${hours}:${digits(minutes, 2)}:${rest}` : `${minutes}:${rest}`;
}

const ISO_8601 = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;

/** Reads ISO 8601. With no offset the time is UTC, as a header's is, so that it means the same on every machine. */
export function parseInstant(typed: string): number {
  const [, date, time = '00:00', zone = 'Z'] = ISO_8601.exec(typed.trim().toUpperCase()) ?? [];
  const instant = Date.parse(`${date}T${time}${zone}`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(instant) || !new Date(`${date}T00:00Z`).toISOString().startsWith(date)) {
    throw new UsageError(`time "${typed}" cannot be read. Write it like 2026-03-04T17:30Z or 2026-03-04T10:30-07:00`);
  }
  return instant;
}

/** The IANA name of a time zone, in its proper letter case. */
export function checkTimezone(typed: string): string {
  const name = typed.trim().replaceAll(' ', '_');
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    const zones = Intl.supportedValuesOf('timeZone');
    const near = closest(name, zones) ?? zones.find((zone) => zone.toLowerCase().endsWith(`/${name.toLowerCase()}`));
    const hint = near
      ? `Did you mean ${near}?`
      : 'Write it like America/New_York, America/Chicago, America/Denver or America/Los_Angeles.';
    throw new UsageError(`unknown time zone "${typed}". ${hint}`);
  }
}

/** This computer's time zone, or UTC where TZ names none. */
export function localTimezone(): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return timeZone && timeZone !== 'Etc/Unknown' ? timeZone : 'UTC';
}
