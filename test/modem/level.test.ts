import { expect, test } from 'vitest';
import { matchLevel } from '../../src/modem/level.js';
import { rms, sine } from '../support/audio.js';

test('a click does not set the level of a quiet message, and does not pass it', () => {
  const message = sine(500, 3, 8000, 0.01);
  message[20000] = 1;
  const matched = matchLevel(message, -6);
  expect(rms(matched.subarray(0, 8000)) * Math.SQRT2).toBeCloseTo(0.5, 1);
  expect(Math.max(...matched.map(Math.abs))).toBeLessThan(0.502);
  expect(matchLevel(new Float32Array(800), -6)).toEqual(new Float32Array(800));
});
