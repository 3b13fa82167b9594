// An attention signal whose header was lost, at a whole station.
import { readFileSync, writeFileSync } from 'node:fs';
import { join as pathOf } from 'node:path';
import { expect, test } from 'vitest';
import { toFloat } from '../../../src/audio/pcm.js';
import { wavBytes } from '../../../src/audio/write.js';
import { announce, isWhole, listen, music, wordsOf } from '../../support/announcer.js';
import { rms, sine } from '../../support/audio.js';
import { endec, scratch } from '../../support/cli.js';
import { decodeAir, header, RATE, rehearse, stage, START, stationYaml, studio } from '../../support/rehearsal.js';

const { alert, bursts, join, pause, tone, voice } = studio();
const EOM = bursts('NNNN');
const lost = (signal = tone()) => join(signal, pause(), voice(3), pause(), EOM);
const lower = (samples, db) => samples.map((sample) => sample * 10 ** (-db / 20));
const missed = (scene) => scene.all({ kind: 'missed-header', state: 'raised' });
const play = (byInput, config = {}) => {
  const plays = Object.entries(byInput);
  return rehearse(Math.max(...plays.map(([, { length }]) => length)) / RATE + 2, { plays, config });
};
const keptSeconds = (scene, { alert }) =>
  (readFileSync(scene.journal.audioPath(alert, 'heard')).length - 44) / 2 / RATE;

test.for([
  ['two-tone', 25],
  ['nws', 8],
])('a %s signal of %i s raises the alarm, is kept with its message, and never airs', async ([kind, seconds]) => {
  const samples = join(music(20), tone(kind, seconds), pause(), announce(1, 10), pause(), EOM, music(10));
  const scene = await rehearse(samples.length / RATE, { plays: [['nwr', samples]], disk: true });
  expect(scene.status().alarms).toMatchObject([{ kind: 'missed-header', subject: 'nwr' }]);
  expect(scene.air.every((sample) => sample === 0)).toBe(true);

  const bytes = readFileSync(scene.journal.audioPath(missed(scene)[0].alert, 'heard'));
  const kept = toFloat(new Int16Array(new Uint8Array(bytes.subarray(44)).buffer));
  expect(rms(kept.subarray(0, RATE))).toBeGreaterThan(0.1);
  expect(decodeAir(kept, RATE)).toMatchObject([{ type: 'eom', at: expect.closeTo(10 + seconds + 6.5, -0.3) }]);
  expect(isWhole(wordsOf(listen(kept.subarray((10 + seconds) * RATE)), 1), 10)).toBe(true);
  expect(scene.box.inputs.some(({ isFollowing }) => isFollowing)).toBe(false);
});

test.for(
  Object.entries({
    'on an idle line': { lp1: lost() },
    'on an input that is set low': { lp1: lower(join(music(10), lost()), 30) },
    'split by a dropout': { lp1: lost(join(tone('two-tone', 4), pause(0.7), tone('two-tone', 3.3))) },
    'of one kind and then the other': { lp1: lost(join(tone(), pause(), tone('nws'))) },
    'after one burst of a header': { lp1: join(bursts(header('DMO'), 1), lost()) },
    "after another alert's EOM": { lp1: join(alert(header('RWT')), lost()) },
    "after a faint header that is another receiver's": { lp1: join(lower(bursts(header('RWT')), 40), lost()) },
    'that leaks into another input with its program': {
      lp1: join(music(10), lost()),
      nwr: lower(join(music(10), lost()), 30),
    },
  }),
)('one alarm for a signal %s', async ([, byInput]) => {
  const scene = await play(byInput);
  expect(missed(scene)).toMatchObject([{ subject: 'lp1' }]);
  expect(scene.all({ type: 'transmit' })).toEqual([]);
});

test.for(
  Object.entries({
    'after its header': { lp1: alert(header('RWT'), { seconds: 2 }) },
    'inside a message': { lp1: join(bursts(header('RWT')), tone(), voice(30), lost(tone('nws'))) },
    'after one burst of an alert that another input brought': {
      lp1: join(bursts(header('RWT'), 1), lost()),
      nwr: alert(header('RWT')),
    },
    'that is short': { lp1: lost(tone('two-tone', 4)) },
    'that goes on and on': { lp1: sine(1050, 40, RATE) },
    'that leaks into an idle line': { lp1: lower(lost(), 30) },
    'that is faint in a pause of the program': { lp1: join(music(10), lower(tone(), 20), music(2)) },
  }),
)('no alarm for a signal %s', async ([, byInput]) => {
  const scene = await play(byInput);
  expect(scene.all({ type: 'attention' })).not.toEqual([]);
  expect(missed(scene)).toEqual([]);
});

test('no alarm on an air monitor, or when the box restarted between header and tone', async () => {
  const inputs = [
    { name: 'lp1', device: 'lp1' },
    { name: 'air', device: 'tuner', air_monitor: true },
  ];
  const plays = [
    ['air', lost()],
    ['lp1', alert(header('RWT'), { seconds: 2 })],
  ];
  const scene = await stage({ config: { inputs }, plays, disk: true });
  (await scene.until(5.5)).crash();
  expect((await scene.until(20)).all({ type: 'attention' })).toHaveLength(2);
  expect(missed(scene)).toEqual([]);
});

test.for(
  Object.entries({
    'the next header, which airs': [alert(header('DMO')), 17, ['DMO', 'EOM']],
    'the time limit': [voice(130), 138, []],
  }),
)('with no EOM, the recording ends at %s', async ([, [next, seconds, aired]]) => {
  const samples = join(tone(), voice(6), next, pause(10));
  const scene = await rehearse(samples.length / RATE, { plays: [['lp1', samples]], disk: true });
  expect(keptSeconds(scene, missed(scene)[0])).toBeCloseTo(seconds, -0.5);
  expect(scene.aired()).toEqual(aired);
});

test('endec rehearse finds it in the middle of a long recording', () => {
  const cwd = scratch();
  writeFileSync(pathOf(cwd, 'station.yaml'), stationYaml());
  writeFileSync(pathOf(cwd, 'logger.wav'), wavBytes(lower(join(music(120), lost(tone('nws')), music(60)), 28), RATE));
  const args = [
    'rehearse',
    '--start',
    new Date(START).toISOString(),
    '--play',
    'nwr=logger.wav',
    '--for',
    '4m',
    '--json',
  ];
  const alarms = endec(args, { cwd }).events.filter(({ type }) => type === 'alarm');
  expect(alarms).toMatchObject([{ kind: 'missed-header', subject: 'nwr', time: expect.stringContaining('17:02:08') }]);
});
