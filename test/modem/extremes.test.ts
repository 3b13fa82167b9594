import { expect, test } from 'vitest';
import { extremesOf } from '../../src/modem/extremes.js';

test.for([Int16Array, Float32Array])('finds a lone peak anywhere, and none from an earlier call: %o', (Kind) => {
  for (const length of [2, 7, 9, 16_384, 16_385, 44_100]) {
    for (const place of [0, length >> 1, length - 1]) {
      extremesOf(new Kind(20_000).fill(-30_000));
      const samples = new Kind(length).fill(5);
      samples[place] = 900;
      expect(extremesOf(samples)).toEqual({ low: 5, high: 900 });
    }
  }
});
