// Times of day, time zones and dates.
import { anyOf, rewritten, type Rewrite, wordTable } from '../rewrite.js';
import { cardinal, inPairs, minutes, ordinal, spelled } from './spelling.js';

const ZONES = wordTable(`E Eastern|C Central|M Mountain|P Pacific|AK Alaska|H Hawaii|HA Hawaii Aleutian|A Atlantic
  S Samoa|CH Chamorro|Ch Chamorro`);
const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = wordTable('Mon Monday|Tue Tuesday|Tues Tuesday|Wed Wednesday|Thu Thursday|Thurs Thursday|Fri Friday');
const ANY_MONTH = MONTHS.map((month) => `${month}|${month.toUpperCase()}|${month.slice(0, 3)}\\.?`).join('|');
const HOUR = '(1[0-2]|0?[1-9])(?::?([0-5]\\d))?';
/** The last stop of "a.m." also ends the sentence, unless more of the time or a small letter follows. */
const HALF_OF_DAY = ' ?([APap])(?:[Mm]\\b|\\.[Mm]\\b(?:\\.(?=,| (?:[^A-Z]|[A-Z]{2,3}T\\b|\\w{3,6}day\\b)))?)';
const AFTER_TIME = '(?<=(?:[AP]-M|hours|[Nn]oon|NOON|[Mm]idnight|MIDNIGHT|\\d) )';

function clock(hour: string, minute = '00'): string {
  return cardinal(Number(hour)) + (Number(minute) > 0 ? ` ${minutes(Number(minute))}` : '');
}

function militaryTime(hour: string, minute: string): string {
  return `${minutes(Number(hour))} ${Number(minute) > 0 ? minutes(Number(minute)) : 'hundred'}`;
}

function date(month: string, day: string, year?: string): string {
  return `${month} ${ordinal(Number(day))}${year ? `, ${inPairs(Number(year.padStart(4, '20')))}` : ''}`;
}

function monthNamed(written: string): string {
  return MONTHS.find((month) => month.toLowerCase().startsWith(written.slice(0, 3).toLowerCase())) ?? written;
}

const RULES: Rewrite[] = [
  // As a machine writes it: 2026-03-04T10:30:00-07:00.
  [
    /\b(20\d\d-\d\d-\d\d)T(\d\d:\d\d)(?::[\d.]{1,8}\d)?(?:(Z)|[-+]\d\d:\d\d)?/g,
    (_, day, time, utc) => `${day}, ${time}${utc ? ' UTC' : ''}`,
  ],
  [/(?<=\b\d\d?:[0-5]\d):[0-5]\d\b/g, ''],
  [/\b([01]\d|2[0-3])([0-5]\d)Z\b/g, '$1$2 UTC'],
  // The same time in a second zone: "6 PM EDT /5 PM CDT/".
  [/ ?\/(\d{1,4} [AP]M [A-Z]{3,4}|(?:noon|midnight) [A-Z]{3,4})\//gi, ', $1,'],
  [new RegExp(`(?<=\\d|[AP]M) ?- ?(?=${HOUR}${HALF_OF_DAY})`, 'g'), ' to '],
  [
    new RegExp(`\\b${HOUR}(?= (?:to|and) \\d[\\d:]{0,4} ?[AP]\\.?M\\b)`, 'gi'),
    (_, hour, minute) => clock(hour, minute),
  ],
  [
    new RegExp(`\\b${HOUR}${HALF_OF_DAY}`, 'g'),
    (_, hour, minute, half) => `${clock(hour, minute)} ${spelled(`${half}M`)}`,
  ],
  [new RegExp(`\\b([01]\\d|2[0-3])([0-5]\\d) (?=(?:${anyOf(ZONES)})[SD]T\\b|UTC\\b)`, 'g'), '$1$2 hours '],
  [/\b([01]\d|2[0-3]):?([0-5]\d) ?(?:hours|hrs)\b/gi, (_, hour, minute) => `${militaryTime(hour, minute)} hours`],
  [
    new RegExp(`${AFTER_TIME}(${anyOf(ZONES)})([SD])T\\b`, 'g'),
    (_, zone, kind) => `${ZONES.get(zone)} ${kind === 'S' ? 'Standard' : 'Daylight'} Time`,
  ],
  [new RegExp(`(?<=[AP]-M )([ECMP])T\\b`, 'g'), (_, zone) => `${ZONES.get(zone)} Time`],
  [/\b(1[0-2]|0?[1-9]):([0-5]\d)\b/g, (_, hour, minute) => clock(hour, minute) + (minute === '00' ? " o'clock" : '')],
  [/\b([01]\d|2[0-3]):([0-5]\d)\b/g, (_, hour, minute) => militaryTime(hour, minute)],
  [
    /\b(1[0-2]|0?[1-9])[/-](3[01]|[0-2]?\d)[/-](\d{4}|\d\d)\b/g,
    (_, month, day, year) => date(MONTHS[Number(month) - 1], day, year),
  ],
  // With no year it is a date only where a date is expected: "until 3/4", but not "3/4 mile".
  [
    /(?<=\b(?:until|through|on|\w{3,6}day,?) )(1[0-2]|0?[1-9])\/(3[01]|[0-2]?\d)\b(?! (?:of|mi|inch|acre))/gi,
    (_, month, day) => date(MONTHS[Number(month) - 1], day),
  ],
  [/\b(20\d\d)-(1[0-2]|0[1-9])-([0-3]\d)\b/g, (_, year, month, day) => date(MONTHS[Number(month) - 1], day, year)],
  [
    new RegExp(`\\b(${ANY_MONTH}|Sept\\.?) (3[01]|[0-2]?\\d)(?:st|nd|rd|th)?\\b(?:,? (\\d{4})\\b)?`, 'g'),
    (_, month, day, year) => date(monthNamed(month), day, year),
  ],
  [new RegExp(`\\b(${anyOf(DAYS)})\\b(?:\\.(?=,? [a-z\\d]))?`, 'g'), (_, day) => DAYS.get(day) ?? day],
];

export function sayTimes(text: string): string {
  return rewritten(text, RULES);
}
