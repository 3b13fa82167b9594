// The matched filters. With running sums of the samples times each tone, a window of any start and length costs one subtraction.
import { type Complexes, TURN } from './units.js';

/** Evenly spaced windows, in samples. */
export interface Grid {
  start: number;
  step: number;
  count: number;
}

/** Entry i is the sum of the first i samples, each turned back by `frequency` cycles a sample. */
export function runningSums(samples: Complexes, frequency: number): Complexes {
  const sums = new Float64Array(samples.length + 2);
  const stepCos = Math.cos(TURN * frequency), stepSin = Math.sin(TURN * frequency);
  let cos = 1, sin = 0, x = 0, y = 0;
  for (let i = 0; i < samples.length; i += 2) {
    sums[i + 2] = x += samples[i] * cos + samples[i + 1] * sin;
    sums[i + 3] = y += samples[i + 1] * cos - samples[i] * sin;
    const next = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = next;
  }
  return sums;
}

/** The tone's complex amplitude in each window of `length` samples. */
export function amplitudes(sums: Complexes, { start, step, count }: Grid, length = step): Complexes {
  const result = new Float64Array(2 * count);
  const last = sums.length / 2 - 1.000_001;
  for (let i = 0; i < count; i++) {
    const from = Math.min(Math.max(start + i * step, 0), last), to = Math.min(Math.max(start + i * step + length, 0), last);
    const a = 2 * (from | 0), b = 2 * (to | 0);
    const pastA = from - (from | 0), pastB = to - (to | 0);
    result[2 * i] = (sums[b] + pastB * (sums[b + 2] - sums[b]) - sums[a] - pastA * (sums[a + 2] - sums[a])) / length;
    result[2 * i + 1] = (sums[b + 1] + pastB * (sums[b + 3] - sums[b + 1]) - sums[a + 1] - pastA * (sums[a + 3] - sums[a + 1])) / length;
  }
  return result;
}
