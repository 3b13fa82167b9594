import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { resample, Resampler } from '../../src/audio/resample.js';
import { largestDifference, rms, sine } from '../support/audio.js';

const middle = (samples) => samples.subarray(samples.length / 4, (3 * samples.length) / 4);

test.each([
  [8000, 48000],
  [44100, 8000],
  [192000, 22050],
  [43750, 44101],
])('resampling from %i to %i Hz keeps a tone in level and time', (from, to) => {
  const samples = resample(sine(3000, 0.2, from), from, to);
  expect(Math.abs(samples.length - 0.2 * to)).toBeLessThanOrEqual(1);
  expect(
    largestDifference(middle(samples.subarray(0, 1600)), middle(sine(3000, 0.2, to).subarray(0, 1600))),
  ).toBeLessThan(1e-3);
});

test('resampling takes what the new rate cannot hold down by 70 dB', () => {
  expect(rms(middle(resample(sine(4100, 0.2, 48000, Math.SQRT2), 48000, 8000)))).toBeLessThan(10 ** (-70 / 20));
});

test('resampling does not depend on how the input is cut up', () => {
  const [input, rates] = [sine(700, 0.1, 8000), fc.integer({ min: 8000, max: 48000 })];
  fc.assert(
    fc.property(rates, rates, fc.integer({ min: 1, max: 300 }), (from, to, size) => {
      const resampler = new Resampler(from, to);
      const parts = Array.from({ length: Math.ceil(input.length / size) }, (_, i) =>
        resampler.push(input.subarray(i * size, (i + 1) * size)),
      );
      expect(concat([...parts, resampler.flush()])).toEqual(resample(input, from, to));
    }),
    { numRuns: 8 },
  );
});
