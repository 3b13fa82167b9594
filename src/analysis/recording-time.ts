// When a recording was made, by what its file says.
import { statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { parseHeader } from '../same/header.js';
import { DAY_MS, issuedBy } from '../same/time.js';

/** A date may be in any zone, and a sender's clock or a recorder's may be off. */
const SLACK_MS = 2 * DAY_MS;
/** A recorder whose clock was never set gives 1970 or 1980, before there was SAME. */
const FIRST_YEAR = 1985;

const DATES = [
  String.raw`(?<year>(?:19|20)\d\d)(?<gap>[-_./]?)(?<month>\d\d)\k<gap>(?<day>\d\d)`,
  String.raw`(?<month>\d\d?)(?<gap>[-_.])(?<day>\d\d?)\k<gap>(?<year>(?:19|20)\d\d)`,
];
/** `2026-03-05` and `1035FM` begin with four digits too. */
const NOT_A_TIME = String.raw`(?!(?:19|20)\d\d[-_.][01]\d[-_.][0-3]\d(?!\d)|\d{3,4}[\s_-]?FM|\d{3,4}AM[-_\s]\d{4})`;
const TIMES = [
  // One sign parts hours, minutes and seconds, so that `1700-1800` is not read as 18 seconds past five.
  String.raw`(?<hour>\d\d|\d(?=[.:]|-\d\d\s?[AP]M))(?<sign>[-_.:]?)(?<minute>\d\d)(?:\k<sign>(?<second>\d\d)(?:\.\d{1,6}|\d{3})?)?`,
  String.raw`(?<hour>\d\d?)h(?<minute>\d\d)(?:m(?:(?<second>\d\d)s?)?)?`,
];
const WEEKDAY = String.raw`[-_\s](?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*[-_\s]`;
const BETWEEN = String.raw`(?<between>[-_.,/\sT]{0,3}|\sat\s|${WEEKDAY})`;
/** Not the band in `AM 1240`. */
const HALF = String.raw`[\s_-]?(?<half>[AP])\.?M(?![a-z]|[\s_-]?\d{3})`;
/** A `Z` that stands apart, or has a number after it, is more often a station's name. */
const UTC = String.raw`(?<utc>Z(?![a-z\d])|[\s_-]?(?:UTC|GMT)(?![a-z]))`;
const OFFSET = String.raw`(?<east>[+-])(?<offsetHours>0?\d|1[0-4])(?::?(?<offsetMinutes>[034][05]))?(?!\d)`;
const AFTER = String.raw`(?!\d)(?:${HALF})?${UTC}?(?:${OFFSET})?`;
const WITH_TIME = DATES.flatMap((date) => TIMES.map((time) => `(?<!\\d)${date}${BETWEEN}${NOT_A_TIME}${time}${AFTER}`));
const ANY_TIME = WITH_TIME.map((pattern) => new RegExp(pattern, 'gi'));
const DATE_ALONE = DATES.map((date) => `(?<!\\d)${date}(?:\\d\\d)?(?!\\d)`);
const MONTH_FOLDER = String.raw`(?<=/)(?<year>(?:19|20)\d\d)[-_/](?<month>\d\d)(?=/)`;
const ORIGINATION = /^(?<year>\d{4})\D(?<month>\d\d)\D(?<day>\d\d)(?<hour>\d\d)\D(?<minute>\d\d)\D(?<second>\d\d)$/;

export type TimeSource = 'broadcast-wav' | 'file-name';

export interface ClockTime {
  /** ISO 8601. */
  utc: string;
  local: string;
  /** An IANA name. */
  zone: string;
  source: TimeSource;
}

interface WrittenTime {
  /** ISO 8601, with an offset only if one was written. */
  iso: string;
  source: TimeSource;
}

type Fields = Partial<Record<string, string>>;

function twoDigits(number: number | string): string {
  return String(number).padStart(2, '0');
}

function zoneOf({ utc, east, offsetHours = '', offsetMinutes, between, sign, second }: Fields): string {
  const offset = `${east}${twoDigits(offsetHours)}:${offsetMinutes ?? '00'}`;
  if (utc) return east && utc.toUpperCase() !== 'Z' ? offset : 'Z';
  // Elsewhere, what looks like an offset is the time at which the recording ends.
  const hasColons = sign === ':';
  const hasSeconds = second !== undefined;
  const isIsoForm = between === 'T' ? hasColons || hasSeconds : east === '+' || (hasColons && hasSeconds);
  return east && offsetMinutes && isIsoForm ? offset : '';
}

/** With no day, it is the month's last. */
function isoOf(fields: Fields): string | undefined {
  const { year, month = '', hour = '0', minute = '00', second = '00', half } = fields;
  const day = fields.day ?? new Date(Date.UTC(Number(year), Number(month), 0)).getUTCDate();
  const isTwelveHour = half !== undefined && Number(hour) <= 12;
  const hours = isTwelveHour ? (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hour);
  const wall = `${year}-${twoDigits(month)}-${twoDigits(day)}T${twoDigits(hours)}:${minute}:${second}`;
  const isReal = new Date(`${wall}Z`).toJSON()?.startsWith(wall);
  return isReal && Number(year) >= FIRST_YEAR ? wall + zoneOf(fields) : undefined;
}

/** The name counts before its folders, and within the name the first time counts before the one at which it ends. */
function inPath(file: string, patterns: string[], mustReachName: boolean): string | undefined {
  const path = resolve(file).replaceAll('\\', '/');
  const depthAt = (index: number): number => path.slice(index).split('/').length - 1;
  const found = patterns
    .flatMap((pattern) => [...path.matchAll(new RegExp(pattern, 'gi'))])
    .map((match) => ({ iso: isoOf(match.groups!), at: match.index, depth: depthAt(match.index + match[0].length) }))
    .filter(({ iso, depth }) => iso !== undefined && (depth === 0 || !mustReachName));
  return found.sort((a, b) => a.depth - b.depth || a.at - b.at)[0]?.iso;
}

/** When the recording began. `originated` is from its Broadcast WAV header. */
export function writtenStart(file: string, originated = ''): WrittenTime | undefined {
  const fields = ORIGINATION.exec(originated)?.groups;
  const inHeader = fields && isoOf(fields);
  if (inHeader) return { iso: inHeader, source: 'broadcast-wav' };
  const inName = file === '-' ? undefined : inPath(file, WITH_TIME, true);
  return inName === undefined ? undefined : { iso: inName, source: 'file-name' };
}

/** What the paths of one logger's files have in common: all but their times, dated folders and serial numbers. */
export function seriesName(file: string): string {
  const path = resolve(file).replaceAll('\\', '/');
  const isTimed = inPath(file, WITH_TIME, true) !== undefined;
  const untimed = isTimed ? ANY_TIME.reduce((rest, time) => rest.replace(time, ''), path) : posix.dirname(path);
  return untimed.replace(/(?<=\/)[\d_.-]+(?=\/|$)|\d{3,}/g, '');
}

/** A start that names no zone is in `zone`. In the hour that repeats it has two instants, the earlier first. */
export async function instantsOf({ iso }: WrittenTime, zone: string): Promise<number[]> {
  const { DateTime } = await import('luxon');
  const written = DateTime.fromISO(iso, { zone, locale: 'en-US' });
  const possible = /\dT[\d:]+$/.test(iso) ? written.getPossibleOffsets() : [written];
  return possible.map((time) => time.toMillis()).sort((a, b) => a - b);
}

/** The time of day at each second of a recording. `startMs` is its start, where the files around it have settled that. */
export async function clockOf(
  written: WrittenTime,
  zone: string,
  startMs?: number,
): Promise<(seconds: number) => ClockTime> {
  const { DateTime } = await import('luxon');
  const start = DateTime.fromMillis(startMs ?? (await instantsOf(written, zone))[0], { zone, locale: 'en-US' });
  return (seconds) => {
    const time = start.plus(Math.round(1000 * seconds));
    const local = time.startOf('second').toISO({ suppressMilliseconds: true })!;
    return { utc: time.toJSDate().toISOString(), local, zone, source: written.source };
  };
}

/** About the latest that a recording with no start time can have been made: by a date in its path, or its last change. */
export function latestDate(file: string, now: number): number {
  if (file === '-') return now;
  const named = inPath(file, [...DATE_ALONE, MONTH_FOLDER], false);
  if (named) return Math.min(now, Date.parse(`${named}Z`));
  const stats = statSync(file, { throwIfNoEntry: false });
  const isDated = stats?.isFile() && stats.mtime.getUTCFullYear() >= FIRST_YEAR;
  return isDated ? Math.min(now, stats!.mtimeMs) : now;
}

/** When a header was issued, given that it had been by `recorded`. */
export function pastIssue(header: string, recorded: number): number {
  return issuedBy(parseHeader(header).issued, recorded + SLACK_MS) ?? recorded;
}
