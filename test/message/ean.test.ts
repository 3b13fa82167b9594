import { expect, test } from 'vitest';
import { Copy } from '../../src/message/copy.js';
import { alert, header, RATE, rehearse, stage, START, studio } from '../support/rehearsal.js';
import { allWords, said } from '../support/words.js';

const EAN = header('EAN', { originator: 'PEP', locations: ['000000'] });
const impatient = { relay: { ean_lost: '30s' } };

test.for([4.5, 12, 25])('cuts in at %f s on an alert, which is closed first and airs again afterward', async (at) => {
  const scene = await rehearse(140, {
    plays: [
      ['nwr', alert(header('TOR'), { seconds: 20 })],
      ['lp1', alert(EAN, { seconds: 15, speaker: 2 }), at],
    ],
  });
  const parts = scene.timeline();
  expect(scene.aired()).toEqual(['TOR', 'EOM', 'EAN', 'EOM', 'TOR', 'EOM']);
  expect(scene.heard()[1].at - scene.all({ type: 'header', event: 'EAN' })[0].second).toBeLessThan(1.5);
  expect(said(parts, 2)).toEqual(allWords(15));
  expect(said(parts, 1).slice(-40)).toEqual(allWords(20));
  expect(scene.all({ phase: 'end' }).map(({ outcome }) => outcome)).toEqual(['interrupted', 'complete', 'complete']);
});

test('the alert that it cut short does not air again once expired', async () => {
  const plays = [
    ['nwr', alert(header('TOR', { issued: START - 59 * 60_000 }), { seconds: 20 })],
    ['lp1', alert(EAN, { seconds: 40 }), 12],
  ];
  const scene = await rehearse(110, { plays });
  expect([scene.aired(), scene.alarms()]).toEqual([['TOR', 'EOM', 'EAN', 'EOM'], ['not-aired']]);
});

test('is relayed live, with no limit on its length', async () => {
  const scene = await rehearse(440, { plays: [['lp1', alert(EAN, { seconds: 400 })]] });
  const speech = scene.timeline().find(({ kind }) => kind === 'speaker 1');
  expect(speech.from).toBeLessThan(20);
  expect(speech.words).toEqual(allWords(400));
  expect([scene.aired(), scene.alarms()]).toEqual([['EAN', 'EOM'], []]);
});

test('keeps only its last three minutes in memory', () => {
  const copy = Object.assign(new Copy({ id: 'ean', source: 'radio', snrDb: 50 }, 100), { endless: true });
  for (let frame = 0; frame < 3600 * 50; frame++) {
    copy.addFrame({ kind: 'voice', sounds: true, bands: [] });
    copy.addSamples(new Float32Array(2));
  }
  expect([(copy.end - copy.oldest) / 50, copy.tape.blocks.size]).toEqual([180, 180]);
});

test('is not closed by another header on its input', async () => {
  const rwt = alert(header('RWT'), { eom: false });
  const scene = await rehearse(90, {
    plays: [
      ['lp1', alert(EAN, { seconds: 5, eom: false })],
      ['lp1', rwt, 21],
      ['lp1', alert(EAN, { seconds: 10, speaker: 2 }), 30],
    ],
  });
  expect(scene.aired()).toEqual(['EAN', 'EOM']);
  expect(said(scene.timeline(), 2)).toEqual(allWords(10));
});

test('ends with an EAT, which is only logged', async () => {
  const scene = await rehearse(70, {
    plays: [
      ['lp1', alert(EAN, { seconds: 50, eom: false })],
      ['nwr', alert(header('EAT')), 30],
    ],
  });
  expect([scene.aired(), scene.decisions()]).toEqual([
    ['EAN', 'EOM'],
    ['EAN relay', 'EAT log'],
  ]);
  expect(scene.heard()[1].at).toBeLessThan(40);
});

test.for(['dies', 'falls silent'])('goes on from another input when its own %s', async (fault) => {
  const first = alert(EAN, { seconds: 10, eom: false });
  const scene = await stage({
    plays: [
      ['lp1', first],
      ['state', alert(EAN.replace('KYYY/AM', 'KZZZ/AM'), { seconds: 24, speaker: 2 }), 3],
    ],
  });
  await scene.until(first.length / RATE);
  if (fault === 'dies') scene.box.inputs[0].down('unplugged');
  const parts = (await scene.until(70)).timeline();
  expect(scene.aired()).toEqual(['EAN', 'EOM']);
  expect([...new Set([...said(parts, 1), ...said(parts, 2)])]).toEqual(allWords(24));
  expect(scene.all({ what: 'source-changed' })).toHaveLength(1);
});

test('never goes on from our own relay, heard back', async () => {
  const plays = [
    ['lp1', alert(EAN, { seconds: 5, eom: false })],
    ['state', alert(EAN.replace('KYYY/AM', 'KXXX/FM'), { seconds: 60, speaker: 2, eom: false }), 4],
  ];
  expect(said((await rehearse(70, { config: impatient, plays })).timeline(), 2)).toEqual([]);
});

test('raises an alarm when no source is left, and is closed after the set time', async () => {
  const scene = await rehearse(80, { config: impatient, plays: [['lp1', alert(EAN, { seconds: 10, eom: false })]] });
  expect([scene.aired(), scene.alarms()]).toEqual([
    ['EAN', 'EOM'],
    ['ean-source', 'interrupted'],
  ]);
  expect(scene.heard()[1].at).toBeGreaterThan(25 + 30);
  expect(scene.status().alarms.map(({ kind }) => kind)).toEqual(['interrupted']);
});

test('a long one goes back on air where it left off after the output has failed', async () => {
  const { bursts, tone, pause, voice, join } = studio();
  const long = join(
    bursts(EAN),
    tone(),
    pause(),
    ...Array(6).fill(voice(20, 2)),
    voice(24, 1),
    pause(),
    bursts('NNNN'),
  );
  const scene = await rehearse(150, { plays: [['lp1', long]] });
  await scene.dropOutput(5);
  await scene.until(210);
  expect(scene.aired()).toEqual(['EAN', 'EOM', 'EAN', 'EOM']);
  expect([...new Set(said(scene.timeline(), 1))]).toEqual(allWords(24));
});
