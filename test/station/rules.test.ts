import fc from 'fast-check';
import { expect, test } from 'vitest';
import { signOnAfter } from '../../src/station/hours.js';
import { applyRules } from '../../src/station/rules.js';
import { settingsOf } from '../support/config.js';

const MINUTE = 60_000;
const withRules = (...rules) => settingsOf({}, `rules: [${rules.join(', ')}]`);
const verdict = (settings, event, locations = '016001', { originator = 'WXR', input = 'lp1' } = {}) =>
  applyRules(
    settings,
    `ZCZC-${originator}-${event}-${locations.replaceAll(' ', '-')}+0100-0011200-KYYY    -`,
    input,
    Date.parse('2026-01-01T19:00Z'),
  );

test('takes the first rule that matches on event, originator, place and input', () => {
  const settings = withRules(
    '{ events: TOR, inputs: nwr, action: auto }',
    '{ events: TOR, originators: CIV, action: manual }',
    '{ places: 016045, action: timed, voice: false }',
  );
  expect(verdict(settings, 'TOR', '016045 016027', { input: 'nwr', originator: 'CIV' })).toMatchObject({
    action: 'auto',
    reason: 'rule 1 relays TOR for Canyon County, ID automatically',
  });
  expect(verdict(settings, 'TOR', '016001', { originator: 'CIV' })).toMatchObject({
    action: 'manual',
    reason: 'rule 2 leaves TOR for Ada County, ID to the operator',
  });
  expect(verdict(settings, 'TOR', '016045')).toMatchObject({
    action: 'timed',
    holdMs: 5 * MINUTE,
    limitMs: 15 * MINUTE,
    voice: false,
    mandatory: false,
  });
  expect(verdict(settings, 'TOR')).toMatchObject({ action: 'log', reason: 'no rule matches this TOR' });
  expect(verdict(settings, 'TOR', '041045', { input: 'nwr' })).toMatchObject({
    action: 'log',
    reason: expect.stringContaining('outside our area'),
  });
});

test('lets no rule stop, strip or add to what is mandatory', () => {
  const rule = fc
    .tuple(
      fc.constantFrom('', 'events: [EAN, NPT, RMT, RWT, EAT],'),
      fc.constantFrom('', 'places: US,'),
      fc.constantFrom('auto', 'timed, hold: 3h', 'manual', 'log'),
      fc.boolean(),
    )
    .map(([events, places, action, voice]) => `{ ${events} ${places} action: ${action}, voice: ${voice} }`);
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 3 }), fc.constantFrom('000000', '016000', '516027'), (rules, ours) => {
      const settings = withRules(...rules);
      expect(verdict(settings, 'EAN', '011001')).toMatchObject({ action: 'auto', mandatory: true, voice: true });
      expect(verdict(settings, 'NPT', ours)).toMatchObject({ action: 'auto', mandatory: true, voice: true });
      const rmt = verdict(settings, 'RMT', ours);
      expect(rmt).toMatchObject({
        action: expect.stringMatching(/auto|timed/),
        mandatory: true,
        voice: true,
        limitMs: 60 * MINUTE,
      });
      expect(rmt.holdMs).toBeLessThanOrEqual(60 * MINUTE);
      for (const [event, place] of [
        ['RWT', ours],
        ['EAT', ours],
        ['RMT', '016045'],
        ['NPT', '041000'],
      ])
        expect(verdict(settings, event, place)).toMatchObject({ action: 'log', mandatory: false });
    }),
    { numRuns: 50 },
  );
});

test('counts an RMT down five minutes, or as the first rule that would relay it says', () => {
  expect(verdict(withRules(), 'RMT')).toMatchObject({ action: 'timed', holdMs: 5 * MINUTE });
  expect(verdict(withRules('{ action: log }', '{ events: RMT, action: timed, hold: 20m }'), 'RMT').holdMs).toBe(
    20 * MINUTE,
  );
  expect(verdict(settingsOf({ plan: 'idaho' }, 'rules: { events: RMT, action: auto }'), 'RMT').action).toBe('auto');
  expect(verdict(settingsOf({ plan: 'iowa' }, 'rules: { events: RMT, action: timed, hold: 1h }'), 'RMT')).toMatchObject(
    { holdMs: 15 * MINUTE, limitMs: 15 * MINUTE },
  );
});

test('ranks national, local and state alerts as the plans do, and tests last', () => {
  const order = [
    ['EAN', '011001'],
    ['NPT', '000000'],
    ['TOR', '016000'],
    ['CEM'],
    ['LAE'],
    ['SVA'],
    ['CAE', '016000'],
    ['ADR', '016000'],
    ['NIC', '000000'],
    ['RMT'],
    ['DMO'],
  ];
  const priorities = order.map(([event, place]) => verdict(withRules(), event, place).priority);
  priorities
    .slice(1)
    .forEach((priority, index) => expect(priority, order[index + 1][0]).toBeLessThan(priorities[index]));
  for (const event of ['TSW', 'EWW', 'EVI', 'SPW']) expect(verdict(withRules(), event).priority).toBe(priorities[2]);
  expect(verdict(withRules(), 'SVR').priority).toBe(priorities[3]);
});

test('knows when a daytime station is next on air, across a change to daylight time', () => {
  const signOn = (station, time) =>
    new Date(signOnAfter(settingsOf(station), Date.parse(time))).toISOString().slice(0, 16);
  expect(signOn({}, '2027-03-14T05:00Z')).toBe('2027-03-14T05:00');
  expect(signOn({ daytime: '06:00-18:00' }, '2027-03-13T20:00Z')).toBe('2027-03-13T20:00');
  expect(signOn({ daytime: '06:00-18:00' }, '2027-03-14T01:00Z')).toBe('2027-03-14T12:00');
  expect(signOn({ daytime: '06:00-02:00' }, '2027-01-14T08:00Z')).toBe('2027-01-14T08:00');
  expect(signOn({ daytime: `[08:15-17:30, ${'07:45-18:15,'.repeat(11)}]` }, '2027-02-01T03:00Z')).toBe(
    '2027-02-01T14:45',
  );
  // Sunrise in Boise at the winter solstice is at about 8:15.
  expect(signOn({ daytime: 'sunrise-sunset', coordinates: '43.6 N, 116.2 W' }, '2026-12-21T09:00Z')).toMatch(
    /^2026-12-21T15:1[4-7]/,
  );
  const arctic = { daytime: 'sunrise-sunset', timezone: 'America/Anchorage', coordinates: '[71.3, -156.8]' };
  for (const time of ['2027-06-21T10:00', '2026-12-21T10:00']) expect(signOn(arctic, `${time}Z`)).toBe(time);
});
