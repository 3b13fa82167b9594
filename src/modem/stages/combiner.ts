// Weighs the soft bits of several bursts of one header. SAME has no checksum, so this is all that stands against a
// wrong one.
import { parseHeader } from '../../same/header.js';
import type { SoftBurst } from './burst.js';
import { CODES, likeliestHeader } from './grammar.js';

const DASH = 0x2d;
/** The chance that a character of one burst is wrong however sure it seems. It caps what one burst can prove. */
const OUTLIER = 1e-4;
/** The likelihood of a character where no burst has any signal. */
const UNHEARD = 1e-6;
/**
 * The most doubt left in matching bursts. A shared wrong bit usually breaks the format, so such a text must be surer.
 */
const MAX_DOUBT = 1e-5;
const MAX_DOUBT_WITH_PROBLEMS = 1e-8;
/** A burst that does not match weighs no more than this against one bit. */
const MAX_DISSENT = 12;
/**
 * Errors that scatter more widely than noise would also have heavier tails. Fitted to white noise, and to MP3 at 16
 * kbit/s.
 */
const NOISE_VARIANCE = 1.1;
const TAIL_EXPONENT = 2.7;
/** Two bursts are at odds over a character when each is this sure of a bit, and are two alerts when so many are. */
const CONFLICT_LLR = 8;
const CONFLICTS_OF_TWO_ALERTS = 3;
/** Each must also read this surely by itself. */
const PLAIN_PROBABILITY = 0.9;

/** What the soft bits must be multiplied by, given how they scatter about the reading `text`. */
function discounts(bursts: SoftBurst[], text: string): { forRepeats: number; forTails: number } {
  let shared = 0;
  let pairs = 1e-9;
  let variance = 0;
  let errors = 1e-9;
  for (let bit = 0; bit < 8 * text.length; bit++) {
    if ((bit & 7) === 7) continue;
    const sign = (text.charCodeAt(bit >> 3) >> (bit & 7)) & 1 ? 1 : -1;
    let sum = 0;
    let squares = 0;
    let count = 0;
    for (let i = 0; i < bursts.length; i++) {
      const { llr, strength } = bursts[i];
      if (bit >= llr.length || strength[bit] <= 0) continue;
      // In Gaussian noise this has a variance of 1, and is independent from burst to burst.
      const error = (sign * llr[bit] - strength[bit]) / Math.sqrt(2 * strength[bit]);
      const limited = Math.max(-4, Math.min(4, error));
      sum += limited;
      squares += limited * limited;
      count++;
    }
    shared += sum * sum - squares;
    pairs += (count - 1) * squares;
    variance += squares;
    errors += count;
  }
  // An echo or a codec damages each burst alike, and that is no new evidence. Chance alone gives some correlation.
  const correlation = Math.max(0, shared / pairs - 1.5 / Math.sqrt(7 * text.length));
  return {
    forRepeats: 1 / (1 + (bursts.length - 1) * correlation),
    forTails: Math.max(1, variance / errors / NOISE_VARIANCE) ** -TAIL_EXPONENT,
  };
}

/** The evidence against a dash at `at`. Where the signal has stopped there is none to doubt. */
function againstDash({ llr }: SoftBurst, at: number): number {
  let evidence = 0;
  for (let bit = 0; bit < 7; bit++) evidence += Math.max(0, ((DASH >> bit) & 1 ? -1 : 1) * (llr[8 * at + bit] ?? 0));
  return 8 * at + 7 > llr.length ? Infinity : evidence;
}

/** Whether bursts that match exactly leave no real doubt. `others` can only add to it. */
export function beyondDoubt(matching: SoftBurst[], others: SoftBurst[]): boolean {
  const { text } = matching[0];
  const { forRepeats, forTails } = discounts(matching, text);
  let doubt = 0;
  // A final dash that noise has spoilt is cut off as a stray byte, and two bursts may then match without it.
  if (!text.endsWith('-')) {
    if (others.some((other) => other.text.startsWith(text) && other.text.endsWith('-'))) return false;
    doubt += Math.exp(-matching.reduce((sum, burst) => sum + againstDash(burst, text.length), 0));
  }
  for (let bit = 0; bit < 8 * text.length; bit++) {
    if ((bit & 7) === 7) continue;
    let evidence = 0;
    for (let i = 0; i < matching.length; i++) evidence += forRepeats * forTails * Math.abs(matching[i].llr[bit]);
    for (let i = 0; i < others.length; i++) {
      if (matching[0].llr[bit] * others[i].llr[bit] < 0) {
        evidence -= Math.min(MAX_DISSENT, Math.abs(others[i].llr[bit]));
      }
    }
    if (evidence < 40) doubt += Math.exp(-evidence);
  }
  return doubt < (parseHeader(text).problems.length > 0 ? MAX_DOUBT_WITH_PROBLEMS : MAX_DOUBT);
}

/** Multiplies `likelihoods` by what one burst says of the character at `at`. */
function weighCharacter(
  likelihoods: Float64Array,
  llr: Float32Array,
  at: number,
  scale: number,
  outlier: number,
): void {
  const chances = new Float64Array(CODES);
  chances[0] = CODES * (1 - outlier);
  for (let bit = 0; bit < 7; bit++) {
    const one = 1 / (1 + Math.exp(-scale * llr[8 * at + bit]));
    for (let code = 0; code < 1 << bit; code++) {
      chances[code | (1 << bit)] = chances[code] * one;
      chances[code] *= 1 - one;
    }
  }
  for (let code = 0; code < CODES; code++) likelihoods[code] *= chances[code] + outlier;
}

function likelihoodsOf(
  bursts: SoftBurst[],
  scale: number,
  outlier: (burst: SoftBurst, at: number) => number,
): Float64Array[] {
  const length = Math.max(...bursts.map(({ llr }) => (llr.length + 1) >> 3));
  return Array.from({ length: length + 1 }, (_, at) => {
    const heard = bursts.filter(({ llr }) => 8 * at + 7 <= llr.length);
    const likelihoods = new Float64Array(CODES).fill(heard.length > 0 ? 1 : UNHEARD);
    for (const burst of heard) weighCharacter(likelihoods, burst.llr, at, scale, outlier(burst, at));
    // Agreement between bursts says which character it is, but not that it is text: they share their trailing bytes
    // too.
    const mean = likelihoods.reduce((sum, likelihood) => sum + likelihood, 0) / CODES;
    return heard.length > 0 ? likelihoods.map((likelihood) => likelihood / mean) : likelihoods;
  });
}

/** Whether the burst is sure of a bit that the character at `at` of `text` does not have. */
function contradicts({ llr }: SoftBurst, text: string, at: number): boolean {
  for (let bit = 0; bit < 7; bit++) {
    if (((text.charCodeAt(at) >> bit) & 1 ? -1 : 1) * llr[8 * at + bit] > CONFLICT_LLR) return true;
  }
  return false;
}

export interface CombinedHeader {
  text: string;
  /** That the text is right: if the damage is like noise, and allowing for how unlike noise it was found to be. */
  probability: number;
  cautious: number;
  /**
   * From 0.5 to 1. The errors that matter lie further out in the tails than those that were measured, so a doubt is
   * raised to this power.
   */
  doubtExponent: number;
}

/** The likeliest reading of the bursts together. */
export function combine(bursts: SoftBurst[]): CombinedHeader | undefined {
  const first = likeliestHeader(likelihoodsOf(bursts, 1, () => OUTLIER));
  if (!first) return undefined;
  if (bursts.length === 1) return { ...first, cautious: first.probability, doubtExponent: 1 };
  // A burst that has slipped is sure and wrong from there on, so it is not trusted near where it contradicts the rest.
  const outlier = (burst: SoftBurst, at: number): number => {
    let conflicts = 0;
    for (let near = Math.max(0, at - 3); near <= at + 3 && near < first.text.length; near++) {
      if (near !== at && contradicts(burst, first.text, near)) conflicts++;
    }
    if (conflicts === 0) return OUTLIER;
    return conflicts === 1 ? 0.01 : 0.5;
  };
  const { forRepeats, forTails } = discounts(bursts, first.text);
  const best = likeliestHeader(likelihoodsOf(bursts, forRepeats, outlier));
  if (!best) return undefined;
  const wary = forTails === 1 ? best : likeliestHeader(likelihoodsOf(bursts, forRepeats * forTails, outlier));
  const cautious = wary?.text === best.text ? Math.min(best.probability, wary.probability) : 0;
  return { ...best, cautious, doubtExponent: (1 + forTails) / 2 };
}

/** Whether the two bursts read one and the same bit of the character at `at` differently, and both are sure of it. */
function areAtOdds(a: SoftBurst, b: SoftBurst, at: number): boolean {
  for (let bit = 8 * at; bit < 8 * at + 7; bit++) {
    const opposed = a.llr[bit] * b.llr[bit] < 0;
    const bothSure = Math.min(Math.abs(a.llr[bit]), Math.abs(b.llr[bit])) > CONFLICT_LLR;
    if (opposed && bothSure) return true;
  }
  return false;
}

/** Whether a burst is by itself a sure and undamaged header. */
function readsPlainly(burst: SoftBurst): boolean {
  const { text = '', probability = 0 } = combine([burst]) ?? {};
  const sure = probability > PLAIN_PROBABILITY;
  if (!sure || parseHeader(text).damaged) return false;
  return ![...text].some((_, at) => contradicts(burst, text, at));
}

/** Whether two bursts are two different headers, and not one header damaged. */
export function areTwoAlerts(a: SoftBurst, b: SoftBurst): boolean {
  let conflicts = 0;
  for (let at = 0; at < Math.min(a.text.length, b.text.length); at++) {
    if (a.text[at] !== b.text[at] && areAtOdds(a, b, at)) conflicts++;
  }
  return conflicts >= CONFLICTS_OF_TWO_ALERTS && readsPlainly(a) && readsPlainly(b);
}
