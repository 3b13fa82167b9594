import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cautions } from '../../src/config/cautions.js';
import { parseConfig } from '../../src/config/config.js';
import { writeFirstConfig } from '../../src/config/init.js';
import { loadConfig } from '../../src/config/load.js';
import { findPlan } from '../../src/config/plan.js';
import { endec, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { stationYaml } from '../support/config.js';

const NOW = Date.parse('2027-01-01');
const INIT = [
  'init',
  '--id',
  'kxxx-fm',
  '--timezone',
  'america/boise',
  '--area',
  'ada, id',
  '16027',
  '--plan',
  'Idaho',
];

test('init writes a file that check accepts, and never overwrites', () => {
  const cwd = scratch();
  expect(endec(INIT, { cwd })).toMatchObject({ status: 0, stderr: '' });
  const { status, stdout, stderr } = endec(['check'], { cwd });
  expect({ status, stderr }).toEqual({
    status: 0,
    stderr: expect.stringMatching(/^Warning: no sender is given for lp1, lp2, nwr,.*\n$/),
  });
  expect(stdout).toMatch(
    /KXXX\/FM, America\/Boise[^]*Ada County, ID \(016001\); Canyon[^]*idaho, edition of 2012[^]*\(suggested\)/,
  );
  writeFileSync(join(cwd, 'station.yaml'), 'mine');
  expect(endec(INIT, { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining('exists already') });
  expect(readFileSync(join(cwd, 'station.yaml'), 'utf8')).toBe('mine');
});

test('init chooses a backend that works, and says so if none does', (context) => {
  needs(context, 'naudiodon', 'arecord', 'aplay');
  const noAddons = { ...process.env, NODE_OPTIONS: '--no-addons' };
  const [both, alsaOnly, neither] = [process.env, noAddons, { ...noAddons, PATH: '/nowhere' }].map((env) => {
    const cwd = scratch();
    const { stderr } = endec(INIT, { cwd, env });
    return [loadConfig(join(cwd, 'station.yaml')).devices.backend, stderr];
  });
  expect([both, alsaOnly]).toEqual([
    ['portaudio', ''],
    ['alsa', ''],
  ]);
  expect(neither).toEqual(['portaudio', expect.stringMatching(/no backend works.*alsa-utils/)]);
});

test.each([
  [undefined, 'Ada, ID'],
  ['columbia-basin', '353005'],
  ['montana', 'Gallatin, MT'],
  ['south-dakota', 'Meade, SD'],
  ['iowa', 'Polk, IA'],
])('init for the plan %s earns no warning, and its commented examples work', (plan, county) => {
  const path = join(scratch(), 'new folder', 'station.yaml');
  writeFirstConfig({ id: '#1 "FM"', timezone: 'America/Denver', area: [county], plan }, path);
  expect(cautions(loadConfig(path), NOW)).toEqual([]);
  const uncommented = readFileSync(path, 'utf8').replace(
    /^( *)# ?(?= *- \{| *(plan|coordinates|program|tests|weekly|console):)/gm,
    '$1',
  );
  expect(parseConfig(uncommented, path)).toMatchObject({
    station: { id: '#1 "FM"', weeklyTest: { weekdays: [1, 2, 3, 4, 5] } },
    console: { port: 8080 },
  });
});

test("init names a plan's file relative to the new configuration, and writes nothing for a wrong county", () => {
  const folder = scratch();
  const [plan, path] = [join(folder, 'my plan.yaml'), join(folder, 'etc', 'station.yaml')];
  copyFileSync(findPlan('idaho'), plan);
  expect(() => writeFirstConfig({ id: 'KXXX', timezone: 'UTC', area: ['Adda, ID'], plan }, path)).toThrow(
    /Did you mean "Ada County, ID"/,
  );
  expect(existsSync(path)).toBe(false);
  writeFirstConfig({ id: 'KXXX', timezone: 'UTC', area: ['Ada,', 'ID'], plan }, path);
  expect(readFileSync(path, 'utf8')).toContain('plan: "../my plan.yaml"');
});

test('check shows the rule that a pasted header meets on each input, and exits 2 for a wrong header or file', () => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'station.yaml'),
    stationYaml(
      { plan: 'columbia-basin', area: '053005' },
      'rules: { events: DMO, inputs: nwr, action: timed, hold: 1m }',
    ),
  );
  expect(endec(['check', '--json', '"EAS: ZCZC-EAS-DMO-353005+0015-0011200-KYYY-"'], { cwd }).events).toMatchObject([
    { type: 'config', warnings: [expect.stringContaining('no sender')] },
    {
      type: 'verdict',
      input: 'lp1',
      action: 'log',
      reason: "the columbia-basin plan's rule 4 (suggested) only logs DMO for section 3 of Benton County, WA",
    },
    { type: 'verdict', input: 'nwr', action: 'timed', holdSeconds: 60, reason: expect.stringMatching(/^rule 1 /) },
  ]);
  expect(endec(['check', 'TOR'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('does not start with "ZCZC-"'),
  });
  writeFileSync(join(cwd, 'station.yaml'), stationYaml({}, 'rules: { events: TOW, action: auto }'));
  expect(endec(['check'], { cwd })).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/station.yaml:10: .*Did you mean TOR/),
  });
});

test.each([
  [{}, 'rules: { events: RMT, action: log }', /rule 1 has no effect on RMT/],
  [{}, 'rules: { events: [RWT, TOR], action: auto }', /no effect on RWT/],
  [{}, 'rules: { events: EAN, action: timed }', /no effect on EAN/],
  [{}, 'rules: { events: SVR, action: timed, hold: 20m }', /limit of 15m/],
  [
    {},
    'rules: [{ action: manual }, { events: RMT, action: auto }, { events: TOR, action: auto }]',
    /rule 3 is never reached: rule 1/,
  ],
  [{ unattended: true }, 'rules: { action: manual }', /unattended/],
  [{ plan: 'iowa' }, '', /Ada County, ID is outside the area of the iowa plan/],
  [{ daytime: '06:00-18:00' }, 'tests: { weekly: { hours: 20:00-22:00 } }', /off air in the hours of its weekly test/],
  [{}, 'tests: { monthly: { days: 2026-01-12 10:15, say: A test. } }', /no monthly test/],
])('check warns of %j %s', (station, rest, warning) => {
  expect(cautions(parseConfig(stationYaml(station, rest), 'station.yaml'), NOW)).toEqual([
    expect.stringMatching(warning),
  ]);
});

test.for([
  ['monitor', undefined],
  ['stream', expect.objectContaining({ command: expect.arrayContaining(['ffmpeg', '48000']) })],
])('init writes a %s set-up that earns no warning, and whose e-mail example works', ([setup, output]) => {
  const path = join(scratch(), 'station.yaml');
  const config = writeFirstConfig({ id: 'KXXX/FM', timezone: 'America/Boise', area: ['Ada, ID'], setup }, path);
  expect(cautions(config, NOW)).toEqual([]);
  expect(config.inputs.map(({ airMonitor }) => airMonitor)).toEqual([false, false, true]);
  expect(config.output).toEqual(output);
  const uncommented = readFileSync(path, 'utf8').replace(/^# (?=equipment:| +(email|url|from|to):)/gm, '');
  expect(parseConfig(uncommented, path).equipment.email.to).toHaveLength(1);
});
