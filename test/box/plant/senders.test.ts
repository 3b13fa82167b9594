// Is each receiver on the right station, and did the month's test come?
import { describe, expect, test } from 'vitest';
import { missingSenders } from '../../../src/config/cautions.js';
import { parseConfig } from '../../../src/config/load.js';
import { reportHeadline, reportText } from '../../../src/journal/printout.js';
import { reportOf, source, unit } from '../../support/cluster.js';
import { alert, header, rehearse, stage, stationYaml, studio } from '../../support/rehearsal.js';

const DAY = 86_400;
const config = { inputs: [source('lp1', 'KYYY(AM)'), source('nwr', ['KBOI/NWS', 'KPIH NWS'])] };
const STRANGER = { sender: 'KYYY/FM' };

test("another station's test raises the alarm and does not count, and its warning still airs", async () => {
  const plays = [
    ['lp1', alert(header('RWT', STRANGER))],
    ['nwr', alert(header('RWT', { sender: 'KPIH/NWS' }))],
    ['lp1', alert(header('DMO', STRANGER)), 20],
  ];
  const scene = await rehearse(45, { config, plays });
  expect(scene.status().alarms).toMatchObject([{ kind: 'wrong-station', subject: 'lp1', sender: 'KYYY/FM' }]);
  expect(scene.aired()).toEqual(['DMO', 'EOM']);
  expect(scene.status().inputs.map(({ lastTest }) => lastTest !== undefined)).toEqual([false, true]);
  const report = reportOf(scene);
  expect(report.weeks[0].sources).toMatchObject([
    { receipt: undefined, assigned: ['KYYY/AM'], wrongStations: ['KYYY/FM'] },
    { status: 'received', wrongStations: undefined },
  ]);
  expect(reportText(report)).toMatch(/assigned to KYYY\/AM; WRONG STATION: it carried\s+KYYY\/FM/);
  expect(reportHeadline(report)).toContain('1 WRONG STATION');
});

test("the right station's header clears the alarm, and neither a lone burst nor crosstalk raises it", async () => {
  const weather = header('RWT', { sender: 'KBOI/NWS' });
  const plays = [
    ['lp1', alert(header('RWT', STRANGER))],
    ['lp1', alert(header('RWT')), 20],
    ['lp1', studio().bursts(header('SVA', STRANGER), 1), 40],
    ['lp1', studio(8000, -52).alert(weather), 70],
    ['nwr', alert(weather), 70],
  ];
  const scene = await rehearse(100, { config, plays, record: false });
  expect(scene.all({ type: 'header', input: 'lp1' })).toHaveLength(4);
  expect(scene.all({ kind: 'wrong-station' }).map(({ state }) => state)).toEqual(['raised', 'cleared']);
});

test('a report keeps the assignment of its own week', async () => {
  const scene = await rehearse(20, { config, plays: [['lp1', alert(header('RWT'))]], record: false });
  scene.crash(7 * DAY);
  await scene.reload({ inputs: [source('lp1', 'KNEW/FM'), config.inputs[1]] });
  await scene.until(7 * DAY + 30);
  const weeks = reportOf(scene, undefined, 'month').weeks.map(({ sources: [lp1] }) => lp1);
  expect(weeks.slice(0, 2)).toMatchObject([{ status: 'received', assigned: ['KYYY/AM'] }, { assigned: ['KNEW/FM'] }]);
  expect(scene.all({ what: 'assignment' }).map(({ input }) => input)).toEqual(['lp1', 'nwr', 'lp1']);
});

test('with no sender, a check says so and the log notes a change, even across a restart', async () => {
  const senders = ['KYYY/AM', 'KYYY', 'KZZZ/FM'];
  const plays = senders.map((sender, index) => ['lp1', alert(header('RWT', { sender })), 20 * index]);
  const scene = await rehearse(38, { plays, record: false });
  scene.crash();
  await scene.until(60);
  expect(scene.all({ what: 'sender-changed' })).toMatchObject([{ reason: expect.stringMatching(/KZZZ\/FM.*KYYY/) }]);
  expect([scene.alarms(), scene.all({ what: 'assignment' })]).toEqual([[], []]);
  expect(missingSenders(scene.config)).toContainEqual(
    expect.stringContaining('no sender is given for lp1, nwr, state'),
  );
});

test.for([
  [{ inputs: [source('lp1', 'KYYY/AM, KZZZ/FM')] }, /inputs.*sender.*several like \[KYYY/],
  [{ inputs: [source('lp1', [])] }, /sender.*is empty/],
  [{ inputs: [source('lp1', '+')] }, /cannot be a header's sender/],
  [{ rules: [{ action: 'auto', hold_unattended: true }] }, /hold_unattended.*only a timed rule/],
  [{ rules: [{ action: 'timed', hold_unattended: 'maybe' }] }, /hold_unattended.*true or false/],
  [{ units: [unit('LP1')] }, /"LP1" is taken/],
  [{ units: [unit('sage', undefined, 'newsfed')] }, /Did you mean news-feed/],
  [{ units: [{ name: 'sage', format: 'decoder' }] }, /either "serial"/],
])('%j is refused', ([changes, error]) => {
  expect(() => parseConfig(stationYaml(changes), 'station.yaml')).toThrow(error);
});

describe('the monthly test', () => {
  const start = Date.parse('2026-02-28T17:00:00Z');
  const rmtOn = (day, fields = {}) => [
    'lp1',
    alert(header('RMT', { issued: start + day * DAY * 1000, ...fields })),
    day * DAY,
  ];
  const missed = (scene) => scene.status().alarms.filter(({ kind }) => kind === 'missed-rmt');

  test('a whole month with none for our area raises an alarm, which stands until a note explains it', async () => {
    const scene = await stage({ start, plays: [rmtOn(0.001, { locations: ['030001'] })], record: false });
    (await scene.until(120)).crash(31 * DAY);
    expect(missed(await scene.until(31 * DAY + 1000))).toEqual([]);
    scene.crash(DAY);
    expect(missed(await scene.until(32 * DAY + 2000))).toMatchObject([{ subject: '2026-03' }]);
    scene.crash(40 * DAY);
    await scene.order({ action: 'note', text: 'The LP-1 did not send it.', month: '2026-03' });
    expect(missed(await scene.until(72 * DAY + 3000))).toMatchObject([{ subject: '2026-04' }]);
  });

  test("the plan's day with none raises it, and a late test clears it", async () => {
    const tests = {
      monthly: { days: 'first monday', odd_months: '09:00-10:00', even_months: '01:00-02:00', say: 'x' },
    };
    const scene = await stage({ start, config: { tests, output: undefined }, plays: [rmtOn(3)], record: false });
    expect(missed(await scene.until(2.5 * DAY))).toEqual([]);
    expect(missed(await scene.until(2.9 * DAY))).toMatchObject([{ reason: expect.stringContaining('the day for') }]);
    expect(missed(await scene.until(3 * DAY + 60))).toEqual([]);
  });
});
