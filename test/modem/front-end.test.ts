import { expect, test } from 'vitest';
import { toFloat } from '../../src/audio/pcm.js';
import { FrontEnd } from '../../src/modem/stages/front-end.js';
import { largestDifference } from '../support/audio.js';

const RATES = [8000, 11_025, 22_050, 44_100, 48_000, 192_000];
const PIECE = 1000;

/** `asFloats` says which pieces are given as floats. The filter's first block, which holds the onset, is left out. */
function filtered(rate, sampleAt, asFloats = () => false) {
  const front = new FrontEnd(rate);
  let blocks = 0;
  for (let piece = 0; blocks < 40; piece++) {
    const samples = Int16Array.from({ length: PIECE }, (_, at) => sampleAt((piece * PIECE + at) / rate));
    front.take(asFloats(piece) ? toFloat(samples) : samples);
    while (front.advance(blocks, 4)) blocks += 4;
  }
  return Float32Array.from([front.real, front.imaginary].flatMap((ring) => [...ring.subarray(64, 40 * 64)]));
}

test.for(RATES)('filters integers as it does floats at %i Hz, even clipped, and when the two are mixed', (rate) => {
  const clippedSweep = (seconds) => (Math.sin(2 * Math.PI * (500 + 2000 * seconds) * seconds) > 0 ? 32767 : -32768);
  const floats = filtered(rate, clippedSweep, () => true);
  expect(Math.max(...floats)).toBeGreaterThan(1);
  expect(largestDifference(filtered(rate, clippedSweep), floats)).toBeLessThan(2e-3);
  const mixed = filtered(rate, clippedSweep, (piece) => piece % 3 === 2);
  expect(largestDifference(mixed, floats)).toBeLessThan(2e-3);
});

test.for(RATES)('lets nothing of a full-scale offset through at %i Hz', (rate) =>
  expect(Math.max(...filtered(rate, () => 32767).map(Math.abs))).toBe(0),
);
