// How far the soft bits of some bursts can be believed, judged by how they stand to the header that was read from them.
import type { SoftBurst } from './burst.js';
import { signAt } from './framing.js';

/** Soft bits are true to their odds in white noise. Other damage makes them too sure, or now and then surely wrong. */
const SCALES = [1, 0.85, 0.7, 0.55, 0.4];
const FLIPS = [1e-5, 3e-4, 1e-3, 3e-3, 0.01];
/** The log of how much better each step down either list must explain the errors. */
const STEP_COST = 0.5;
/** The scale is fitted to the few wrong bits of one header, and errs low. This power of it foretold errors best. */
const TRUST_IN_SCALE = 0.75;

export interface BitCalibration {
  /** What each soft bit must be multiplied by. */
  scale: number;
  /** The chance that a bit is wrong however sure it seems. */
  flips: number;
}

export interface ErrorScatter {
  /** Of the bursts' errors with one another. An echo or a codec damages each burst alike. */
  correlation: number;
  /** Over that of Gaussian noise. */
  variance: number;
  /** The mean size that the soft bits would have without errors. */
  strength: number;
}

export function markChance(llr: number, { scale, flips }: BitCalibration): number {
  return flips + (1 - 2 * flips) / (1 + Math.exp(-scale * llr));
}

/** The calibration that best foretells which bits disagree with `text`. */
export function calibrate(bursts: SoftBurst[], text: string): BitCalibration {
  const agreements: number[] = [];
  for (const { llr } of bursts) {
    for (let bit = 0; bit < Math.min(llr.length, 8 * text.length); bit++) agreements.push(signAt(text, bit) * llr[bit]);
  }
  let best = { scale: 1, flips: FLIPS[0] };
  let bestFit = -Infinity;
  SCALES.forEach((scale, scaleStep) => {
    const chances = agreements.map((agreement) => 1 / (1 + Math.exp(-scale * agreement)));
    FLIPS.forEach((flips, flipStep) => {
      let fit = -STEP_COST * (scaleStep + flipStep);
      for (const chance of chances) fit += Math.log(flips + (1 - 2 * flips) * chance);
      if (fit <= bestFit) return;
      best = { scale, flips };
      bestFit = fit;
    });
  });
  return { ...best, scale: best.scale ** TRUST_IN_SCALE };
}

export function scatterOf(bursts: SoftBurst[], text: string): ErrorScatter {
  let shared = 0;
  let pairs = 1e-9;
  let variance = 0;
  let errors = 1e-9;
  let strengths = 0;
  for (let bit = 0; bit < 8 * text.length; bit++) {
    const sign = signAt(text, bit);
    let sum = 0;
    let squares = 0;
    let count = 0;
    for (const { llr, strength } of bursts) {
      if (sign === 0 || !(strength[bit] > 0)) continue;
      // In Gaussian noise this has a variance of 1, and is independent from burst to burst.
      const error = (sign * llr[bit] - strength[bit]) / Math.sqrt(2 * strength[bit]);
      const limited = Math.max(-4, Math.min(4, error));
      sum += limited;
      squares += limited * limited;
      strengths += strength[bit];
      count++;
    }
    shared += sum * sum - squares;
    pairs += (count - 1) * squares;
    variance += squares;
    errors += count;
  }
  return { correlation: shared / pairs, variance: variance / errors, strength: strengths / errors };
}

/** What the soft bits must be multiplied by, since an error that every burst shares is no new evidence. */
export function repeatDiscount({ correlation }: ErrorScatter, bursts: number, characters: number): number {
  const byChance = 1.5 / Math.sqrt(7 * characters);
  return 1 / (1 + (bursts - 1) * Math.max(0, correlation - byChance));
}
