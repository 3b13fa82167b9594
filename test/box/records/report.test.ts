import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/load.js';
import { stationReport } from '../../../src/box/records/report.js';
import { Journal } from '../../../src/journal/journal.js';
import { reportText } from '../../../src/journal/printout.js';
import { parsePeriod } from '../../../src/station/periods.js';
import { aired, alarm, decided, headerAt, heard, note, system } from '../../support/entries.js';

const ZONE = 'America/Boise';
/** A time in February 2026, whose first day is a Sunday. */
const at = (day, time = '10:00') => Date.parse(`2026-02-01T${time}-07:00`) + (day - 1) * 86_400_000;
const BEGAN = system(at(-30), 'start');
const own = (time, event, end?) => aired(time, { alert: `own-${time}`, header: headerAt(time, event) }, end);
const cap = (time, event, more = {}) => ({
  ...heard(time, `cap-${time}`, 'ipaws', event),
  type: 'cap',
  result: 'accepted',
  reason: '',
  signature: 'trusted',
  ...more,
});

function report(entries, { kind = 'week', date = '2026-02-01', now = at(60), station = '', began = BEGAN } = {}) {
  const config = parseConfig(
    `version: 1
station: { id: KXXX/FM, timezone: ${ZONE}, area: [016001], ${station} }
inputs: [{ name: lp1, device: rx1 }, { name: nwr, device: rx2 }, { name: spare, device: rx3, monitored: false }]
feeds: [{ name: ipaws, url: "http://127.0.0.1/feed" }]`,
    'station.yaml',
  );
  const journal = Journal.memory();
  journal.append([began, ...entries]);
  return stationReport(journal, config, parsePeriod(kind, date, now, ZONE), now);
}

describe("a source's week", () => {
  const statuses = (...args) => report(...args).weeks[0].sources.map(({ input, status }) => `${input} ${status}`);

  test("a feed's test is not said to be from the sender that we put in its header", () => {
    expect(reportText(report([cap(at(3), 'RWT')]))).toMatch(/ipaws +received +RWT .* by CAP\n/);
  });

  test('each monitored input and each feed has a row', () => {
    expect(statuses([heard(at(2), 'a1', 'lp1', 'RWT'), cap(at(3), 'RWT')])).toEqual([
      'lp1 received',
      'nwr missed',
      'ipaws received',
    ]);
  });

  test.each([
    ['an RWT in the last minute of Saturday', heard(at(7, '23:59'), 'a1', 'lp1', 'RWT'), 'received'],
    ['an RWT in the first minute of the next Sunday', heard(at(8, '00:00'), 'a1', 'lp1', 'RWT'), 'missed'],
    ['an RMT', heard(at(2), 'a1', 'lp1', 'RMT'), 'received'],
    ['a real alert', heard(at(2), 'a1', 'lp1', 'SVR'), 'received'],
    ['a recovered RWT', heard(at(2), 'a1', 'lp1', 'RWT', { validation: 'recovered' }), 'received'],
    ['a lone burst', heard(at(2), 'a1', 'lp1', 'RWT', { validation: 'unverified' }), 'missed'],
    ['a DMO', heard(at(2), 'a1', 'lp1', 'DMO'), 'missed'],
    ['a rejected CAP test', cap(at(2), 'RWT', { input: 'lp1', result: 'rejected' }), 'missed'],
  ])('%s counts, or not', (_, entry, status) => {
    expect(statuses([entry])[0]).toBe(`lp1 ${status}`);
  });

  test('a test that was refused as expired counts and is marked, unless a timely one came too', () => {
    const expired = heard(at(2), 'a1', 'lp1', 'RWT');
    const refusal = decided(expired, 'log', 'it expired', { cause: 'untimely' });
    expect(reportText(report([expired, refusal]))).toMatch(/lp1 +received +RWT [^]*REFUSED\s+for\s+its\s+wrong\s+date/);
    const [{ receipt }] = report([expired, refusal, heard(at(3), 'a2', 'lp1', 'RWT')]).weeks[0].sources;
    expect([Date.parse(receipt.time), receipt.untimely]).toEqual([at(3), undefined]);
  });

  test('nothing is missed in a week that is not over, or that began before the journal', () => {
    expect([statuses([], { now: at(7) })[0], statuses([], { began: system(at(3), 'start') })[0]]).toEqual([
      'lp1 pending',
      'lp1 no-log',
    ]);
  });

  test('the page says why such a week is not known', () => {
    const page = reportText(report([], { began: system(at(3), 'start') }));
    expect(page).toMatch(/lp1 +not known +The log does not go back to the start of this period/);
  });

  test('a note explains its own source and week, however late it is written', () => {
    const notes = [
      note(at(50), 'antenna iced', { input: 'nwr', week: '2026-02-01' }),
      note(at(9), 'older', { input: 'lp1', week: '2026-01-25' }),
    ];
    expect(report(notes).weeks[0].sources.map(({ notes }) => notes.map(({ text }) => text))).toEqual([
      [],
      ['antenna iced'],
      [],
    ]);
  });
});

test.each([
  ['RWT', { voice: false }, 'sent', 'missed'],
  ['RWT', { outcome: 'aborted' }, 'missed', 'missed'],
  ['DMO', {}, 'missed', 'missed'],
  ['RMT', {}, 'sent', 'sent'],
  ['NPT', {}, 'sent', 'sent'],
  ['SVR', {}, 'sent', 'sent'],
  ['SVR', { voice: false }, 'sent', 'missed'],
])('after airing %s %j our weekly test is %s and the monthly one %s', (event, end, weekly, monthly) => {
  const { weeks, monthlyTest } = report(own(at(3), event, end), { kind: 'month' });
  expect([weeks[0].ownTest.status, monthlyTest.status, weeks[1].ownTest.status]).toEqual([weekly, monthly, 'missed']);
});

test('a decoder-only station owes no weekly test', () => {
  expect(report([], { station: 'decoder_only: true' }).weeks[0].ownTest.status).toBe('not-required');
});

describe('a monthly test', () => {
  const rmt = heard(at(7, '23:30'), 'a1', 'lp1', 'RMT');
  const twin = { ...cap(at(7, '23:31'), 'RMT'), header: rmt.header.replace('+0100', '+0130') };

  test('has the times of each receipt and of its relay, even across the end of the week', () => {
    const entries = [rmt, twin, ...aired(at(8, '00:10'), rmt)];
    expect(report(entries).required).toMatchObject([
      {
        status: 'relayed',
        delayMs: 40 * 60_000,
        receipts: [
          { input: 'lp1', time: rmt.time },
          { input: 'ipaws', time: twin.time },
        ],
        transmission: { time: entries[2].time },
      },
    ]);
    expect(report(entries, { date: '2026-02-08' }).required).toEqual([]);
  });

  test.each([
    ['late', '00:31', ''],
    ['relayed', '00:30', ''],
    ['late', '00:00', 'plan: iowa'],
    ['relayed', '06:10', 'daytime: "06:00-18:00"'],
    ['late', '07:01', 'daytime: "06:00-18:00"'],
  ])('heard at 23:30 is %s at %s with {%s}', (status, time, station) => {
    expect(report([rmt, ...aired(at(8, time), rmt)], { station }).required[0].status).toBe(status);
  });

  test("that did not air shows why, and not its twin's duplicate", () => {
    const entries = [
      rmt,
      decided(rmt, 'hold', 'counts down'),
      decided(rmt, 'log', 'dropped by engineer'),
      twin,
      decided(twin, 'log', 'duplicate'),
    ];
    expect(report(entries).required).toMatchObject([{ status: 'not-relayed', reason: 'dropped by engineer' }]);
    expect(report(entries.slice(0, 2), { now: at(7, '23:40') }).required[0].status).toBe('pending');
    expect(report([rmt, ...aired(at(8, '00:00'), rmt, { outcome: 'interrupted' })]).required[0].status).toBe(
      'not-relayed',
    );
  });

  test('for another area need not air, and our own is not a relay', () => {
    const far = heard(at(2), 'a1', 'lp1', 'RMT', { header: headerAt(at(2), 'RMT', { place: '046103' }) });
    expect(report([far, ...own(at(3), 'RMT')]).required.map(({ status }) => status)).toEqual([
      'not-required',
      'originated',
    ]);
  });
});

test('the page fits 80 columns, holds no control character, and ends with a line to sign', () => {
  const rmt = heard(at(3), 'a2', 'lp1', 'RMT');
  const page = reportText(
    report([
      rmt,
      ...aired(at(3, '10:05'), rmt),
      alarm(at(4), 'silence', 'raised', 'nwr'),
      alarm(at(5), 'silence', 'raised', 'nwr'),
      note(at(9), 'The antenna was iced over from Monday until the thaw on Sunday.', {
        input: 'nwr',
        week: '2026-02-01',
      }),
      note(at(4), `\x1b[2J${'x'.repeat(200)}`),
    ]),
  );
  expect(page.split('\n').filter((line) => line.length > 80 || /\p{Cc}/u.test(line))).toEqual([]);
  expect(page.match(/x{9,}/g).join('')).toHaveLength(200);
  for (const expected of [
    /^KXXX\/FM: weekly EAS report, 2026-02-01 to 2026-02-07/,
    /lp1 +received +RMT 2026-02-03 10:00:00 MST from KBOI\/AM/,
    /nwr +MISSED +The antenna was iced/,
    /ipaws +MISSED +No reason is logged/,
    /Received +2026-02-03 10:00:00 MST on lp1\n +Aired +2026-02-03 10:05:00 MST, 5m after receipt/,
    /silence \(nwr\), first of 2/,
    /Chief operator _+ +Date _+\n$/,
  ])
    expect(page).toMatch(expected);
});

test('a monthly test that was refused for its date is marked, and is not still awaited', () => {
  const misdated = heard(at(2), 'a1', 'lp1', 'RMT');
  const entries = [misdated, decided(misdated, 'log', 'it is dated ahead', { cause: 'untimely' })];
  const page = reportText(report(entries, { now: at(2, '10:01') }));
  expect(page).toMatch(/RMT NOT RELAYED[^]*on lp1; REFUSED by this box/);
});

test('an alarm that was raised again is listed with its latest cause too', () => {
  const raised = (day, reason) => ({ ...alarm(at(day), 'input-down', 'nwr'), state: 'raised', reason });
  const page = reportText(report([raised(2, 'unplugged'), raised(3, 'busy'), raised(4, 'renamed')]));
  expect(page.replace(/\s+/g, ' ')).toContain('first of 3: unplugged. Last raised 2026-02-04 10:00:00 MST: renamed.');
});

test('an alarm is listed with when it last cleared, or as still up', () => {
  const change = (day, kind, state) => ({
    type: 'alarm',
    kind,
    state,
    reason: 'why',
    time: new Date(at(day)).toISOString(),
  });
  const found = report([
    change(1, 'clock', 'cleared'),
    change(2, 'dead-air', 'raised'),
    change(3, 'dead-air', 'cleared'),
    change(4, 'output-down', 'raised'),
    change(5, 'output-down', 'cleared'),
    change(6, 'output-down', 'raised'),
  ]);
  expect(found.alarms.map(({ kind, count, cleared }) => [kind, count, cleared && Date.parse(cleared.time)])).toEqual([
    ['dead-air', 1, at(3)],
    ['output-down', 2, undefined],
  ]);
  expect(reportText(found)).toMatch(/dead-air[^]*cleared\s+2026-02-03[^]*:\s+why[^]*output-down[^]*Still\s+up/);
});
