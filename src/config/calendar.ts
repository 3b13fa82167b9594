// Days, hours and the station's place under the sun, as people type them.
import { DateTime } from 'luxon';
import { z } from 'zod';
import { UsageError } from '../same/errors.js';
import type { Hours, MonthDays, TimeOfDay } from '../station/settings.js';
import { listOf } from './codes.js';
import { advice, list, parsedBy } from './fields.js';

export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
export const ORDINALS: Record<string, number> = {
  first: 1,
  '1st': 1,
  second: 2,
  '2nd': 2,
  third: 3,
  '3rd': 3,
  fourth: 4,
  '4th': 4,
  last: -1,
};
const RANGE = /[-–—]| to /;
export const ALL_DAY: Hours = { from: 0, to: 24 * 60 };
export const EVERY_DAY = [...WEEKDAYS.keys()];

function clockMinutes(typed: string): number {
  const plain = typed.replace(/\s/g, '');
  const [, hour, minute = '0', half] = /^(\d\d?)(?:[:.]?([0-5]\d))?(?:([ap])\.?m\.?)?$/.exec(plain) ?? [];
  const afternoonHours = half === 'p' ? 12 : 0;
  const hourOfDay = half ? (Number(hour) % 12) + afternoonHours : Number(hour);
  const minutes = hourOfDay * 60 + Number(minute);
  const withinDay = minutes <= 24 * 60;
  if (!withinDay || (half && Number(hour) > 12)) {
    throw new UsageError(`time "${typed}" cannot be read. Write it like 08:30, 17:00 or 5pm.`);
  }
  return minutes;
}

function timeOfDay(typed: string): TimeOfDay {
  if (typed === 'sunrise' || typed === 'sunset') return typed;
  if (typed === 'noon') return 12 * 60;
  if (typed === 'midnight') return 0;
  return clockMinutes(typed);
}

/** In "9-5", the 5 may be that afternoon or the next morning. */
function hasAmbiguousEnd({ from, to }: Hours, typedEnd: string): boolean {
  if (typeof from !== 'number' || typeof to !== 'number') return false;
  const isBareHour = /^[1-9]([:.]\d\d)?$/.test(typedEnd);
  return isBareHour && to < from && from < 13 * 60;
}

export const hours: z.ZodType<Hours> = parsedBy((typed) => {
  if (typed.toLowerCase() === 'any') return ALL_DAY;
  const ends = typed
    .toLowerCase()
    .split(RANGE)
    .map((end) => end.trim());
  if (ends.length !== 2) {
    throw new UsageError(`hours "${typed}" cannot be read. Write them like 09:00-17:00 or 08:30-sunset.`);
  }
  const [from, to] = ends.map(timeOfDay);
  if (from === to) throw new UsageError(`hours "${typed}" end as they start. Write "any" for the whole day.`);
  if (hasAmbiguousEnd({ from, to }, ends[1])) {
    throw new UsageError(
      `hours "${typed}" may end in the afternoon or the next morning. Add am or pm, or use the 24-hour clock.`,
    );
  }
  return { from, to };
});

export const daytime = list(hours, 1, 12).refine(
  ({ length }) => length === 1 || length === 12,
  'takes one span of hours, or twelve: one for each month.',
);

function weekday(typed: string): number {
  const name = typed.trim().replace(/s?\.?$/, '');
  const index = WEEKDAYS.findIndex((day) => name.length >= 2 && day.startsWith(name));
  if (index < 0) throw new UsageError(`unknown day "${typed.trim()}". ${advice(name, WEEKDAYS)}`);
  return index;
}

function weekdayRange(typed: string): number[] {
  const named: Record<string, string> = { any: 'sun-sat', weekdays: 'mon-fri', weekends: 'sat-sun' };
  const range = Object.hasOwn(named, typed) ? named[typed] : typed;
  const [first, last = first, extra] = range.split(RANGE).map(weekday);
  if (extra !== undefined) {
    throw new UsageError(`days "${typed}" cannot be read. Write them like mon-fri or [mon, wed, fri].`);
  }
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
}

export const weekdays = listOf((typed) =>
  typed
    .toLowerCase()
    .split(',')
    .flatMap((range) => weekdayRange(range.trim())),
);

function readMonthDays(typed: string): MonthDays {
  const text = typed.toLowerCase().replace(/\s+/g, ' ');
  if (text === 'any' || text === 'first full week') return text;
  const [ordinal, ...rest] = text.split(' ');
  if (Object.hasOwn(ORDINALS, ordinal) && rest.length === 1) {
    return { nth: ORDINALS[ordinal], weekday: weekday(rest[0]) };
  }
  const [, date = '', time] = /^(\d{4}-\d\d-\d\d)(?:[ t](.+))?$/.exec(text) ?? [];
  if (DateTime.fromISO(date).isValid) return { date, minute: time ? clockMinutes(time) : undefined };
  throw new UsageError(
    `"${typed}" is not a day of a month. Write it like "first wednesday", "first full week", "any" or "2027-01-12 10:15".`,
  );
}

export const monthDays = list(parsedBy(readMonthDays), 1, 120);

function degrees(typed: string, limit: number, hemispheres: string): number {
  const plain = typed.replace('−', '-').replace(/\s/g, '').toUpperCase();
  const form = new RegExp(`^([+-]?\\d{1,3}(?:\\.\\d+)?)°?([${hemispheres}])?$`);
  const [, amount, letter] = form.exec(plain) ?? [];
  const value = letter === hemispheres[1] ? -Math.abs(Number(amount)) : Number(amount);
  if (!(Math.abs(value) <= limit)) {
    throw new UsageError(`"${typed.trim()}" is not valid. Give latitude, then longitude, in degrees: [43.6, -116.2].`);
  }
  return value;
}

export const coordinates = z.preprocess(
  (value) => z.array(z.string()).safeParse(value).data?.join(',') ?? value,
  parsedBy((typed) => {
    const [latitude, ...rest] = typed.split(',');
    return { latitude: degrees(latitude, 90, 'NS'), longitude: degrees(rest.join(','), 180, 'EW') };
  }),
);
