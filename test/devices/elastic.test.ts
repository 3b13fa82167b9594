import { describe, expect, it } from 'vitest';
import { ElasticBuffer } from '../../src/devices/child/elastic.js';

const RATE = 48000;
const BLOCK = 960;
const HELD = 4320;
const PEAK = 16000;

/**
 * A tone passes between two cards whose clocks differ by `ppm`. Blocks arrive up to 15 ms late, and `stalled(side,
 * seconds)` halts either card.
 * `errors` holds, for each block, the largest departure from a steady tone: y[n-1] + y[n+1] = 2 cos(w) y[n] holds for
 * any sine.
 */
function simulate({ seconds, ppm = 0, hz = 1000, stalled = () => false, together = 1 }) {
  const elastic = new ElasticBuffer(RATE, BLOCK, HELD - ((together - 1) * BLOCK) / 2, together * BLOCK);
  const step = (2 * Math.PI * hz) / RATE;
  const twiceCosine = 2 * Math.cos(step);
  const period = Int16Array.from(
    { length: 2 * BLOCK },
    (_, i) => Math.round(PEAK * Math.sin(step * (i >> 1))) * (i & 1 ? -1 : 1),
  );
  const block = new Int16Array(2 * BLOCK);
  const result = { errors: [], peaks: [], heldMs: [], block, period };
  let [pushed, before, last] = [0, 0, 0];
  for (let pulls = 0; pulls * BLOCK < seconds * RATE; pulls++) {
    const time = (pulls * BLOCK) / RATE;
    const lateness = () => 0.015 * ((pushed * 0.618) % 1);
    for (; !stalled('input', time) && (pushed * BLOCK) / RATE / (1 + ppm / 1e6) + lateness() <= time; pushed++)
      if ((pushed + 1) % together === 0) for (let count = 0; count < together; count++) elastic.push(period);
    if (stalled('output', time)) continue;
    elastic.pull(block);
    let [error, peak] = [0, 0];
    for (let i = 0; i < block.length; i += 2) {
      error = Math.max(error, Math.abs(before + block[i] - twiceCosine * last), Math.abs(block[i] + block[i + 1]));
      peak = Math.max(peak, block[i]);
      [before, last] = [last, block[i]];
    }
    result.errors.push(error / PEAK);
    result.peaks.push(peak / PEAK);
    result.heldMs.push((1000 * (elastic['written'] - elastic['read'])) / RATE);
  }
  return result;
}

const most = (values) => values.reduce((a, b) => Math.max(a, b));
const least = (values) => values.reduce((a, b) => Math.min(a, b));
const SETTLED = 150;

describe('loop-through between two clocks', () => {
  it.for([200, -200])('has no click at %i ppm when blocks come two at a time', (ppm) => {
    const { errors, peaks } = simulate({ seconds: 300, ppm, together: 2 });
    expect(most(errors.slice(SETTLED))).toBeLessThan(0.001);
    expect(least(peaks.slice(SETTLED))).toBeGreaterThan(0.99);
  });

  it.for([1, 2])('passes samples bit for bit when the clocks agree, and blocks come %i at a time', (together) => {
    const { block, period } = simulate({ seconds: 10, together });
    const start = period.findIndex((sample, i) => i % 2 === 0 && sample === block[0] && period[i + 2] === block[2]);
    expect(block.subarray(0, 960)).toEqual(period.subarray(start, start + 960));
  });

  it('clips, and does not wrap round, where a full-scale square wave overshoots between its samples', () => {
    const elastic = new ElasticBuffer(RATE, BLOCK, HELD);
    const square = Int16Array.from({ length: 2 * (BLOCK + 1) }, (_, i) => (i < BLOCK ? 32767 : -32768));
    const block = new Int16Array(2 * BLOCK);
    let [crossings, isInterpolated] = [0, false];
    for (let pulls = 0; pulls < 900; pulls++) {
      elastic.push(square);
      elastic.pull(block);
      if (pulls < SETTLED) continue;
      crossings = Math.max(crossings, block.filter((sample, i) => sample * block[i + 2] < 0).length);
      isInterpolated ||= elastic['phase'] !== 0;
    }
    expect([crossings, isInterpolated]).toEqual([4, true]);
  });

  // Left alone, five minutes of this drift would add or take 60 ms.
  it.for([
    [200, 1000],
    [-200, 1000],
    [200, 15000],
    [-200, 15000],
  ])('absorbs %i ppm for five minutes with no click in a tone of %i Hz', ([ppm, hz]) => {
    const { errors, peaks, heldMs } = simulate({ seconds: 300, ppm, hz });
    // Reading 488 ppm fast changes the pitch by itself, which shows here in proportion to frequency.
    expect(most(errors.slice(SETTLED))).toBeLessThan(hz === 1000 ? 0.0003 : 0.003);
    expect(least(peaks.slice(SETTLED))).toBeGreaterThan(0.97);
    expect(most(heldMs.slice(SETTLED))).toBeLessThan(110);
    expect(least(heldMs.slice(SETTLED))).toBeGreaterThan(30);
  });

  it.for([
    ['input', 0.5],
    ['output', 0.1],
    ['output', 0.5],
    ['output', 3],
    ['both', 8],
  ])('is back at its delay within 5 s of a stall of %s for %f s, without a click', ([side, length]) => {
    const stalled = (which, time) => (side === 'both' || which === side) && time >= 4 && time < 4 + length;
    const { errors, peaks, heldMs } = simulate({ seconds: 4 + length + 6, stalled });
    expect(most(heldMs.slice(-50))).toBeLessThan(100);
    expect(least(peaks.slice(-50))).toBeGreaterThan(0.99);
    // Audio older than the buffer is gone, so only a short stall can be faded out of.
    if (length < 1) expect(most(errors)).toBeLessThan(0.02);
  });
});
