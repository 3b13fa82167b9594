import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { matchLevel, MessageLevel } from '../../src/modem/level.js';
import { rms, sine } from '../support/audio.js';

test('a click does not set the level of a quiet message, and does not pass it', () => {
  const message = sine(500, 3, 8000, 0.01);
  message[20000] = 1;
  const matched = matchLevel(message, -6);
  expect(rms(matched.subarray(0, 8000)) * Math.SQRT2).toBeCloseTo(0.5, 1);
  expect(Math.max(...matched.map(Math.abs))).toBeLessThan(0.502);
  expect(matchLevel(new Float32Array(800), -6)).toEqual(new Float32Array(800));
});

test('a message is leveled alike in blocks of any length, and no further than it was measured', () => {
  const message = sine(500, 3, 8000, 0.01).map((sample, i) => 0.1 + (sample * i) / 8000);
  const blocks = [message.slice(0, 77), message.slice(77, 9001), message.slice(9001)];
  const level = new MessageLevel();
  for (const block of blocks) level.measure(block);
  expect(concat([...blocks, new Float32Array(9)].map(level.matchingTo(-6)))).toEqual(matchLevel(message, -6));
});
