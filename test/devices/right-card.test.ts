// Real PortAudio, whose list of cards changes between the look-up and the opening.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { takeTurn } from '../../src/devices/device.js';
import { rigFor, startChain } from '../support/chain.js';
import { RIG_RATE, until } from '../support/rig.js';

const steady = (seconds, value) => new Float32Array(seconds * RIG_RATE).fill(value);
const NODE_OPTIONS = `--require "${join(import.meta.dirname, 'vanish.cjs')}"`;

describe.concurrent.for([
  ['when the list of cards shifts', {}],
  ['even if the list cannot be frozen', { LIST_THAWS: '1' }],
])('%s', ([, env]) => {
  const CARDS = ['first', 'named', 'other'];

  it('an input hears only the card that was named', async (context) => {
    const rig = await rigFor(context, 'portaudio', CARDS);
    void rig.play('named', steady(30, 0.25));
    void rig.play('other', steady(30, 0.5));
    const inputs = { rx: { device: 'named', channel: 1 } };
    const chain = startChain(context, { ...rig.env, ...env, NODE_OPTIONS }, { inputs });
    const heard = await until(() => chain.samples('rx').find((sample) => sample !== 0));
    expect(heard).toBe(0.25);
    expect(chain.calls('rx', 'down')).toEqual([]);
  });

  it('an alert goes only to the card that was named', async (context) => {
    const rig = await rigFor(context, 'portaudio', CARDS);
    const recordings = await Promise.all([rig.record('named'), rig.record('other')]);
    const chain = startChain(context, { ...rig.env, ...env, NODE_OPTIONS }, { output: { device: 'named' } });
    await chain.heard('output', 'up');
    chain.order(['play', steady(0.2, 0.5)]);
    const carried = () => recordings.map((recording) => recording.samples().includes(0.5));
    await until(() => carried().includes(true));
    expect(carried()).toEqual([true, false]);
  });
});

it('devices open one at a time', async () => {
  const begun = [];
  let finishFirst;
  takeTurn(() => begun.push('first'), new Promise((resolve) => (finishFirst = resolve)));
  takeTurn(() => begun.push('second'), Promise.resolve());
  await new Promise((resolve) => setImmediate(resolve));
  expect(begun).toEqual(['first']);
  finishFirst();
  await new Promise((resolve) => setImmediate(resolve));
  expect(begun).toEqual(['first', 'second']);
});
