// Scheduled tests and daytime stations, through the whole box. It starts on Wednesday 4 March at 10:00.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { stationReport } from '../../src/box/records/report.js';
import { periodAt } from '../../src/station/periods.js';
import { scratch } from '../support/cli.js';
import { alert, header, RATE, rehearse, stage, START, studio } from '../support/rehearsal.js';
import { allWords, said } from '../support/words.js';

const WEEKLY = { weekly: { days: 'wed', hours: '10:02-10:08' } };
const DAY = 86_400;
const starts = (scene) => scene.all({ type: 'transmit', phase: 'start' });

test('the weekly test airs once within its hours, through restarts before and after it', async () => {
  const scene = await stage({ config: { tests: WEEKLY }, disk: true });
  for (let minute = 1; minute <= 10; minute++) {
    await scene.until(60 * minute);
    if (!scene.status().onAir) scene.crash();
  }
  expect(scene.heard()).toMatchObject([
    { header: expect.stringMatching(/^ZCZC-EAS-RWT-016001\+0015-063170[2-8]-KXXX\/FM -$/) },
    { type: 'eom' },
  ]);
});

test('a rehearsal draws the same time for a test each time that it is run', async () => {
  const config = { tests: { weekly: { days: 'thu-sat' } } };
  const [first, second] = [await rehearse(1, { config }), await rehearse(1, { config })];
  expect(first.box.duties.dueAt).toBeGreaterThan(START);
  expect(second.box.duties.dueAt).toBe(first.box.duties.dueAt);
});

test('a week with a real activation has no weekly test', async () => {
  expect((await rehearse(600, { config: { tests: WEEKLY }, plays: [['lp1', alert(header('TOR'))]] })).aired()).toEqual([
    'TOR',
    'EOM',
  ]);
});

test.for(['went out while the station was signed off', 'was aborted'])(
  'an alert that %s does not stand for the weekly test',
  async (fate) => {
    const station = fate.includes('signed off') ? { daytime: '10:01-18:00' } : {};
    const scene = await rehearse(6, {
      config: { station, tests: WEEKLY },
      plays: [['lp1', alert(header('TOR'), { seconds: 3 })]],
    });
    if (fate.includes('aborted')) await scene.order({ action: 'abort' });
    const ownTest = () =>
      stationReport(scene.journal, scene.config, periodAt('week', START, 'America/Boise'), START + 600_000).weeks[0]
        .ownTest;
    await scene.until(100);
    expect(ownTest().transmission).toBeUndefined();
    await scene.until(600);
    expect([scene.aired(), ownTest().transmission.event]).toEqual([['TOR', 'EOM', 'RWT', 'EOM'], 'RWT']);
  },
);

test('every week has one weekly test at its local hour, across the change to daylight time', async () => {
  const scene = await rehearse(15 * DAY, { config: { tests: WEEKLY }, record: false });
  expect(starts(scene).map(({ time }) => time.slice(5, 15))).toEqual(['03-04T17:0', '03-11T16:0', '03-18T16:0']);
});

test("a primary airs its monthly test with its script on its plan's day, and no weekly test beside it", async () => {
  const folder = scratch();
  writeFileSync(join(folder, 'script.wav'), wavBytes(studio().voice(5), RATE));
  const config = {
    station: { plan: 'iowa', timezone: 'America/Chicago', area: ['019153', '019049'] },
    tests: { weekly: { days: 'wed', hours: '08:50-08:53' }, monthly: { audio: 'script.wav' } },
  };
  const scene = await rehearse(660, { config, folder, start: Date.parse('2026-03-04T08:50-06:00') });
  expect(scene.heard()).toMatchObject([
    { header: expect.stringMatching(/^ZCZC-EAS-RMT-019153-019049\+0100-063145[4-9]-/) },
    { type: 'eom' },
  ]);
  expect(said(scene.timeline(), 1)).toEqual(allWords(5));
});

test.for([
  ['0100', 'RMT'],
  ['0015', 'RWT'],
])('at a daytime station, a night RMT that is valid for %s airs after sign-on as an %s', async ([duration, event]) => {
  const config = { station: { daytime: '10:20-18:00', unattended: true } };
  const scene = await rehearse(27 * 60, {
    config,
    plays: [['lp1', alert(header('RMT', { duration }), { seconds: 3 })]],
  });
  expect(scene.aired()).toEqual([event, 'EOM']);
  expect(scene.heard()[0].at).toBeGreaterThanOrEqual(20 * 60);
  expect(said(scene.timeline(), 1)).toEqual(event === 'RMT' ? allWords(3) : []);
});
