// Reads a header whose echoes are louder than its direct sound, as from a microphone across a room.
// 1. The preamble repeats every byte whatever the room does to it, so the text starts where that stops.
// 2. ZCZC- is known, and teaches the nearest echoes. Later ones are learned as they arrive, by each of a few rival
//    guesses at the bits, and the guesses that explain least are dropped.
// 3. What was assumed proves nothing, so the fields after ZCZC- must come out in their proper form.
import { HEADER_START, PREAMBLE_BYTE } from '../constants.generated';
import { Detection } from './detector';
import { EchoLearner, TAPS } from './echo-learner';
import { hasFirstFields, SEARCH_BITS } from './frame-sync';
import { power, Quads, quads, Reals, reals, scaled, sub, sumOf } from './quads';
import { NoiseEstimate } from './tracking';

/** The end of the preamble repeats to within this share of its power, and the text differs this many times more. */
const REPEAT_BITS = 24;
const MAX_UNREPEATED: f32 = 0.2;
const MIN_RISE: f32 = 4;
/** The model of the room is no better than this share of the power. */
const MODEL_ERROR: f32 = 0.003;
const KNOWN_BITS = 8 * HEADER_START.length;
const FIELD_BITS = 8 * 14;
const MAX_GUESSES = 6;
/** A guess is dropped when its cost is this far above the best. */
const MAX_EXTRA_COST: f32 = 16;
/** The guesses agree on a bit this long after it. */
const SETTLED_BITS = 24;
const MAX_MARGIN: f32 = 40;

class PreambleEnd {
  constructor(
    public textStart: i32,
    public power: f32,
    public noise: f32,
  ) {}
}

function meanOf(sums: Reals, from: i32, count: i32): f32 {
  return (sums[from + count] - sums[from]) / <f32>count;
}

function findPreambleEnd(heard: Quads): PreambleEnd | null {
  const count = min(heard.length, SEARCH_BITS + KNOWN_BITS);
  const powers = reals(count + 1);
  const changes = reals(count + 1);
  for (let i = 8; i < count; i++) {
    powers[i + 1] = powers[i] + sumOf(power(heard[i]));
    changes[i + 1] = changes[i] + sumOf(power(sub(heard[i], heard[i - 8])));
  }
  let best: PreambleEnd | null = null;
  let bestRise = MIN_RISE;
  for (let at = 8 + REPEAT_BITS; at + KNOWN_BITS <= count; at++) {
    const level = meanOf(powers, at - REPEAT_BITS, REPEAT_BITS);
    const before = meanOf(changes, at - REPEAT_BITS, REPEAT_BITS) + level / 1000;
    if (before > MAX_UNREPEATED * level) continue;
    const first = meanOf(changes, at, 2);
    const rise = min(first, meanOf(changes, at, KNOWN_BITS)) / before;
    if (rise <= bestRise) continue;
    // A bit begins to show in the one before it.
    best = new PreambleEnd(at + 1, level, before / 2);
    // The next bit of the text differs more still, and must be far better to be taken for the first.
    bestRise = 4 * rise;
  }
  return best;
}

/** 1 or -1, for a bit of the preamble or of ZCZC-. `offset` counts from the start of the text. */
function knownBit(offset: i32): f32 {
  const byte = offset < 0 ? PREAMBLE_BYTE : HEADER_START.charCodeAt(offset >> 3);
  return (byte >> (offset & 7)) & 1 ? 1 : -1;
}

class RivalGuesses {
  private current: EchoLearner[] = [];
  private spare: EchoLearner[] = [];
  private count: i32 = 1;
  private costs: Reals = reals(2 * MAX_GUESSES);

  /** It starts in the preamble, `offset` bits from the start of the text. */
  constructor(signal: f32, noise: f32, offset: i32) {
    for (let i = 0; i < MAX_GUESSES; i++) {
      this.current.push(new EchoLearner(signal, noise));
      this.spare.push(new EchoLearner(signal, noise));
    }
    for (let age = 0; age < TAPS - 1; age++) this.best.inputs[age] = knownBit(offset - 1 - age);
  }

  get best(): EchoLearner {
    return this.current[0];
  }

  /**
   * Takes the bit at `at`. `known` is 1 or -1, or 0 if it may be either. Each of `margins` falls to the least extra
   * cost of a dropped guess that had that bit the other way.
   */
  advance(heard: v128, known: f32, at: i32, margins: Reals): void {
    const costs = this.costs;
    const parents = this.current;
    const choices = 2 * this.count;
    for (let i = 0; i < this.count; i++) {
      parents[i].hear(heard);
      costs[2 * i] = known > 0 ? Infinity : parents[i].costIf(-1);
      costs[2 * i + 1] = known < 0 ? Infinity : parents[i].costIf(1);
    }
    this.current = this.spare;
    this.spare = parents;
    for (this.count = 0; this.count < MAX_GUESSES; this.count++) {
      let least = 0;
      for (let i = 1; i < choices; i++) if (costs[i] < costs[least]) least = i;
      if (this.count > 0 && !(costs[least] < this.best.cost + MAX_EXTRA_COST)) break;
      this.current[this.count].follow(parents[least >> 1], least & 1 ? 1 : -1);
      costs[least] = Infinity;
    }
    for (let i = 0; i < choices; i++) {
      const dropped = parents[i >> 1].inputs;
      dropped[0] = i & 1 ? 1 : -1;
      for (let age = 0; age < min(SETTLED_BITS, at); age++) {
        if (dropped[age] === this.best.inputs[age]) continue;
        margins[at - age] = min(margins[at - age], costs[i] - this.best.cost);
      }
    }
  }
}

/** Null unless what was heard is a header, with more `unexplained` in it than the noise on its preamble. */
export function detectThroughRoom(heard: Quads, unexplained: f32): Detection | null {
  const end = findPreambleEnd(heard);
  if (!end || unexplained < end.noise) return null;
  const count = heard.length;
  const fieldsStart = end.textStart + KNOWN_BITS;
  const fieldsEnd = fieldsStart + FIELD_BITS;
  if (fieldsEnd >= count) return null;
  const first = end.textStart - REPEAT_BITS;
  const assumedNoise = end.noise / 2 + MODEL_ERROR * end.power;
  const guesses = new RivalGuesses(end.power, assumedNoise, -REPEAT_BITS);
  const steadied = heard.slice<Quads>();
  const expected = quads(count);
  const residual = quads(count);
  const margins = reals(count).fill(MAX_MARGIN);
  const bits = reals(count);
  for (let i = 0; i < first; i++) {
    bits[i] = knownBit(i - end.textStart);
    expected[i] = heard[first + ((i - first) & 7)];
    residual[i] = power(sub(heard[i], expected[i]));
  }
  for (let i = first; i < count; i++) {
    guesses.advance(heard[i - 1], i < fieldsStart ? knownBit(i - end.textStart) : 0, i, margins);
    const best = guesses.best;
    steadied[i - 1] = best.heard;
    expected[i - 1] = sub(best.heard, best.error);
    residual[i - 1] = scaled(power(best.error), 1 / best.variance);
    for (let age = 0; age < min(SETTLED_BITS, i); age++) bits[i - age] = best.inputs[age];
    if (i === fieldsEnd && !hasFirstFields(bits, fieldsStart)) return null;
  }
  const noise = new NoiseEstimate(residual, new StaticArray<bool>(count), end.power);
  const result = new Detection(steadied, expected, noise.steady, noise.local);
  for (let i = 0; i < count; i++) {
    result.strength[i] = margins[i] * min<f32>(1, (2 * assumedNoise) / sumOf(noise.local[i]));
    result.llr[i] = bits[i] * result.strength[i];
  }
  return result;
}
