import { expect, test } from 'vitest';
import { gathered } from '../../src/audio/bytes.js';

test('joined chunks lose no byte, even those that came just before a failure', async () => {
  const sent = Buffer.from(new Uint8Array(900_001).map((_, i) => i % 251));
  async function* pipe() {
    for (const [from, to] of [
      [0, 7],
      [7, 600_000],
      [600_000, sent.length],
    ]) {
      yield sent.subarray(from, to);
    }
    throw new Error('the pipe broke');
  }
  const chunks = [];
  const read = async () => {
    for await (const chunk of gathered(pipe())) chunks.push(Buffer.from(chunk));
  };
  await expect(read()).rejects.toThrow('the pipe broke');
  expect(Buffer.concat(chunks).equals(sent)).toBe(true);
});
