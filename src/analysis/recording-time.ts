// When a recording was made, by what its file says.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseHeader } from '../same/header.js';
import { DAY_MS, issuedBy } from '../same/time.js';

/** A date may be in any zone, and a sender's clock or a recorder's may be off. */
const SLACK_MS = 2 * DAY_MS;
/** A recorder whose clock was never set gives 1970 or 1980, before there was SAME. */
const FIRST_YEAR = 1985;

const DATES = [
  String.raw`(?<year>(?:19|20)\d\d)(?<gap>[-_./]?)(?<month>\d\d)\k<gap>(?<day>\d\d)`,
  String.raw`(?<month>\d\d)(?<gap>[-_.])(?<day>\d\d)\k<gap>(?<year>(?:19|20)\d\d)`,
];
const TIMES = [
  // One sign parts hours, minutes and seconds, so that `1700-1800` is not read as 18 seconds past five.
  String.raw`(?<hour>\d\d|\d(?=[.:]))(?<sign>[-_.:]?)(?<minute>\d\d)(?:\k<sign>(?<second>\d\d)(?:\.\d{1,6})?)?`,
  String.raw`(?<hour>\d\d?)h(?<minute>\d\d)(?:m(?:(?<second>\d\d)s?)?)?`,
];
const BETWEEN = String.raw`(?<between>[-_.,/\sT]{0,3}|\sat\s)`;
/** Not the band in `AM 1240`. */
const HALF = String.raw`[\s_-]?(?<half>[AP])M(?![a-z]|\s?\d{3})`;
const ZONE = String.raw`[\s_-]?(?<utc>Z|UTC|GMT)(?![a-z])|(?<offset>[+-](?:0\d|1[0-4]):?[034][05])(?!\d)`;
const AFTER = String.raw`(?!\d)(?:${HALF})?(?:${ZONE})?`;
const WITH_TIME = DATES.flatMap((date) => TIMES.map((time) => `(?<!\\d)${date}${BETWEEN}${time}${AFTER}`));
const DATE_ALONE = DATES.map((date) => `(?<!\\d)${date}(?:\\d\\d)?(?!\\d)`);
const ORIGINATION = /^(?<year>\d{4})\D(?<month>\d\d)\D(?<day>\d\d)(?<hour>\d\d)\D(?<minute>\d\d)\D(?<second>\d\d)$/;

export type TimeSource = 'broadcast-wav' | 'file-name';

export interface ClockTime {
  /** ISO 8601. */
  utc: string;
  local: string;
  zone: string;
  source: TimeSource;
}

interface WrittenTime {
  /** ISO 8601, with an offset only if one was written. */
  iso: string;
  source: TimeSource;
}

type Fields = Partial<Record<string, string>>;

function isoOf(fields: Fields): string | undefined {
  const { year, month, day, hour = '0', minute = '00', second = '00', half, utc, offset = '', between } = fields;
  const isTwelveHour = half !== undefined && Number(hour) <= 12;
  const hours = isTwelveHour ? (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hour);
  const wall = `${year}-${month}-${day}T${String(hours).padStart(2, '0')}:${minute}:${second}`;
  const isReal = new Date(`${wall}Z`).toJSON()?.startsWith(wall);
  if (!isReal || Number(year) < FIRST_YEAR) return undefined;
  // Elsewhere, what looks like an offset is the time at which the recording ends.
  const isIsoForm = between === 'T' && fields.second !== undefined;
  return wall + (utc ? 'Z' : '') + (isIsoForm ? offset : '');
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

/** The time of day at each second of a recording. A start that names no zone is in `zone`. */
export async function clockOf({ iso, source }: WrittenTime, zone: string): Promise<(seconds: number) => ClockTime> {
  const { DateTime } = await import('luxon');
  const start = DateTime.fromISO(iso, { zone, locale: 'en-US' });
  return (seconds) => {
    const time = start.plus(Math.round(1000 * seconds));
    const local = time.startOf('second').toISO({ suppressMilliseconds: true })!;
    return { utc: time.toJSDate().toISOString(), local, zone: time.offsetNameShort!, source };
  };
}

/** About the latest that a recording with no start time can have been made: by a date in its path, or its last change. */
export function latestDate(file: string, now: number): number {
  if (file === '-') return now;
  const named = inPath(file, DATE_ALONE, false);
  if (named) return Date.parse(`${named}Z`);
  const stats = statSync(file, { throwIfNoEntry: false });
  const isDated = stats?.isFile() && stats.mtime.getUTCFullYear() >= FIRST_YEAR;
  return isDated ? Math.min(now, stats!.mtimeMs) : now;
}

/** When a header was issued, given that it had been by `recorded`. */
export function pastIssue(header: string, recorded: number): number {
  return issuedBy(parseHeader(header).issued, recorded + SLACK_MS) ?? recorded;
}
