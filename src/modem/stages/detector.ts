// Coherent detection. Each tone keeps a steady phase through a burst, so its complex amplitude is taken from the neighbouring
// bits, weighted by soft decisions, and the decisions are made again. Treating the tones apart absorbs twist and free oscillators.
import { powers } from './spectrum.js';
import { findSilence, localGain, localNoise, steadyNoise } from './tracking.js';
import type { Complexes, Pair } from './units.js';

/** Half-widths in bits of the windows for the gain: the widest is best in noise, the others follow fading and wandering phase. */
const REACHES = [100, 20, 5];
/** A narrower window must lower the noise to this share to be chosen. */
const NARROWER_GAIN = 0.95;
/** With every bit surer than this, there is nothing to gain from more work. */
const SURE_LLR = 30;

export interface Detection {
  /** Log of the odds that each bit is a mark. */
  llr: Float64Array;
  /** What each tone should be at each bit, given the decisions. */
  expected: Pair<Complexes>;
  /** What the LLR's size would be at each bit without noise. */
  strength: Float64Array;
  /** Power of what the decisions leave unexplained, on each tone. */
  noise: number;
  /** The same at each bit. It is huge where there is no signal. */
  local: Pair<Float64Array>;
}

/** The chance that a bit is a mark. */
export function markChance(llr: number): number {
  return llr > 12 ? 1 : llr < -12 ? 0 : 1 / (1 + Math.exp(-llr));
}

/** First decisions, by energy alone. */
export function energyLlr(heard: Pair<Complexes>): Float64Array {
  const mark = powers(heard.mark), space = powers(heard.space);
  let markSum = 1e-30, spaceSum = 1e-30;
  for (let i = 0; i < mark.length; i++) {
    const both = mark[i] + space[i] + 1e-30;
    markSum += mark[i] / Math.sqrt(both);
    spaceSum += space[i] / Math.sqrt(both);
  }
  const twist = markSum / spaceSum;
  for (let i = 0; i < mark.length; i++) mark[i] = (6 * (mark[i] - twist * space[i])) / (mark[i] + twist * space[i] + 1e-30);
  return mark;
}

/** Each bit's amplitude times the chance that the tone is on in it (`sign` is 1 for mark), over the noise there. */
export function weighted(heard: Complexes, llr: Float64Array, sign: number, noise: Float64Array): { products: Complexes; weights: Float64Array } {
  const products = new Float64Array(heard.length), weights = new Float64Array(llr.length);
  for (let i = 0; i < llr.length; i++) {
    weights[i] = markChance(sign * llr[i]) / noise[i];
    products[2 * i] = weights[i] * heard[2 * i];
    products[2 * i + 1] = weights[i] * heard[2 * i + 1];
  }
  return { products, weights };
}

/** The squared error of each bit if the tone is on in it. */
function misses(heard: Complexes, gain: Complexes): Float64Array {
  const result = new Float64Array(heard.length / 2);
  for (let i = 0; i < result.length; i++) result[i] = (heard[2 * i] - gain[2 * i]) ** 2 + (heard[2 * i + 1] - gain[2 * i + 1]) ** 2;
  return result;
}

function residuals(on: Float64Array, off: Float64Array, llr: Float64Array, sign: number): Float64Array {
  const result = new Float64Array(llr.length);
  for (let i = 0; i < llr.length; i++) result[i] = off[i] + markChance(sign * llr[i]) * (on[i] - off[i]);
  return result;
}

/** Until the noise is known, a bit far louder than the rest is trusted less. */
export function firstNoise(heard: Pair<Complexes>): Float64Array {
  const both = powers(heard.mark), space = powers(heard.space);
  for (let i = 0; i < both.length; i++) both[i] += space[i];
  const usual = 2.5 * steadyNoise(both.map(Math.sqrt)) ** 2;
  for (let i = 0; i < both.length; i++) both[i] = Math.max(both[i], usual);
  return both;
}

function refine(heard: Pair<Complexes>, off: Pair<Float64Array>, { llr: before, local: noiseBefore }: Pick<Detection, 'llr' | 'local'>, reach: number): Detection {
  const marks = weighted(heard.mark, before, 1, noiseBefore.mark), spaces = weighted(heard.space, before, -1, noiseBefore.space);
  const mark = localGain(marks.products, marks.weights, reach), space = localGain(spaces.products, spaces.weights, reach);
  const onMark = misses(heard.mark, mark), onSpace = misses(heard.space, space);
  const markPower = powers(mark), spacePower = powers(space);
  const residual = { mark: residuals(onMark, off.mark, before, 1), space: residuals(onSpace, off.space, before, -1) };
  const silent = findSilence(residual, off);
  const steady = { mark: steadyNoise(residual.mark), space: steadyNoise(residual.space) };
  const count = before.length;
  let signalPower = 0;
  for (let i = 0; i < count; i++) signalPower += (markPower[i] + spacePower[i]) / (2 * count);
  const local = localNoise(residual, steady, signalPower);

  const llr = new Float64Array(count), strength = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    llr[i] = (off.mark[i] - onMark[i]) / local.mark[i] - (off.space[i] - onSpace[i]) / local.space[i];
    strength[i] = markPower[i] / local.mark[i] + spacePower[i] / local.space[i];
    const unsent = llr[i] > 0 ? space : mark;
    unsent[2 * i] = unsent[2 * i + 1] = 0;
    if (!silent[i]) continue;
    llr[i] = strength[i] = 0;
    local.mark[i] = local.space[i] = 1e6 * signalPower + 1e-30;
  }
  return { llr, expected: { mark, space }, strength, noise: (steady.mark + steady.space) / 2, local };
}

/** Whether the bits are beyond doubt, apart from the margins, which may lie outside the burst. */
export function isSure({ llr }: Detection, marginBits: number): boolean {
  for (let i = marginBits; i < llr.length - marginBits; i++) if (Math.abs(llr[i]) < SURE_LLR) return false;
  return true;
}

export function detect(heard: Pair<Complexes>, marginBits: number): Detection {
  const off = { mark: powers(heard.mark), space: powers(heard.space) };
  const noise = firstNoise(heard);
  const first = refine(heard, off, { llr: energyLlr(heard), local: { mark: noise, space: noise } }, REACHES[1]);
  let best = refine(heard, off, first, REACHES[0]);
  if (isSure(best, marginBits) && best.noise < first.noise / NARROWER_GAIN) return best;
  let reach = REACHES[0];
  for (const narrower of REACHES.slice(1)) {
    const tried = refine(heard, off, first, narrower);
    if (tried.noise > NARROWER_GAIN * best.noise) break;
    [best, reach] = [tried, narrower];
  }
  return refine(heard, off, best, reach);
}
