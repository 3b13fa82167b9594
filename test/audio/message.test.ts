import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { readMessage } from '../../src/audio/read.js';
import { resample, Resampler } from '../../src/audio/resample.js';
import { wavBytes, WavFile } from '../../src/audio/write.js';
import { matchLevel } from '../../src/modem/level.js';
import { floatWav, largestDifference, readAll, rms, sine } from '../support/audio.js';
import { scratch } from '../support/cli.js';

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

test.each([
  ['the same', 1],
  ['silent', 0],
  ['reversed', -1],
])('a stereo message keeps its level when one leg is %s', async (_, gain) => {
  const legs = [sine(500, 0.5, 8000), sine(500, 0.5, 8000, 0.5 * gain)];
  for (const channels of [legs, legs.toReversed()]) {
    expect(rms((await readMessage(floatWav(channels, 8000), { rate: 8000, maxSeconds: 1 })).samples)).toBeCloseTo(
      rms(legs[0]),
      3,
    );
  }
});

test('reading a message stops at the limit, even if the source never ends', async () => {
  async function* endless() {
    yield wavBytes(sine(500, 0.1, 8000), 8000);
    for (;;) yield new Uint8Array(4096);
  }
  const { samples, cut } = await readMessage(endless(), { rate: 16000, maxSeconds: 2 });
  expect([samples.length, cut]).toEqual([32000, true]);
});

test('a click does not set the level of a quiet message, and does not pass it', () => {
  const message = sine(500, 3, 8000, 0.01);
  message[20000] = 1;
  const matched = matchLevel(message, -6);
  expect(rms(matched.subarray(0, 8000)) * Math.SQRT2).toBeCloseTo(0.5, 1);
  expect(Math.max(...matched.map(Math.abs))).toBeLessThan(0.502);
  expect(matchLevel(new Float32Array(800), -6)).toEqual(new Float32Array(800));
});

test('a WAV written piece by piece can be read before it is closed, and after', async () => {
  const [path, samples] = [join(scratch(), 'out.wav'), sine(500, 0.1, 8000)];
  const file = new WavFile(path, 8000);
  await file.write(samples);
  expect((await readAll(path)).samples[0].length).toBe(800);
  void file.write(samples);
  await file.close();
  expect(await readAll(path)).toEqual(await readAll(wavBytes(concat([samples, samples]), 8000)));
});
