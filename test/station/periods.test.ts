import { expect, test } from 'vitest';
import { parsePeriod, parseSpan, weeksOf } from '../../src/station/periods.js';

const ZONE = 'America/Boise';
const NOW = Date.parse('2026-11-01T03:00Z');
const span = ({ from, to }) => [from, to].map((ms) => new Date(ms).toISOString().slice(0, 16)).join(' ');

test.each([
  ['2026-03-04', '2026-03-04T07:00 2026-03-05T07:00'],
  [' 3/4/2026 ', '2026-03-04T07:00 2026-03-05T07:00'],
  ['2026-3-8', '2026-03-08T07:00 2026-03-09T06:00'],
  ['2026-02', '2026-02-01T07:00 2026-03-01T07:00'],
  ['2026-03-04 9:30', '2026-03-04T16:30 2026-03-04T16:30'],
  ['2026-03-04t09:30z', '2026-03-04T09:30 2026-03-04T09:30'],
  ['Today', '2026-10-31T06:00 2026-11-01T06:00'],
  ['yesterday', '2026-10-30T06:00 2026-10-31T06:00'],
])('"%s" covers %s UTC', (typed, expected) => expect(span(parseSpan(typed, NOW, ZONE))).toBe(expected));

test.each(['', '2026', '10:30', '2026-02-30', '13/4/2026', 'last week'])('"%s" is refused as a date', (typed) => {
  expect(() => parseSpan(typed, NOW, ZONE)).toThrow('Write it like');
});

test.each([
  ['week', 'this', '2026-10-25', '2026-10-25T06:00 2026-11-01T06:00'],
  ['week', 'LAST', '2026-10-18', '2026-10-18T06:00 2026-10-25T06:00'],
  ['week', '2026-03-14', '2026-03-08', '2026-03-08T07:00 2026-03-15T06:00'],
  ['week', '2026-01-01', '2025-12-28', '2025-12-28T07:00 2026-01-04T07:00'],
  ['month', 'last', '2026-09', '2026-09-01T06:00 2026-10-01T06:00'],
])('the %s "%s" is %s, by the station\'s clock', (kind, typed, name, expected) => {
  const period = parsePeriod(kind, typed, NOW, ZONE);
  expect([period.name, span(period)]).toEqual([name, expected]);
});

test('a month has every week that touches it', () => {
  const weeks = (month) =>
    weeksOf(parsePeriod('month', month, NOW, ZONE), ZONE)
      .map(({ name }) => name.slice(5))
      .join(' ');
  expect([weeks('2026-02'), weeks('2026-05')]).toEqual([
    '02-01 02-08 02-15 02-22',
    '04-26 05-03 05-10 05-17 05-24 05-31',
  ]);
});

test('a week named by a month, or one still to come, is refused', () => {
  expect(() => parsePeriod('week', '2026-03', NOW, ZONE)).toThrow('is a month');
  expect(() => parsePeriod('week', '2026-11-01', NOW, ZONE)).toThrow('has not begun');
});
