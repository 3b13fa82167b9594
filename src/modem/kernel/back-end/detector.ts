// Coherent detection. Each tone keeps a steady phase through a burst, so its complex amplitude is taken from the
// neighboring bits, weighted by soft decisions, and the decisions are made again. Treating the tones apart absorbs
// twist and free oscillators.
import {
  add,
  all,
  beginScratch,
  div,
  freeScratch,
  markOf,
  mul,
  pair,
  power,
  powers,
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
import { findSilence, localGain, NoiseEstimate, usualValue } from './tracking';

/**
 * Half-widths in bits of the windows for the gain: the widest is best in noise, the others follow fading and wandering
 * phase.
 */
const WIDE_BITS: f32 = 100;
const MIDDLE_BITS: f32 = 20;
const NARROW_BITS: f32 = 5;
/** A narrower window must lower the noise to this share to be chosen. */
const NARROWER_GAIN: f32 = 0.95;
/** With every bit surer than this, there is nothing to gain from more work. */
const SURE_LLR: f32 = 30;
/** The samples reach about this far past the burst at each end. */
const MARGIN_BITS = 24;

/** The chance that a bit is a mark. */
export function markChance(llr: f32): f32 {
  if (llr > 12) return 1;
  if (llr < -12) return 0;
  return 1 / (1 + Mathf.exp(-llr));
}

export class Detection {
  /** Log of the odds that each bit is a mark. */
  llr: Reals;
  /** What the LLR's size would be at each bit without noise. */
  strength: Reals;

  /**
   * `expected` is what each tone should be at each bit, given the decisions. `noise` is what they leave unexplained,
   * and `local` that at each bit.
   */
  constructor(
    public heard: Quads,
    public expected: Quads,
    public noise: f32,
    public local: Quads,
  ) {
    this.llr = reals(heard.length);
    this.strength = reals(heard.length);
  }

  /** One to copy into. Made ahead of scratch memory, it outlasts that. */
  static blank(heard: Quads): Detection {
    return new Detection(heard, quads(heard.length), 0, quads(heard.length));
  }

  copy(other: Detection): void {
    this.noise = other.noise;
    for (let i = 0; i < this.heard.length; i++) {
      this.expected[i] = other.expected[i];
      this.local[i] = other.local[i];
      this.llr[i] = other.llr[i];
      this.strength[i] = other.strength[i];
    }
  }

  /** The mean size of what is left unexplained. Unlike `noise`, it counts the stretches that fit badly too. */
  misfit(): f32 {
    let sum: f32 = 0;
    for (let i = 0; i < this.heard.length; i++) sum += sqrt(sumOf(power(sub(this.heard[i], this.expected[i]))));
    return sum / <f32>this.heard.length;
  }

  /** Whether the bits are beyond doubt, apart from the margins, which may lie outside the burst. */
  isSure(): bool {
    for (let i = MARGIN_BITS; i < this.llr.length - MARGIN_BITS; i++) if (abs(this.llr[i]) < SURE_LLR) return false;
    return true;
  }
}

/** Each bit's amplitudes times the chance that each tone is on in it, over the noise there. */
export class GainEvidence {
  chances: Quads;
  weights: Quads;
  products: Quads;

  constructor(decided: Detection) {
    const count = decided.llr.length;
    const chances = quads(count);
    const weights = quads(count);
    const products = quads(count);
    for (let i = 0; i < count; i++) {
      const chance = markChance(decided.llr[i]);
      chances[i] = pair(chance, 1 - chance);
      weights[i] = div(chances[i], decided.local[i]);
      products[i] = mul(weights[i], decided.heard[i]);
    }
    this.chances = chances;
    this.weights = weights;
    this.products = products;
  }
}

/** First decisions, by energy alone. Until the noise is known, a bit far louder than the rest is trusted less. */
export function guess(heard: Quads): Detection {
  const each = powers(heard);
  const sizes = quads(heard.length);
  let shares = all(TINY);
  for (let i = 0; i < heard.length; i++) {
    sizes[i] = f32x4.sqrt(all(sumOf(each[i]) + TINY));
    shares = add(shares, div(each[i], sizes[i]));
  }
  const twist = markOf(shares) / spaceOf(shares);
  const usual = markOf(usualValue(sizes));
  const result = new Detection(heard, heard, 0, sizes);
  for (let i = 0; i < heard.length; i++) {
    const mark = markOf(each[i]);
    const space = twist * spaceOf(each[i]);
    result.llr[i] = (6 * (mark - space)) / (mark + space + TINY);
    result.local[i] = f32x4.pmax(all(sumOf(each[i])), all(2.5 * usual * usual));
  }
  return result;
}

function refine(heard: Quads, off: Quads, evidence: GainEvidence, reach: f32): Detection {
  const count = heard.length;
  const gain = localGain(evidence.products, evidence.weights, reach);
  const better = quads(count);
  const residual = quads(count);
  let gainPower = all(0);
  for (let i = 0; i < count; i++) {
    // How much less is left unexplained if the tone is on than if it is off.
    better[i] = sub(off[i], power(sub(heard[i], gain[i])));
    residual[i] = sub(off[i], mul(evidence.chances[i], better[i]));
    gainPower = add(gainPower, power(gain[i]));
  }
  const silent = findSilence(residual, off);
  const noise = new NoiseEstimate(residual, silent, sumOf(gainPower) / 2 / <f32>count);
  const result = new Detection(heard, gain, noise.steady, noise.local);
  for (let i = 0; i < count; i++) {
    const weight = div(all(1), noise.local[i]);
    const support = mul(better[i], weight);
    const llr = markOf(support) - spaceOf(support);
    if (!silent[i]) {
      result.llr[i] = llr;
      result.strength[i] = sumOf(mul(power(gain[i]), weight));
    }
    gain[i] = mul(gain[i], add(pair(0, 1), scaled(pair(1, -1), <f32>(llr > 0))));
  }
  return result;
}

function withBestReach(heard: Quads): Detection {
  const off = powers(heard);
  const first = refine(heard, off, new GainEvidence(guess(heard)), MIDDLE_BITS);
  const evidence = new GainEvidence(first);
  let best = refine(heard, off, evidence, WIDE_BITS);
  let reach = WIDE_BITS;
  if (best.isSure() && best.noise < first.noise / NARROWER_GAIN) return best;
  while (reach > NARROW_BITS) {
    const narrower = reach === WIDE_BITS ? MIDDLE_BITS : NARROW_BITS;
    const tried = refine(heard, off, evidence, narrower);
    if (tried.noise > NARROWER_GAIN * best.noise) break;
    best = tried;
    reach = narrower;
  }
  return refine(heard, off, new GainEvidence(best), reach);
}

export function detect(heard: Quads): Detection {
  const result = Detection.blank(heard);
  const scratch = beginScratch();
  result.copy(withBestReach(heard));
  freeScratch(scratch);
  return result;
}
