// What changes in the course of a burst: each tone's gain and phase, and the noise on it.
import { type Complexes, type Pair, quantile } from './units.js';

/** The noise is never taken to be further below the signal than this, for the model of the signal is no better. */
const NOISE_FLOOR = 1 / 400;
/** Half-widths in bits of the windows that see a crash on both tones, and a syllable on one. */
const CRASH_BITS = 1;
const SYLLABLE_BITS = 6;
/** Steady noise seldom passes these multiples of its mean in such windows. */
const CRASH_RATIO = 2.2;
const SYLLABLE_RATIO = 1.8;

/** The mean of the values within `reach` of each. */
export function smoothed(values: Float64Array, reach: number): Float64Array {
  const count = values.length;
  const result = new Float64Array(count);
  let sum = 0, held = 0;
  for (let i = -reach; i < count; i++) {
    if (i + reach < count) { sum += values[i + reach]; held++; }
    if (i > reach) { sum -= values[i - reach - 1]; held--; }
    if (i >= 0) result[i] = sum / held;
  }
  return result;
}

/**
 * The gain at each bit: the sum of `products` (heard times expected) over the sum of `weights` (expected squared), within `reach`.
 * The bit itself is left out, or a wrong decision would confirm itself.
 */
export function localGain(products: Complexes, weights: Float64Array, reach: number): Complexes {
  const count = weights.length;
  const gain = new Float64Array(2 * count);
  let x = 0, y = 0, weight = 0, least = 1e-30;
  for (let i = 0; i < count; i++) least += (0.02 * weights[i]) / count;
  for (let i = -reach; i < count; i++) {
    const entering = i + reach, leaving = i - reach - 1;
    if (entering < count) { x += products[2 * entering]; y += products[2 * entering + 1]; weight += weights[entering]; }
    if (leaving >= 0) { x -= products[2 * leaving]; y -= products[2 * leaving + 1]; weight -= weights[leaving]; }
    if (i < 0) continue;
    const scale = 1 / (Math.abs(weight - weights[i]) + least);
    gain[2 * i] = (x - products[2 * i]) * scale;
    gain[2 * i + 1] = (y - products[2 * i + 1]) * scale;
  }
  return gain;
}

/** The mean of the residuals, without the stretches that a crash or a dropout raises. */
export function steadyNoise(residual: Float64Array): number {
  const local = smoothed(residual, SYLLABLE_BITS);
  const sample = new Float64Array(Math.ceil(local.length / 8));
  for (let i = 0; i < sample.length; i++) sample[i] = local[8 * i];
  const limit = 2.5 * quantile(sample, 0.4);
  let sum = 0, count = 0;
  for (let i = 0; i < local.length; i++) {
    if (local[i] > limit) continue;
    sum += residual[i];
    count++;
  }
  return Math.max(sum / (count || 1), 1e-30);
}

/** The noise power on each tone at each bit. It rises with the residuals, which turns a crash or a syllable into an erasure. */
export function localNoise(residual: Pair<Float64Array>, steady: Pair<number>, signalPower: number): Pair<Float64Array> {
  const floor = NOISE_FLOOR * signalPower;
  const usualMark = Math.max(steady.mark, floor), usualSpace = Math.max(steady.space, floor);
  const mark = smoothed(residual.mark, SYLLABLE_BITS), space = smoothed(residual.space, SYLLABLE_BITS);
  const nearMark = smoothed(residual.mark, CRASH_BITS), nearSpace = smoothed(residual.space, CRASH_BITS);
  for (let i = 0; i < mark.length; i++) {
    const onMark = mark[i] > SYLLABLE_RATIO * usualMark ? mark[i] : usualMark;
    const onSpace = space[i] > SYLLABLE_RATIO * usualSpace ? space[i] : usualSpace;
    const near = (nearMark[i] + nearSpace[i]) / 2;
    const crash = near > (CRASH_RATIO * (usualMark + usualSpace)) / 2 ? near : 0;
    mark[i] = Math.max(onMark, crash);
    space[i] = Math.max(onSpace, crash);
  }
  return { mark, space };
}
