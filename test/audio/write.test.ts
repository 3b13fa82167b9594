import { join } from 'node:path';
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { pcmBytes, wavBytes, WavFile, wavHeader } from '../../src/audio/write.js';
import { readAll, sine } from '../support/audio.js';
import { scratch } from '../support/cli.js';

test('a WAV written piece by piece can be read before it is closed, and after', async () => {
  const [path, samples] = [join(scratch(), 'out.wav'), sine(500, 0.1, 8000)];
  const file = new WavFile(path, 8000);
  await file.write(samples);
  expect((await readAll(path)).samples[0].length).toBe(800);
  void file.write(samples);
  await file.close();
  expect(await readAll(path)).toEqual(await readAll(wavBytes(concat([samples, samples]), 8000)));
});

test.each([8000, 44100, 192000])('a whole WAV at %i Hz has the header that the wav package writes', (rate) => {
  const floats = sine(500, 0.01, rate);
  for (const samples of [floats, Int16Array.of(1, -2, 3).subarray(1), new Int16Array(0)]) {
    expect(wavBytes(samples, rate)).toEqual(Buffer.concat([wavHeader(rate, 2 * samples.length), pcmBytes(samples)]));
  }
});
