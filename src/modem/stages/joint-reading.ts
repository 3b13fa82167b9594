// Reads the bursts of one header together. Each is weighed against the format and the others in turn, until they agree
// on where each is garbled or has slipped.
import type { SoftBurst } from './burst.js';
import { type BurstEvidence, type DamageModel, SoftCharacters, weighBurst } from './burst-evidence.js';
import { normalized } from './chances.js';
import { CODES, likeliestHeader, type ReadHeader } from './grammar.js';

/** The likelihood of a character where no burst has any signal. */
const UNHEARD = 1e-6;
const ROUNDS = 2;
const PLAIN: DamageModel = { scale: 1, flips: 1e-5, garbling: 1e-4, slipping: 0 };
const ANY_CHARACTER = new Float64Array(CODES).fill(1 / CODES);

export interface JointReading {
  evidence: BurstEvidence[];
  /** How well each burst is foretold by the format and the others, summed. */
  logLikelihood: number;
}

function product(first: Float64Array, evidence: BurstEvidence[], at: number): Float64Array {
  const chances = first.slice();
  for (const { likelihoods } of evidence) {
    for (let code = 0; code < CODES; code++) chances[code] *= likelihoods[at][code];
  }
  return chances;
}

/** `form` has the chance of each character at each position of the header. */
export function readJointly(
  bursts: SoftBurst[],
  form: Float64Array[],
  model: DamageModel,
  rounds = ROUNDS,
): JointReading {
  const length = Math.max(form.length, ...bursts.map(({ llr }) => (llr.length + 1) >> 3));
  const characters = bursts.map(({ llr }) => new SoftCharacters(llr, model));
  const evidence: BurstEvidence[] = [];
  for (let round = 0; round < rounds; round++) {
    characters.forEach((own, index) => {
      const others = evidence.filter((_, other) => other !== index);
      // Bursts share their trailing bytes too, but those are no part of the header.
      const expected = Array.from({ length }, (_, at) =>
        at < form.length ? normalized(product(form[at], others, at)) : ANY_CHARACTER,
      );
      evidence[index] = weighBurst(own, expected, model);
    });
  }
  return { evidence, logLikelihood: evidence.reduce((sum, { logLikelihood }) => sum + logLikelihood, 0) };
}

/** For each position, the likelihood of each character, as against there being no text. */
function likelihoodsOf(bursts: SoftBurst[], { evidence }: JointReading): Float64Array[] {
  const positions = evidence[0].offsets.map((_, at) => {
    const isHeard = bursts.some(({ llr }, index) => 8 * at + evidence[index].offsets[at] + 7 <= llr.length);
    // Agreement between bursts says which character it is, but not that it is text.
    return isHeard ? normalized(product(ANY_CHARACTER, evidence, at), CODES) : new Float64Array(CODES).fill(UNHEARD);
  });
  return [...positions, new Float64Array(CODES).fill(UNHEARD)];
}

export function headerOf(bursts: SoftBurst[], reading: JointReading): ReadHeader | undefined {
  return likeliestHeader(likelihoodsOf(bursts, reading));
}

/** The likeliest header if the soft bits are true to their odds, and none has slipped. */
export function plainReading(bursts: SoftBurst[]): ReadHeader | undefined {
  return headerOf(bursts, readJointly(bursts, [], PLAIN, 1));
}

/** The bursts' bits with their slips undone. */
export function linedUp(bursts: SoftBurst[], { evidence }: JointReading): SoftBurst[] {
  return bursts.map((burst, index) => {
    const { offsets } = evidence[index];
    const length = Math.min(8 * offsets.length, burst.llr.length - offsets.at(-1)!);
    const moved = (bits: Float32Array): Float32Array =>
      new Float32Array(Math.max(0, length)).map((_, bit) => bits[bit + offsets[bit >> 3]] ?? 0);
    return { ...burst, llr: moved(burst.llr), strength: moved(burst.strength) };
  });
}
