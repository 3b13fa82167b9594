// Several stations at one box: each has its own witnesses, its own result and its own report.
import { expect, test } from 'vitest';
import { alertRows } from '../../../src/box/records/alert-rows.js';
import { reportText } from '../../../src/journal/printout.js';
import { atOnce } from '../../../src/work/queue.js';
import { CLUSTER, monitor, reportOf, say, source, STATIONS, unit } from '../../support/cluster.js';
import { alert, header, rehearse, stage } from '../../support/rehearsal.js';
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
  await scene.order({ action: 'sign', period: 'week', date: 'this', station: 'KZZZ' });
  await scene.order({ action: 'sign', period: 'week', date: 'this' });
  const counts = IDS.map((id) => reportOf(scene, id)).map(({ notes, signatures }) => [notes.length, signatures.length]);
  expect(counts).toEqual([
    [1, 1],
    [2, 0],
    [1, 1],
  ]);
  const unclear = scene.order({ action: 'sign', period: 'week', date: 'this', station: 'KXXX' });
  await expect(unclear).rejects.toThrow('There are: KXXX/FM, KXXX/AM, KZZZ/FM');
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
  for (const { name, id, link } of stations) {
    const report = reportOf(scene, id);
    const [{ units: said, proofs }, ...others] = report.airMonitors;
    const isSent = FATES[link].words.includes('local');
    expect([said.map(({ status }) => status), proofs.map(({ status }) => status), others], `${id}, ${link}`).toEqual([
      [isSent ? 'sent' : 'not-sent'],
      [link === 'whole' ? 'heard' : 'not-heard'],
      [],
    ]);
    expect(report.alarms.map(({ kind }) => kind)).toEqual(link === 'whole' ? [] : ['not-heard']);
    expect(/NOT (HEARD|SENT|RELAYED)/.test(reportText(report))).toBe(link !== 'whole');
    // A box that was off for part of the wait cannot know what a unit did not say.
    const isKnown = link !== 'whole' && (isSent || restartAt === 5000);
    const links = scene.all({ what: 'failed-link', input: name }).flatMap((entry) => entry.link ?? []);
    expect(links, `${id}, ${link}`).toEqual(isKnown ? [link] : []);
  }
  const { alerts } = atOnce(alertRows(scene.journal, scene.config.station, { limit: 9 }, scene.box.dispatcher.now()));
  expect(alerts).toMatchObject([{ heardOn: ['lp1'], units: { length: 3 }, proofs: { length: 3 } }]);
});
