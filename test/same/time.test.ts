import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeText, printable } from '../../src/same/text.js';
import {
  checkTimezone,
  DAY_MS,
  durationCode,
  formatDuration,
  headerWindow,
  MINUTE_MS,
  parseDuration,
  parseInstant,
  stampOf,
} from '../../src/same/time.js';

it.each([
  ['3652355', '2027-01-01T00:05Z', '2026-12-31T23:55Z'],
  ['0010005', '2026-12-31T23:55Z', '2027-01-01T00:05Z'],
  ['3662355', '2029-01-01T00:05Z', '2028-12-31T23:55Z'],
  ['3660000', '2027-01-01T00:05Z', '2028-12-31T00:00Z'],
  ['0601200', '2028-03-01T00:00Z', '2028-02-29T12:00Z'],
])('dates %s, heard at %s', (issued, now, expected) => {
  expect(headerWindow({ issued, duration: '0015' }, Date.parse(now)).issued).toBe(Date.parse(expected));
});

it('reads back any stamp within half a year', () => {
  fc.assert(
    fc.property(fc.integer({ min: 26e6, max: 36e6 }), fc.integer({ min: -180, max: 180 }), (minute, days) => {
      const issued = minute * MINUTE_MS;
      expect(headerWindow({ issued: stampOf(issued), duration: '9930' }, issued + days * DAY_MS)).toEqual({
        issued,
        expires: issued + 5970 * MINUTE_MS,
      });
    }),
    { numRuns: 2000 },
  );
});

it('rounds a duration up to a legal step', () => {
  expect([1, 15, 16, 46, 61, 9000].map((minutes) => durationCode(minutes * MINUTE_MS))).toEqual([
    '0015',
    '0015',
    '0030',
    '0100',
    '0130',
    '9930',
  ]);
});

it.each(['1h30', '0130', '90m', '1:30', '1.5H', ' 1 hour 30 minutes ', '5400s'])(
  'reads "%s" as 90 minutes',
  (typed) => {
    expect(formatDuration(parseDuration(typed))).toBe('1h30m');
  },
);

it.each(['15', '', 'soon', '-5m', '0075', '5 parsecs'])('refuses the duration "%s"', (typed) =>
  expect(() => parseDuration(typed)).toThrow(/duration/),
);

it('reads instants, as UTC unless they say otherwise', () => {
  expect(['2026-03-04T17:30Z', '2026-03-04 17:30', '2026-03-04T10:30:00.000-07:00'].map(parseInstant)).toEqual(
    Array(3).fill(Date.UTC(2026, 2, 4, 17, 30)),
  );
  for (const typed of ['2026-02-30T00:00Z', '3/4/2026', '2026-13-01'])
    expect(() => parseInstant(typed)).toThrow(/cannot be read/);
});

it('corrects or suggests a time zone', () => {
  expect(checkTimezone('america/new york')).toBe('America/New_York');
  expect(() => checkTimezone('Boise')).toThrow('Did you mean America/Boise?');
});

it('reads text in any encoding that an editor saves', () => {
  const text = 'Doña “Ana”';
  const saved = [
    Buffer.from(text),
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
    Buffer.from('Do\xf1a \x93Ana\x94', 'latin1'),
  ];
  expect(saved.map(decodeText)).toEqual(Array(5).fill(text));
});

it('makes control characters harmless', () => expect(printable('a\x1b[2J\r\nb\x03')).toBe('a?[2J b?'));
