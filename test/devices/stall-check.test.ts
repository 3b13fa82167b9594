import { expect, test } from 'vitest';
import { stallCheck } from '../../src/devices/child/clock-checks.js';

test('a wait that no buffer could cover is a gap, and a slow start or a burst is none', () => {
  const hasStalled = stallCheck(48000);
  const latencyFrames = 0.16 * 48000;
  const answers = [2000, 2020, 2220, 2221, 2830, 2850].map((nowMs) => hasStalled(latencyFrames, nowMs));
  expect(answers).toEqual([false, false, false, false, true, false]);
});
