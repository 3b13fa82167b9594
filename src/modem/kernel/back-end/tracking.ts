// What changes in the course of a burst: each tone's gain and phase, and the noise on it.
import {
  add,
  all,
  div,
  larger,
  markOf,
  mul,
  pair,
  Quads,
  quads,
  Reals,
  reals,
  scaled,
  spaceOf,
  sub,
  sumOf,
  TINY,
} from './quads';

/** The noise is never taken to be further below the signal than this, for the model of the signal is no better. */
const NOISE_FLOOR: f32 = 1.0 / 400;
/** Half-widths in bits of the windows that see a crash on both tones, and a syllable on one. */
const CRASH_BITS = 1;
const SYLLABLE_BITS = 6;
/**
 * Steady noise does not pass these multiples of its mean in such windows. Lower ones would erase the bits that a codec
 * has only dented.
 */
const CRASH_RATIO: f32 = 4;
const SYLLABLE_RATIO: f32 = 3;
const SILENT_BITS = 4;

/** The mean of the values within `reach` of each. */
function smoothed(values: Quads, reach: i32): Quads {
  const count = values.length;
  const result = quads(count);
  let sum = all(0);
  for (let i = 0; i < count; i++) {
    const from = max(0, i - reach);
    const to = min(count, i + reach + 1);
    const atAnEnd = from === 0 || to - from <= 2 * reach;
    if (atAnEnd || i % 16 === 0) {
      // A running sum alone would keep the rounding error of a loud crash for good.
      sum = all(0);
      for (let j = from; j < to; j++) sum = add(sum, values[j]);
    } else {
      sum = add(sum, sub(values[to - 1], values[from - 1]));
    }
    result[i] = scaled(sum, 1 / <f32>(to - from));
  }
  return result;
}

/** The value that `share` of `values` lie below, by Hoare's selection. Reorders them. */
function quantile(values: Reals, share: f32): f32 {
  const rank = <i32>(share * <f32>(values.length - 1));
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i] = values[j];
      values[j] = swapped;
      i++;
      j--;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/**
 * The gain at each bit: the sum of `products` (heard times expected) over the sum of `weights` (expected squared), in a
 * window that dies away over `reach` to each side. The bit itself is left out, or a wrong decision would confirm
 * itself.
 */
export function localGain(products: Quads, weights: Quads, reach: f32): Quads {
  // The trace that is added keeps the sums from decaying into denormal numbers, which are slow.
  const count = weights.length;
  const keep = all(1 - 1 / reach);
  const trace = all(TINY * TINY);
  const gain = quads(count);
  const earlier = quads(count);
  let product = all(0);
  let weight = all(0);
  for (let i = 0; i < count; i++) {
    gain[i] = product;
    earlier[i] = weight;
    product = add(mul(keep, product), add(products[i], trace));
    weight = add(mul(keep, weight), add(weights[i], all(TINY)));
  }
  product = all(0);
  weight = all(TINY);
  for (let i = count - 1; i >= 0; i--) {
    gain[i] = div(add(gain[i], product), add(earlier[i], weight));
    product = add(mul(keep, product), add(products[i], trace));
    weight = add(mul(keep, weight), add(weights[i], all(TINY)));
  }
  return gain;
}

/**
 * Finds the bits where there is no signal: those better explained by nothing, in a run that is so too. Their residual
 * becomes what was `heard`, so that the pause beside a burst, or a dropout in it, does not pass for noise on its
 * neighbors.
 */
export function findSilence(residual: Quads, heard: Quads): StaticArray<bool> {
  const count = residual.length;
  const silent = new StaticArray<bool>(count);
  const excess = reals(count + 2 * SILENT_BITS);
  for (let i = 0; i < count; i++) excess[i + SILENT_BITS] = sumOf(sub(residual[i], heard[i]));
  for (let i = 0; i < count; i++) {
    if (excess[i + SILENT_BITS] < 0) continue;
    let before: f32 = 0;
    let after: f32 = 0;
    for (let j = 0; j < SILENT_BITS; j++) {
      before += excess[i + j];
      after += excess[i + SILENT_BITS + 1 + j];
    }
    if (before < 0 && after < 0) continue;
    silent[i] = true;
    residual[i] = heard[i];
  }
  return silent;
}

function steadyMean(values: Quads, local: Quads): v128 {
  const marks = reals((local.length + 7) / 8);
  const spaces = reals(marks.length);
  for (let i = 0; i < marks.length; i++) {
    marks[i] = markOf(local[8 * i]);
    spaces[i] = spaceOf(local[8 * i]);
  }
  const limit = scaled(pair(quantile(marks, 0.4), quantile(spaces, 0.4)), 2.5);
  let sum = all(TINY);
  let count = all(TINY);
  for (let i = 0; i < local.length; i++) {
    const steady = f32x4.le(local[i], limit);
    sum = add(sum, v128.and(steady, values[i]));
    count = add(count, v128.and(steady, all(1)));
  }
  return div(sum, count);
}

/** The mean, without the stretches that a crash or a dropout raises. */
export function usualValue(values: Quads): v128 {
  return steadyMean(values, smoothed(values, SYLLABLE_BITS));
}

/**
 * The noise power on each tone. At each bit it rises with the residuals, which turns a crash or a syllable into an
 * erasure.
 */
export class NoiseEstimate {
  steady: f32 = 0;
  /** Huge where there is no signal. */
  local: Quads;

  constructor(residual: Quads, silent: StaticArray<bool>, signalPower: f32) {
    const local = smoothed(residual, SYLLABLE_BITS);
    this.local = local;
    const near = smoothed(residual, CRASH_BITS);
    const steady = steadyMean(residual, local);
    const usual = larger(steady, all(NOISE_FLOOR * signalPower));
    this.steady = sumOf(steady) / 2;
    for (let i = 0; i < local.length; i++) {
      const syllable = v128.and(f32x4.gt(local[i], scaled(usual, SYLLABLE_RATIO)), local[i]);
      const crash: f32 = sumOf(near[i]) > CRASH_RATIO * sumOf(usual) ? sumOf(near[i]) / 2 : 0;
      local[i] = silent[i] ? all(1e6 * signalPower + 1) : larger(larger(usual, syllable), all(crash));
    }
  }
}
