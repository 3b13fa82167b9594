// `endec log` and `endec report`, beside a writer that holds the journal as a running box does.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { logText } from '../../src/box/records/log.js';
import { Journal } from '../../src/journal/journal.js';
import { endec, jsonLines, scratch } from '../support/cli.js';
import { aired, decided, heard, note, system } from '../support/entries.js';

function station({ journal = true } = {}) {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'station.yaml'),
    'version: 1\nstation: { id: KXXX/FM, timezone: America/Boise, area: 016001 }\ninputs: [{ name: lp1, device: rx1 }]\n',
  );
  if (!journal) return cwd;
  const writer = Journal.open(join(cwd, 'data'));
  onTestFinished(() => writer.close());
  const rmt = heard('2026-02-03T23:30-07:00', 'a1', 'lp1', 'RMT');
  writer.append([
    system('2026-01-01T00:00Z', 'start'),
    rmt,
    decided(rmt, 'relay', 'it must air'),
    ...aired('2026-02-04T00:00-07:00', rmt),
  ]);
  writer.append([
    heard('2026-02-05T12:00Z', 'a2', 'retired', 'RWT'),
    note('2026-02-06T12:00Z', 'Antenna iced', { who: '=1+1' }),
  ]);
  return cwd;
}

function found(query) {
  const config = loadConfig(join(station(), 'station.yaml'));
  return jsonLines([...logText(config, query, 'json', Date.parse('2026-02-06T20:00Z'))].join('')).map(({ id }) => id);
}

test.each([
  [{ from: '2026-02-03', to: '2026-02-03' }, [2, 3]],
  [{ from: 'yesterday' }, [6, 7]],
  [{ type: ['Header, note', 'system'] }, [1, 2, 6, 7]],
  [{ input: 'LP1', type: ['transmit'] }, [4, 5]],
  [{ input: 'retired' }, [6]],
  [{ event: 'required weekly test' }, [6]],
  [{ alert: ' A1', last: '3' }, [3, 4, 5]],
  [{ search: 'iced', last: '5' }, [7]],
  [{ search: 'absent', last: '5' }, []],
])('%j finds %j', (query, ids) => expect(found(query)).toEqual(ids));

test.each([
  [{ type: ['alarms'] }, 'Did you mean alarm?'],
  [{ input: 'lp2' }, 'Did you mean lp1?'],
  [{ event: 'TOW' }, 'Did you mean TOR'],
  [{ last: '7d' }, 'a number of entries'],
  [{ from: '2026-02-05', to: '2026-02-04' }, 'is not before'],
])('%j is refused', (query, message) => expect(() => found(query)).toThrow(message));

test('the log prints as text, JSON or CSV', () => {
  const cwd = station();
  expect(endec(['log', '--type', 'decision'], { cwd }).stdout).toBe(
    '2026-02-03 23:30:00 MST  relay     RMT from lp1: it must air\n',
  );
  expect(endec(['log', '--json'], { cwd }).events).toHaveLength(7);
  expect(endec(['log', '--csv', '--last', '1'], { cwd }).stdout).toMatch(
    /^id,time,.*\r\n7,.*,note,'=1\+1: Antenna iced\r\n$/,
  );
});

test('the report prints for a week or a month', () => {
  const cwd = station();
  expect(endec(['report', '--week', '2026-02-04'], { cwd }).stdout).toMatch(
    /lp1 +received[^]*30m after receipt[^]*Antenna iced/,
  );
  expect(endec(['report', '--month', '2026-02', '--json'], { cwd }).events).toMatchObject([
    { type: 'report', monthlyTest: { status: 'sent' }, weeks: { length: 4 } },
  ]);
});

test.for([
  ['an unknown event', 'rules: [{ events: [TOW], action: auto }]', 'TOW'],
  ['an open bracket', 'rules:\n  - { events: [DMO, action: auto\nkeep_audio: 30d', 'station.yaml:'],
  ['a misspelled key', 'rulez: []', 'rulez'],
])('with %s in the rules, the log and the report still print, and say what is wrong', ([, yaml, fault]) => {
  const cwd = station();
  const report = () => endec(['report', '--week', '2026-02-04', '--json'], { cwd }).events[0];
  const before = report();
  appendFileSync(join(cwd, 'station.yaml'), yaml);
  const log = endec(['log', '--json'], { cwd });
  expect([log.status, log.events.length, log.stderr]).toEqual([0, 7, expect.stringContaining(fault)]);
  expect({ ...report(), made: before.made }).toEqual(before);
});

test("with a fault in a plan's rules the report keeps the plan's limit, and with one in the time zone it is refused", () => {
  const cwd = station();
  const file = join(cwd, 'station.yaml');
  const plan = 'version: 1\nedition: ours\narea: 016000\nrelay: { rmt_within: 15m }\nrules: [{ action: soon }]';
  writeFileSync(join(cwd, 'plan.yaml'), plan);
  writeFileSync(file, readFileSync(file, 'utf8').replace('area:', 'plan: ./plan.yaml, area:'));
  expect(endec(['report', '--week', '2026-02-04'], { cwd }).stdout).toContain('RMT LATE');
  writeFileSync(file, readFileSync(file, 'utf8').replace('Boise', 'Boize'));
  expect(endec(['report'], { cwd })).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Boize') });
});

test('a wrong date is wrong usage, and a missing journal a failure', () => {
  const cwd = station({ journal: false });
  expect(endec(['report', '--month', 'soon'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"soon" cannot be read'),
  });
  expect(endec(['log'], { cwd })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('there is no journal in'),
  });
});
