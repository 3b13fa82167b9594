// What one burst says of each character of a header, given what the format and the other bursts say.
// A burst is clean or garbled at each character. Garbling comes in runs, as from a fade, a crash or a lost packet, and
// may leave the rest of the burst early or late by some bits, as where a profanity delay has spliced the audio.
import { type BitCalibration, markChance } from './calibration.js';
import { dot, normalized, times } from './chances.js';
import { CODES } from './grammar.js';

/** The chance that garbling goes on to the next character. */
const STAYS_GARBLED = 0.5;
/** The most bits that one splice adds or removes, and that all of them do. */
const MAX_SLIP = 16;
const MAX_OFFSET = 32;

export interface DamageModel extends BitCalibration {
  /** The chance that garbling starts at a character. */
  garbling: number;
  /** The chance that garbling ends in a slip. */
  slipping: number;
}

export interface BurstEvidence {
  /** For each position, the likelihood of each character, with a mean of 1. */
  likelihoods: Float64Array[];
  /** For each position, how many bits late the burst most likely is. */
  offsets: number[];
  /** Of the burst's bits, as against random ones. */
  logLikelihood: number;
}

/** A burst's soft bits as the likelihoods of the character that starts at any bit. */
export class SoftCharacters {
  private readonly known = new Map<number, Float64Array>();

  constructor(
    private readonly llr: Float32Array,
    private readonly calibration: BitCalibration,
  ) {}

  at(start: number): Float64Array {
    let chances = this.known.get(start);
    if (chances) return chances;
    chances = new Float64Array(CODES);
    chances[0] = CODES;
    for (let bit = 0; bit < 7; bit++) {
      const one = markChance(this.llr[start + bit] ?? 0, this.calibration);
      for (let code = 0; code < 1 << bit; code++) {
        chances[code | (1 << bit)] = chances[code] * one;
        chances[code] *= 1 - one;
      }
    }
    this.known.set(start, chances);
    return chances;
  }
}

/** The states are each offset while clean, then each while garbled. */
class GarblingChain {
  readonly reach: number;
  readonly width: number;

  constructor(private readonly model: DamageModel) {
    this.reach = model.slipping > 0 ? MAX_OFFSET : 0;
    this.width = 2 * this.reach + 1;
  }

  /** Where garbling at each offset may leave the burst. Slips either way are alike, so it serves backward too. */
  private slipped(from: Float64Array): Float64Array {
    const { slipping } = this.model;
    const to = new Float64Array(from.length);
    for (let offset = 0; offset < from.length; offset++) {
      let near = 0;
      const last = Math.min(from.length - 1, offset + MAX_SLIP);
      for (let other = Math.max(0, offset - MAX_SLIP); other <= last; other++) near += from[other];
      to[offset] = (1 - slipping) * from[offset] + (slipping * near) / (2 * MAX_SLIP + 1);
    }
    return to;
  }

  forward(now: Float64Array): Float64Array {
    const { width } = this;
    const { garbling } = this.model;
    const recovered = this.slipped(now.subarray(width));
    const next = new Float64Array(2 * width);
    for (let i = 0; i < width; i++) {
      next[i] = (1 - garbling) * now[i] + (1 - STAYS_GARBLED) * recovered[i];
      next[width + i] = garbling * now[i] + STAYS_GARBLED * now[width + i];
    }
    return next;
  }

  backward(next: Float64Array): Float64Array {
    const { width } = this;
    const { garbling } = this.model;
    const recovered = this.slipped(next.subarray(0, width));
    const now = new Float64Array(2 * width);
    for (let i = 0; i < width; i++) {
      now[i] = (1 - garbling) * next[i] + garbling * next[width + i];
      now[width + i] = (1 - STAYS_GARBLED) * recovered[i] + STAYS_GARBLED * next[width + i];
    }
    return now;
  }
}

/** `expected` has the chance of each character at each position, by all that is known apart from this burst. */
export function weighBurst(characters: SoftCharacters, expected: Float64Array[], model: DamageModel): BurstEvidence {
  const chain = new GarblingChain(model);
  const { reach, width } = chain;
  const heardAt = (at: number, state: number): Float64Array => characters.at(8 * at + state - reach);
  const fits = expected.map((chances, at) =>
    new Float64Array(2 * width).map((_, state) => (state < width ? dot(chances, heardAt(at, state)) : 1)),
  );

  const before: Float64Array[] = [];
  let states: Float64Array = new Float64Array(2 * width);
  let logLikelihood = 0;
  states[reach] = 1;
  for (const fit of fits) {
    const entering = chain.forward(states);
    before.push(entering);
    logLikelihood += Math.log(dot(entering, fit));
    states = normalized(times(entering, fit));
  }

  const likelihoods: Float64Array[] = [];
  const offsets: number[] = [];
  let after: Float64Array = new Float64Array(2 * width).fill(1);
  for (let at = fits.length - 1; at >= 0; at--) {
    const chances = normalized(times(before[at], after));
    const garbled = chances.subarray(width).reduce((sum, chance) => sum + chance);
    const mixed = new Float64Array(CODES).fill(garbled);
    let likeliest = 0;
    for (let state = 0; state < width; state++) {
      if (chances[state] * fits[at][state] > chances[likeliest] * fits[at][likeliest]) likeliest = state;
      if (chances[state] < garbled / 1e6) continue;
      const heard = heardAt(at, state);
      for (let code = 0; code < CODES; code++) mixed[code] += chances[state] * heard[code];
    }
    likelihoods[at] = mixed;
    offsets[at] = likeliest - reach;
    after = normalized(chain.backward(times(after, fits[at])));
  }
  return { likelihoods, offsets, logLikelihood };
}
