import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { nextTest } from '../../src/station/schedule.js';
import { settingsOf } from '../support/config.js';

const HOUR = 3_600_000;
const ZONE = 'America/Boise';
const at = (text) => DateTime.fromISO(text, { zone: ZONE }).toMillis();
const local = (time, format = 'ccc yyyy-MM-dd HH:mm') =>
  DateTime.fromMillis(time, { zone: ZONE, locale: 'en-US' }).toFormat(format);
const aired = (event, time, own = false) => ({
  event,
  time: new Date(time).toISOString(),
  input: own ? undefined : 'lp1',
  outcome: 'complete',
  voice: event !== 'RWT',
});
const OFFICE = 'tests: { weekly: { days: mon-fri, hours: 09:00-16:00 } }';
const BOISE = { coordinates: '[43.6, -116.2]' };

/** What a box sends if it asks at `from`, when each test is due, and at the end of each outage. */
function sent(settings, seed, from, to, { history = [], outages = [] } = {}) {
  const tests = [];
  const log = [...history];
  for (let now = at(from); ;) {
    const next = nextTest(settings, log, seed, now);
    if (!next || Math.max(now, next.at) >= at(to)) return tests;
    const outage = outages.find(([start, end]) => start <= Math.max(now, next.at) && now < end);
    now = outage?.[1] ?? Math.max(now, next.at);
    if (outage) continue;
    tests.push({ event: next.event, time: now });
    log.push(aired(next.event, now, true));
  }
}

test('schedules nothing until it is asked to, even under a plan', () => {
  expect(nextTest(settingsOf({ plan: 'iowa' }), [], 'a', at('2027-01-03'))).toBeUndefined();
});

test('sends one RWT in each week of a year, spread over the chosen days and hours', () => {
  const tests = sent(settingsOf({}, OFFICE), 'a', '2027-01-03', '2028-01-02');
  expect(tests.map(({ time }) => local(time, 'WW'))).toEqual(
    Array.from({ length: 52 }, (_, week) => String(week + 1).padStart(2, '0')),
  );
  expect(new Set(tests.map(({ time }) => local(time, 'ccc')))).toEqual(new Set(['Mon', 'Tue', 'Wed', 'Thu', 'Fri']));
  expect(new Set(tests.map(({ time }) => local(time, 'H')))).toEqual(
    new Set(['9', '10', '11', '12', '13', '14', '15']),
  );
});

test('draws the same time at every start, and another for another seed', () => {
  const drawn = (seed, now) => nextTest(settingsOf({}, OFFICE), [], seed, at(now)).at;
  expect(drawn('a', '2027-01-04T08:59')).toBe(drawn('a', '2027-01-03'));
  expect(drawn('b', '2027-01-03')).not.toBe(drawn('a', '2027-01-03'));
});

test('neither loses nor doubles an RWT, whatever the outages and the changes of the clock', () => {
  const stations = [
    'true',
    '{ days: sun, hours: 01:00-03:00 }',
    '{ days: sun, hours: 02:00-03:00 }',
    '{ days: sat, hours: 22:00-02:00 }',
    '{ days: mon, hours: 09:00-09:05 }',
  ].map((weekly) => settingsOf({}, `tests: { weekly: ${weekly} }`));
  const outage = fc.tuple(
    fc.nat(2),
    fc.double({ min: 0, max: 164, noNaN: true }),
    fc.double({ min: 0, max: 1, noNaN: true }),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...stations),
      fc.string(),
      fc.constantFrom('2027-03-07', '2027-10-31'),
      fc.array(outage, { maxLength: 4 }),
      (settings, seed, from, downs) => {
        const sundays = [0, 1, 2, 3].map((weeks) => DateTime.fromISO(from, { zone: ZONE }).plus({ weeks }));
        const outages = downs
          .map(([week, hour, part]) =>
            [hour, hour + part * (165 - hour)].map((hours) => Math.round(sundays[week].toMillis() + hours * HOUR)),
          )
          .sort((a, b) => a[0] - b[0]);
        const tests = sent(settings, seed, from, sundays[3].toISO(), {
          outages,
          history: [aired('RWT', at(from) - HOUR, true)],
        });
        expect(tests.map(({ time }) => sundays.findLastIndex((sunday) => sunday.toMillis() <= time))).toEqual([
          0, 1, 2,
        ]);
      },
    ),
    { numRuns: 60 },
  );
});

test('sends an RWT that it was down for in what is left of its hours, and failing that on another day', () => {
  const settings = settingsOf({}, OFFICE);
  const lastWeek = [aired('RWT', at('2026-12-30'), true)];
  const seed = [...'abcdefgh'].find((seed) => nextTest(settings, [], seed, at('2027-01-03')).at < at('2027-01-07'));
  expect(local(nextTest(settings, lastWeek, seed, at('2027-01-07T20:00')).at)).toBe('Fri 2027-01-08 09:00');
  expect(local(nextTest(settings, lastWeek, seed, at('2027-01-08T20:00')).at)).toBe('Sat 2027-01-09 09:00');
  expect(nextTest(settings, [], seed, at('2027-01-08T20:00')).at).toBeGreaterThan(at('2027-01-11'));
});

test.each([
  ['RMT', 0],
  ['NPT', 0],
  ['TOR', 0],
  ['RWT', 0],
  ['DMO', 1],
])('after an %s, owes %i RWT that week', (event, owed) => {
  expect(
    sent(settingsOf({}, OFFICE), 'a', '2027-01-03T02:00', '2027-01-17', {
      history: [aired(event, at('2027-01-03T01:00'))],
    }),
  ).toHaveLength(owed + 1);
});

test('keeps tests to the hours that a daytime station is on air', () => {
  const tests = sent(
    settingsOf({ daytime: '07:00-10:00' }, 'tests: { weekly: true }'),
    'a',
    '2027-01-03',
    '2027-04-04',
  );
  expect(new Set(tests.map(({ time }) => local(time, 'H')))).toEqual(new Set(['7', '8', '9']));
});

const primary = (plan, monthly = '') =>
  settingsOf({ plan, ...BOISE }, `tests: { monthly: { say: A test., ${monthly} } }`);
const times = (settings, seed = 'a', to = '2027-05-01') =>
  sent(settings, seed, '2027-01-01', to).map(({ time }) => local(time));

test("follows each plan's calendar for the RMT", () => {
  expect(times(primary('iowa')).join()).toMatch(
    /^Wed 2027-01-06 08:5[4-8],Wed 2027-02-03 02:5[0-8],Wed 2027-03-03 08:5[4-8],Wed 2027-04-07 02:5[0-8]$/,
  );
  expect(times(primary('south-dakota')).map((time) => time.slice(9, 14))).toEqual(['01-26', '02-23', '03-23', '04-27']);
  for (const seed of 'abc')
    expect(times(primary('idaho'), seed).join()).toMatch(
      /^... 2027-01-0[3-9] .{5},... 2027-02-(0[7-9]|1[0-3]) .{5},... 2027-03-(0[7-9]|1[0-3]) .{5},... 2027-04-(0[4-9]|10) .{5}$/,
    );
  expect(times(primary('columbia-basin', 'days: [2027-01-12 10:15, 2027-04-13 11:45pm]'))).toEqual([
    'Tue 2027-01-12 10:15',
    'Tue 2027-04-13 23:45',
  ]);
  expect(times(primary('montana', 'days: last friday')).map((time) => time.slice(9, 14))).toEqual([
    '01-29',
    '02-26',
    '03-26',
    '04-30',
  ]);
  expect(() => primary('columbia-basin')).toThrow(/Add days/);
});

test('sends the RMT by day in odd months and by night in even ones', () => {
  const settings = primary('montana', 'days: [2027-01-15, 2027-06-15]');
  const draws = Array.from({ length: 150 }, (_, seed) =>
    times(settings, `${seed}`, '2027-07-01').map((time) => time.slice(-5)),
  );
  // The sun sets in Boise at about 17:33 on the first of these days, and 21:28 on the second.
  const january = draws.map(([time]) => time).sort();
  expect([january[0] >= '08:30', january.at(-1) > '17:00', january.at(-1) < '17:36']).toEqual([true, true, true]);
  const june = draws.map(([, time]) => time);
  expect(june.filter((time) => time >= '08:30' && time < '21:26')).toEqual([]);
  expect([june.some((time) => time < '08:30'), june.some((time) => time > '21:26')]).toEqual([true, true]);
});

test('sends no RWT in the week of its own RMT, unless it was down for the RMT', () => {
  const settings = settingsOf({ plan: 'iowa', ...BOISE }, 'tests: { weekly: true, monthly: { say: A test. } }');
  const events = (options) => sent(settings, 'a', '2027-01-03', '2027-01-17', options).map(({ event }) => event);
  expect(events({})).toEqual(['RMT', 'RWT']);
  expect(events({ outages: [[at('2027-01-06T08:50'), at('2027-01-06T09:02')]] })).toEqual(['RMT', 'RWT']);
  expect(events({ outages: [[at('2027-01-06T08:00'), at('2027-01-06T12:00')]] })).toEqual(['RWT', 'RWT']);
});

test.each([
  ['NPT', '02'],
  ['RMT', '02'],
  ['TOR', '01'],
])('after an %s in January, sends its RMT in month %s', (event, month) => {
  expect(local(nextTest(primary('iowa'), [aired(event, at('2027-01-02'))], 'a', at('2027-01-03')).at, 'MM')).toBe(
    month,
  );
});
