// Several stations at one box: each has its own monitors and units, its own result and its own report.
import { expect, test } from 'vitest';
import { alertRows } from '../../../src/box/records/alert-rows.js';
import { parseConfig } from '../../../src/config/load.js';
import { reportText } from '../../../src/journal/printout.js';
import { atOnce } from '../../../src/work/queue.js';
import { CLUSTER, monitor, reportOf, say, source, STATIONS, unit } from '../../support/cluster.js';
import { alert, header, rehearse, stage, START, stationYaml } from '../../support/rehearsal.js';
import { Dice } from '../../support/simulator/dice.js';

const IDS = Object.values(STATIONS);
const from = (event, sender) => alert(header(event, { sender }));

test('a station is proved only by its own header, and its weekly test counts for it alone', async () => {
  const plays = [
    ['lp1', alert(header('DMO'))],
    ['fm', from('DMO', 'KXXX FM'), 20],
    ['am', from('DMO', 'KXXX/FM'), 20],
    ['kzzz', from('DMO', 'KZZZ'), 20],
    ['kzzz', from('RWT', 'KZZZ'), 50],
  ];
  const scene = await rehearse(1000, { config: CLUSTER, plays, record: false });
  const reports = IDS.map((id) => reportOf(scene, id));
  expect(
    reports.map(({ airMonitors: [{ proofs }] }) => proofs.map(({ input, status }) => `${input} ${status}`)),
  ).toEqual([['fm heard'], ['am not-heard'], ['kzzz heard']]);
  expect(reports.map(({ weeks }) => weeks[0].ownTest.status === 'sent')).toEqual([false, false, true]);
  expect(reports.map(({ alarms }) => alarms.map(({ kind }) => kind))).toEqual([[], ['wrong-station', 'not-heard'], []]);
  expect(reports[1].alarms[1].reason).toContain('am carried it from KXXX/FM, which is not its station');
});

test("our own weekly test is not expected on another station's air", async () => {
  const inputs = [source('lp1'), monitor('kzzz', 'KZZZ/FM')];
  const scene = await stage({ config: { inputs }, record: false });
  await scene.order({ action: 'originate', event: 'RWT' });
  await scene.until(4000);
  expect(scene.alarms()).toEqual([]);
  expect(['KXXX', 'kzzz'].map((id) => reportOf(scene, id).weeks[0].ownTest.status === 'sent')).toEqual([true, false]);
});

test("a signature and a note on a station's own test are that station's alone", async () => {
  const scene = await rehearse(1, { config: CLUSTER, record: false });
  await scene.order({ action: 'note', text: 'The tower was down.', week: '2026-03-04', station: 'kxxx-am' });
  await scene.order({ action: 'note', text: 'Our receiver failed.', week: '2026-03-04', input: 'lp1' });
  await scene.order({ action: 'note', text: 'The FM has a new antenna.', station: 'KXXX/FM' });
  await scene.order({ action: 'sign', period: 'week', date: 'this', station: 'KZZZ' });
  await scene.order({ action: 'sign', period: 'week', date: 'this' });
  const counts = IDS.map((id) => reportOf(scene, id)).map(({ notes, signatures }) => [notes.length, signatures.length]);
  expect(counts).toEqual([
    [2, 1],
    [2, 0],
    [1, 1],
  ]);
  const unclear = scene.order({ action: 'sign', period: 'week', date: 'this', station: 'KXXX' });
  await expect(unclear).rejects.toThrow('There are: KXXX/FM, KXXX/AM, KZZZ/FM');
});

test.for([
  ['live, from a fast clock', { issued: START + 300_000 }, undefined],
  ['in a capture, valid for hours', { duration: '0300' }, true],
])('an RMT that only a unit heard is owed by every station within the hour (%s)', async ([, fields, captured]) => {
  const units = [unit('sage', ['KXXX/FM', 'KXXX/AM'])];
  const scene = await stage({
    config: { ...CLUSTER, units },
    plays: [['kzzz', alert(header('RMT', { ...fields, sender: 'KZZZ' })), 60]],
    record: false,
  });
  scene.box.units[0].report({ says: 'heard', header: header('RMT', fields) }, captured);
  await scene.until(3700);
  expect(IDS.map((id) => reportOf(scene, id).required[0].status)).toEqual(['not-relayed', 'not-relayed', 'relayed']);
  expect(scene.status().alarms).toMatchObject([
    { on: ['fm', 'am'], reason: expect.stringContaining('sage heard it, but did not') },
  ]);
});

test.for([
  [['fm', 'am', 'kzzz'], []],
  [['fm', 'kzzz'], ['missed-rmt']],
])('an RMT that no source brought, and %j aired, raises %j', async ([monitors, alarms]) => {
  const start = Date.parse('2026-03-01T07:00:00Z');
  const plays = monitors.map((name) => [name, alert(header('RMT', { sender: STATIONS[name], issued: start }))]);
  const scene = await rehearse(30, { config: CLUSTER, start, plays, record: false });
  scene.crash(31 * 86_400);
  await scene.until(31 * 86_400 + 1000);
  expect(scene.alarms().filter((kind) => kind !== 'missed-test')).toEqual(alarms);
});

test('stations keep their old reports when their call signs change', async () => {
  const scene = await rehearse(1000, { config: CLUSTER, plays: [['lp1', alert(header('DMO'))]], record: false });
  await scene.order({ action: 'sign', period: 'week', date: 'this' });
  scene.crash(7 * 86_400);
  const inputs = CLUSTER.inputs.with(1, monitor('fm', 'KNEW/FM')).with(3, monitor('kzzz', 'KWWW/FM'));
  await scene.reload({ ...CLUSTER, station: { id: 'KNEW/FM' }, inputs });
  await scene.order({ action: 'note', text: 'Off the air.', week: '2026-03-04', station: 'KZZZ' });
  await scene.until(7 * 86_400 + 1100);
  expect(reportOf(scene, 'KZZZ')).toMatchObject({
    stations: IDS,
    alarms: [{ kind: 'not-heard' }],
    notes: { length: 1 },
  });
  expect(reportOf(scene)).toMatchObject({ station: 'KXXX/FM', signatures: { length: 1 }, airMonitors: { length: 1 } });
  expect(reportOf(scene, 'KWWW', 'week', scene.box.dispatcher.now()).airMonitors).toBeUndefined();
});

test.for([
  [{ inputs: [source('lp1'), monitor('air', 'KXXXKZZZ')] }, 'the ID of both KXXX and KZZZ'],
  [{ units: [unit('sage', 'KXXX')] }, 'KXXX could be KXXX/FM or KXXX/AM'],
  [{ units: [unit('sage'), { ...unit('sage'), name: 'other' }] }, 'the same port as sage'],
  [{ units: [unit('sage', [])] }, 'units.station: is empty'],
  [{ inputs: [source('lp1', true)] }, 'not true or false'],
])('%j is refused', ([changes, error]) => {
  expect(() => parseConfig(stationYaml({ ...CLUSTER, ...changes }), 'station.yaml')).toThrow(error);
});

const FATES = {
  whole: { words: ['match', 'local'], isOnAir: true },
  'unit-never-heard': { words: [] },
  'unit-did-not-send': { words: ['match'] },
  'air-chain': { words: ['match', 'local'] },
};
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.CLUSTERS ?? 8) }, (_, index) => FIRST_SEED + index);

test.for(SEEDS)('whichever links fail, each is named and no other station is blamed (seed %i)', async (seed) => {
  const dice = new Dice(seed);
  const event = dice.oneOf(['RMT', 'DMO']);
  const stations = Object.entries(STATIONS).map(([name, id]) => ({
    name,
    id,
    link: dice.oneOf(['whole', ...Object.keys(FATES)]),
    // A unit may be quicker than our own receiver.
    at: dice.oneOf([0, 40, 200, 700]) + dice.between(1, 9),
  }));
  const sourceAt = dice.oneOf([0, 30]);
  const onAir = stations.filter(({ link }) => FATES[link].isOnAir);
  const plays = [
    ['lp1', alert(header(event)), sourceAt],
    ...onAir.map(({ name, id, at }) => [name, from(event, id), at + 2]),
  ];
  const units = stations.map(({ name, id }) => unit(`${name} unit`, id));
  const scene = await stage({ config: { ...CLUSTER, units }, plays, record: false });
  const restartAt = dice.oneOf([100, 500, 5000]);
  const steps = stations.map(({ name, id, link, at }) => ({
    at,
    act: () => FATES[link].words.forEach((word) => say(scene, `${name} unit`, word, header(event, { sender: id }))),
  }));
  for (const { at, act } of [...steps, { at: restartAt, act: () => scene.crash() }].sort((a, b) => a.at - b.at)) {
    await scene.until(at);
    act();
  }
  await scene.until(5100);
  const wasOff = restartAt < 5000;
  for (const { name, id, link, at } of stations) {
    const report = reportOf(scene, id);
    const [{ units: said, proofs }, ...others] = report.airMonitors;
    const unsent = wasOff ? 'unknown' : 'not-sent';
    const isSent = FATES[link].words.includes('local');
    expect([said.map(({ status }) => status), proofs.map(({ status }) => status), others], `${id}, ${link}`).toEqual([
      [isSent ? 'sent' : unsent],
      [link === 'whole' ? 'heard' : 'not-heard'],
      [],
    ]);
    expect(report.alarms.map(({ kind }) => kind)).toEqual(link === 'whole' ? [] : ['not-heard']);
    expect(/NOT (HEARD|SENT|RELAYED)/.test(reportText(report))).toBe(link !== 'whole');
    // A box that was off for part of the wait cannot know what a unit did not say, nor what the air did not have.
    const isKnown = link !== 'whole' && (isSent ? restartAt < at || restartAt > at + 120 : !wasOff);
    const links = scene.all({ what: 'failed-link', input: name }).map((entry) => entry.link);
    expect(links, `${id}, ${link}`).toEqual(isKnown ? [link] : []);
  }
  const { alerts } = atOnce(alertRows(scene.journal, scene.config.station, { limit: 9 }, scene.box.dispatcher.now()));
  expect(alerts).toMatchObject([{ heardOn: ['lp1'], units: { length: 3 }, proofs: { length: 3 } }]);
});
