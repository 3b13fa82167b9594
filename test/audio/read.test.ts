import { expect, test } from 'vitest';
import { openAudio, readMessage } from '../../src/audio/read.js';
import { wavBytes } from '../../src/audio/write.js';
import { floatWav, rms, sine } from '../support/audio.js';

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

test.each([
  ['is not audio', Buffer.from('This is not audio. '.repeat(100))],
  ['has an impossible rate', wavBytes(new Int16Array(100), 100)],
])('a message that %s is refused without advice to use --rate, which only decoding has', async (_, bytes) => {
  await expect(openAudio(bytes)).rejects.toThrow('--rate');
  await expect(readMessage(bytes, { rate: 8000, maxSeconds: 1 })).rejects.toThrow(/^(?!.*--rate)it/);
});
