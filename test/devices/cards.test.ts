// Real PortAudio, arecord and aplay on virtual cards.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { BACKENDS, now, rigFor, startChain } from '../support/chain.js';
import { RIG_RATE, until } from '../support/rig.js';

/** Long buffers, for tests that allow no gap on a busy machine. */
const SAFE_FRAMES = 4800;
const FULL_SCALE = 32768;

const steady = (seconds, value) => new Float32Array(seconds * RIG_RATE).fill(value);
/** No two samples of any half second are alike, and none is zero. */
const ramp = (seconds, sign = 1) => steady(seconds, 0).map((_, i) => (sign * (1 + (i % 30000))) / FULL_SCALE);
/** Each sample gives its own time in ms. */
const clock = (seconds) => steady(seconds, 0).map((_, i) => (1 + Math.floor((1000 * i) / RIG_RATE)) / FULL_SCALE);
const sounding = (samples) => samples.filter((sample) => sample !== 0);
const same = (a, b) => a.length === b.length && a.every((sample, i) => sample === b[i]);

describe.for(BACKENDS)('sound cards through %s', { concurrent: true }, (backend) => {
  it('gives each input its own channel of a shared stream, bit for bit, even across a stall of the box', async (context) => {
    const rig = await rigFor(context, backend, ['rx', { name: 'six', channels: 6 }]);
    const inputs = {
      left: { device: 'rx', channel: 1 },
      right: { device: 'rx', channel: 2 },
      sixth: { device: 'six', channel: 6 },
    };
    const chain = startChain(context, rig.env, { backend, inputs });
    await Promise.all(Object.keys(inputs).map((name) => chain.heard(name, 'up')));
    expect(rig.streams('rx')).toBe(1);

    const [rising, falling] = [ramp(2), ramp(2, -1)];
    chain.host.kill('SIGSTOP');
    await Promise.all([rig.play('rx', [rising, falling]), rig.play('six', [...Array(5).fill(falling), rising])]);
    chain.host.kill('SIGCONT');
    for (const [name, sent] of Object.entries({ left: rising, right: falling, sixth: rising })) {
      await until(() => sounding(chain.samples(name)).length >= sent.length);
      expect(same(sounding(chain.samples(name)), sent), name).toBe(true);
      expect([...chain.calls(name, 'down'), ...chain.calls(name, 'lostSamples')]).toEqual([]);
    }
  });

  it('reports cards that are missing, die or hang within 2 s, and reopens them within 5 s, while another goes on', async (context) => {
    const rig = await rigFor(context, backend, ['good', 'bad']);
    await rig.kill('bad');
    const inputs = { good: { device: 'good', channel: 1 }, bad: { device: 'bad', channel: 1 } };
    const chain = startChain(context, rig.env, { backend, inputs, output: { device: 'bad' } });
    async function expectBoth(what, count, withinMs, cause) {
      const from = await cause();
      for (const who of ['bad', 'output']) {
        const { at, detail } = await chain.heard(who, what, count);
        expect(at - from, `${who} ${what} ${count}`).toBeLessThan(withinMs);
        if (what === 'down') expect(detail).toContain('device "bad"');
      }
    }
    await expectBoth('down', 1, 2000, async () => (await chain.heard('good', 'up')).at);
    await expectBoth('up', 1, 5000, () => rig.restart('bad').then(now));
    await expectBoth('down', 2, 2000, () => rig.kill('bad').then(now));
    await expectBoth('up', 2, 5000, () => rig.restart('bad').then(now));
    await expectBoth('down', 3, 2000, () => (rig.hang('bad'), now()));
    await expectBoth('up', 3, 5000, () => (rig.resume('bad'), now()));
    expect([
      chain.calls('good', 'down'),
      chain.calls('bad', 'down').length,
      chain.calls('output', 'down').length,
    ]).toEqual([[], 3, 3]);

    chain.order(['play', steady(0.2, 0.5)]);
    await until(() => chain.samples('bad').includes(0.5));
    expect(chain.samples('good').includes(0.5)).toBe(false);
  });

  it('counts audio as queued until it has left the card, so that closing at zero loses none', async (context) => {
    const rig = await rigFor(context, backend, ['air']);
    const recording = await rig.record('air');
    const chain = startChain(context, rig.env, { backend, bufferFrames: SAFE_FRAMES, output: { device: 'air' } });
    await chain.heard('output', 'up');
    const alert = ramp(1);
    chain.order(['play', alert.slice(0, 12000)], ['play', alert.slice(12000)], ['release']);
    const empty = await chain.heard('air', 'empty');
    chain.host.kill('SIGKILL');

    const queued = chain.calls('air', 'queued');
    const counts = queued.map(({ detail }) => detail);
    expect(counts.slice(0, 2)).toEqual([0.25, 1]);
    expect(counts.slice(1)).toEqual(counts.slice(1).toSorted((a, b) => b - a));
    for (const { at, detail } of [...queued.slice(1), empty])
      expect(detail).toBeGreaterThanOrEqual(1 - (at - queued[0].at) / 1000);
    await until(() => sounding(recording.samples()).length >= alert.length);
    for (const channel of [1, 2]) expect(same(sounding(recording.samples(channel)), alert)).toBe(true);
  });

  it('drops the queue on a discard and when the card dies, and plays what follows', async (context) => {
    const rig = await rigFor(context, backend, ['air']);
    const recording = await rig.record('air');
    const chain = startChain(context, rig.env, { backend, output: { device: 'air' } });
    await chain.heard('output', 'up');
    chain.order(['play', steady(60, 0.25)]);
    // Searching the recording would hold up this process while it still has so large an order to send.
    await chain.heard('air', 'obeyed');
    await until(() => recording.samples().includes(0.25));
    chain.order(['discard'], ['play', steady(0.5, 0.5)]);
    await chain.heard('air', 'empty');
    const afterDiscard = chain
      .calls('air', 'queued')
      .map(({ detail }) => detail)
      .filter((seconds) => seconds < 30);
    expect(Math.max(...afterDiscard)).toBeGreaterThan(0.5);
    expect(Math.max(...afterDiscard)).toBeLessThan(0.8);
    await until(() => recording.samples().filter((sample) => sample === 0.5).length === RIG_RATE / 2);

    chain.order(['play', steady(60, 0.25)]);
    await until(() => chain.calls('air', 'queued').at(-1).detail > 30);
    await rig.kill('air');
    await chain.heard('air', 'empty', 2);
    chain.order(['play', steady(60, 0.25)]);
    // So large an order is slow to arrive, and must do so while the card is still away.
    await chain.heard('air', 'obeyed', 4);
    await rig.restart('air');
    const again = await rig.record('air');
    await chain.heard('output', 'up', 2);
    chain.order(['play', steady(0.1, 0.5)]);
    await until(() => again.samples().includes(0.5));
    expect(again.samples().includes(0.25)).toBe(false);
  });
});

// One at a time: the delay is read in this process, which the tests above keep busy.
describe.for(BACKENDS)('loop-through with %s', (backend) => {
  it('loops the program through in under 250 ms, past a stalled box, after a stall of its own, and after either card returns', async (context) => {
    const rig = await rigFor(context, backend, ['studio', 'air']);
    const chain = startChain(context, rig.env, {
      backend,
      output: { device: 'air', program: { device: 'studio', delayMs: 200 } },
    });
    await Promise.all([chain.heard('output', 'up'), chain.heard('output', 'programUp')]);
    const [studio, air] = await Promise.all([rig.record('studio'), rig.record('air')]);
    void rig.play('studio', clock(32));
    /** The median of nine readings, since the two recordings do not arrive in step. */
    async function delayMs() {
      const readings = [];
      for (; readings.length < 9; await sleep(30))
        readings.push(air.latest ? (studio.latest - air.latest) * FULL_SCALE : Infinity);
      return readings.sort((a, b) => a - b)[4];
    }
    const usual = () => until(() => delayMs().then((ms) => ms > 100 && ms < 250), 5000);
    await usual();

    chain.host.kill('SIGSTOP');
    const before = air.latest;
    await until(() => air.latest > before + 2000 / FULL_SCALE);

    chain.signalChildren('SIGSTOP');
    await until(() => air.latest === 0);
    await sleep(700);
    chain.signalChildren('SIGCONT');
    chain.host.kill('SIGCONT');
    await usual();
    expect(chain.calls('output', 'programDown')).toEqual([]);

    await rig.restart('studio');
    expect((await chain.heard('output', 'programDown')).detail).toContain('device "studio"');
    await chain.heard('output', 'programUp', 2);
    void rig.play('studio', [steady(30, -0.25), steady(30, -0.5)]);
    await until(() => Math.abs(air.latest + 0.25) < 0.001);
    await rig.restart('air');
    const again = await rig.record('air');
    await until(() => again.samples(1).includes(-0.25) && again.samples(2).includes(-0.5));
  });
});
