import { expect, test } from 'vitest';
import { RATE, rehearse, studio } from '../../support/rehearsal.js';

const { pause, voice, join } = studio();
const config = { inputs: [{ name: 'lp1', device: 'rx1', silence: '20s' }] };
const alarmsOf = (scene) => scene.all({ type: 'alarm' }).map(({ kind, state }) => `${kind} ${state}`);
const listen = (samples) => rehearse(samples.length / RATE, { config, plays: [['lp1', samples]], record: false });
const repeated = (count, ...parts) => join(...Array(count).fill(parts).flat());

test('silence raises one alarm, which clicks do not clear and program does', async () => {
  const scene = await listen(
    join(voice(5), pause(15), voice(5), repeated(3, pause(25), voice(0.2)), pause(5), voice(5)),
  );
  expect(alarmsOf(scene)).toEqual(['silence raised', 'silence cleared']);
  expect(scene.all({ type: 'alarm' })[0].second).toBeCloseTo(45, -0.5);
  expect(scene.all({ type: 'alarm' })[1].second).toBeGreaterThan(105);
});

test('a dead line at a steady voltage is silent', async () => {
  expect(alarmsOf(await listen(pause(25).fill(0.2)))).toEqual(['silence raised']);
});

test('clipping that comes and goes raises one alarm, and one crash raises none', async () => {
  const clipped = voice(1).map((sample) => 4 * sample);
  expect(alarmsOf(await listen(join(voice(5), clipped, voice(5))))).toEqual([]);
  expect(alarmsOf(await listen(join(repeated(8, clipped, voice(10)), voice(30))))).toEqual([
    'clipping raised',
    'clipping cleared',
  ]);
});

test('lost samples raise one alarm, which clears when they stop', async () => {
  const scene = await rehearse(1, { config, plays: [['lp1', voice(80)]], record: false });
  for (const second of [5, 20, 35]) (await scene.until(second)).box.inputs[0].lostSamples();
  expect(alarmsOf(await scene.until(80))).toEqual(['lost-samples raised', 'lost-samples cleared']);
});
