// The matched filters. With running sums of the samples times each tone, a window of any start and length costs one
// subtraction.
import { BLOCK_SAMPLES, RING_BLOCKS } from '../constants.generated';
import { add, mul, pair, Quads, quads, Reals, reals, scaled, sub, times, timesI, turned } from './quads';

const MAX_SAMPLES = RING_BLOCKS * BLOCK_SAMPLES;
/** The caller writes the samples here. */
export const real = memory.data(4 * MAX_SAMPLES, 16);
export const imaginary = memory.data(4 * MAX_SAMPLES, 16);

export function sampleAt(index: i32): v128 {
  return v128.shuffle<f32>(v128.load32_splat(real + 4 * index), v128.load32_splat(imaginary + 4 * index), 0, 4, 0, 4);
}

export function meanPower(count: i32): f32 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < <usize>(4 * count); at += 16) {
    const x = v128.load(real + at);
    const y = v128.load(imaginary + at);
    sum = add(sum, add(mul(x, x), mul(y, y)));
  }
  return (
    (f32x4.extract_lane(sum, 0) +
      f32x4.extract_lane(sum, 1) +
      f32x4.extract_lane(sum, 2) +
      f32x4.extract_lane(sum, 3)) /
    <f32>count
  );
}

function timesSample(oscillator: v128, index: i32): v128 {
  const x = v128.load32_splat(real + 4 * index);
  const y = v128.load32_splat(imaginary + 4 * index);
  return add(mul(oscillator, x), mul(timesI(oscillator), y));
}

/**
 * Entry i is the sum of the first i samples times `gain`, each turned back by a tone. Frequencies are in cycles a
 * sample.
 */
export function runningSums(count: i32, mark: f64, space: f64, gain: f32): Quads {
  const sums = quads(count + 2);
  // Two oscillators, a sample apart, halve the wait for each multiplication.
  const step = turned(-2 * mark, -2 * space);
  let even = scaled(turned(0, 0), gain);
  let odd = scaled(turned(-mark, -space), gain);
  let sum = pair(0, 0);
  for (let i = 0; i < count; i += 2) {
    sum = add(sum, timesSample(even, i));
    sums[i + 1] = sum;
    sum = add(sum, timesSample(odd, i + 1));
    sums[i + 2] = sum;
    even = times(even, step);
    odd = times(odd, step);
  }
  sums[count + 1] = sum;
  return sums;
}

/** The edges of `count` windows in a row. */
export function evenEdges(start: f64, step: f64, count: i32): Reals {
  const edges = reals(count + 1);
  for (let i = 0; i <= count; i++) edges[i] = <f32>(start + i * step);
  return edges;
}

function sumUpTo(sums: Quads, edge: f32): v128 {
  const last = <f32>(sums.length - 2);
  let position = edge;
  if (edge < 0) position = 0;
  else if (edge > last) position = last;
  const whole = <i32>position;
  return add(sums[whole], scaled(sub(sums[whole + 1], sums[whole]), position - <f32>whole));
}

/** Each tone's complex amplitude between each edge and the next. */
export function amplitudes(sums: Quads, edges: Reals): Quads {
  const result = quads(edges.length - 1);
  let before = sumUpTo(sums, edges[0]);
  for (let i = 0; i < result.length; i++) {
    const after = sumUpTo(sums, edges[i + 1]);
    result[i] = scaled(sub(after, before), 1 / (edges[i + 1] - edges[i]));
    before = after;
  }
  return result;
}
