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
const SILENT_BITS = 4;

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
 * The gain at each bit: the sum of `products` (heard times expected) over the sum of `weights` (expected squared), in a window
 * that dies away over `reach` to each side. The bit itself is left out, or a wrong decision would confirm itself.
 */
export function localGain(products: Complexes, weights: Float64Array, reach: number): Complexes {
  const count = weights.length, keep = 1 - 1 / reach;
  const gain = new Float64Array(2 * count), earlier = new Float64Array(count);
  for (let i = 1; i < count; i++) {
    gain[2 * i] = keep * gain[2 * i - 2] + products[2 * i - 2];
    gain[2 * i + 1] = keep * gain[2 * i - 1] + products[2 * i - 1];
    earlier[i] = keep * earlier[i - 1] + weights[i - 1];
  }
  for (let i = count - 1, x = 0, y = 0, later = 0; i >= 0; i--) {
    const scale = 1 / (earlier[i] + later + 1e-200);
    gain[2 * i] = (gain[2 * i] + x) * scale;
    gain[2 * i + 1] = (gain[2 * i + 1] + y) * scale;
    x = keep * x + products[2 * i];
    y = keep * y + products[2 * i + 1];
    later = keep * later + weights[i];
  }
  return gain;
}

/**
 * Finds the bits where there is no signal: those better explained by nothing, in a run that is so too. Their residual becomes
 * what was `heard`, so that the pause beside a burst, or a dropout in it, does not pass for noise on its neighbours.
 */
export function findSilence(residual: Pair<Float64Array>, heard: Pair<Float64Array>): Uint8Array {
  const count = residual.mark.length;
  const silent = new Uint8Array(count), excess = new Float64Array(count + 2 * SILENT_BITS);
  for (let i = 0; i < count; i++) excess[i + SILENT_BITS] = residual.mark[i] + residual.space[i] - heard.mark[i] - heard.space[i];
  for (let i = 0; i < count; i++) {
    if (excess[i + SILENT_BITS] < 0) continue;
    let before = 0, after = 0;
    for (let j = 0; j < SILENT_BITS; j++) {
      before += excess[i + j];
      after += excess[i + SILENT_BITS + 1 + j];
    }
    if (before < 0 && after < 0) continue;
    silent[i] = 1;
    residual.mark[i] = heard.mark[i];
    residual.space[i] = heard.space[i];
  }
  return silent;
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
