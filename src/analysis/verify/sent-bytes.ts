// Reads a burst's bytes again, bit by bit and with nothing assumed. The receiver forgives a wrong preamble, and drops
// what follows the text.
import type { BurstEvent } from '../../modem/events.js';
import { PREAMBLE_BYTES } from '../../modem/signal.js';
import { signAt } from '../../modem/stages/framing.js';
import { sum } from './spectrum.js';

/** A bit is sure if its tone has this many times the power of the other. */
const SURE_RATIO = 4;
/** A byte with less than this share of the text's power was not sent. */
const ABSENT_SHARE = 0.25;
/** The clock is set by this many characters at one end of the text, to within a step. */
const ALIGNMENT = { characters: 4, stepBits: 1 / 8, steps: 12 };
const MOST_BYTES = 4 * PREAMBLE_BYTES;

export interface ByteRun {
  /** From the text outward. */
  bytes: number[];
  /** Every bit was plain. */
  isSure: boolean;
}

export interface SentBytes {
  before: ByteRun;
  after: ByteRun;
}

interface BitPowers {
  mark: number;
  space: number;
}

function powerAt(samples: Float32Array, turn: number): number {
  let cos = 0;
  let sin = 0;
  samples.forEach((sample, i) => {
    cos += sample * Math.cos(turn * i);
    sin += sample * Math.sin(turn * i);
  });
  return cos ** 2 + sin ** 2;
}

const meanPower = (bits: BitPowers[]): number => sum(bits.map(({ mark, space }) => mark + space)) / bits.length;
const isPlain = ({ mark, space }: BitPowers): boolean => Math.max(mark, space) > SURE_RATIO * Math.min(mark, space);

/** What lies on either side of the burst's text. */
export function sentBytes(audio: { samples: Float32Array; rate: number; at: number }, burst: BurstEvent): SentBytes {
  const { text, baud, markHz, spaceHz } = burst;
  const textAt = burst.at + (8 * burst.preambleBytes) / baud - audio.at;
  const sampleOf = (bit: number): number => Math.max(0, Math.round((textAt + bit / baud) * audio.rate));
  const bitsFrom = (first: number, length: number): BitPowers[] =>
    Array.from({ length }, (_, i) => {
      const samples = audio.samples.subarray(sampleOf(first + i), sampleOf(first + i + 1));
      const [mark, space] = [markHz, spaceHz].map((hz) => powerAt(samples, (2 * Math.PI * hz) / audio.rate));
      return { mark, space };
    });

  const runFrom = (edge: number, direction: 1 | -1): ByteRun => {
    const known = 8 * Math.min(ALIGNMENT.characters, text.length);
    const first = direction > 0 ? edge - known : edge;
    const trials = Array.from({ length: 2 * ALIGNMENT.steps + 1 }, (_, step) => {
      const shift = (step - ALIGNMENT.steps) * ALIGNMENT.stepBits;
      const bits = bitsFrom(first + shift, known);
      return { shift, bits, fit: sum(bits.map(({ mark, space }, i) => (mark - space) * signAt(text, first + i))) };
    });
    const best = trials.reduce((a, b) => (b.fit > a.fit ? b : a));
    const run: ByteRun = { bytes: [], isSure: best.bits.every(isPlain) };
    for (let start = direction > 0 ? edge : edge - 8; run.bytes.length < MOST_BYTES; start += 8 * direction) {
      const bits = bitsFrom(start + best.shift, 8);
      if (!(meanPower(bits) > ABSENT_SHARE * meanPower(best.bits))) break;
      run.bytes.push(sum(bits.map(({ mark, space }, i) => (mark > space ? 1 << i : 0))));
      run.isSure &&= bits.every(isPlain);
    }
    return run;
  };
  return { before: runFrom(0, -1), after: runFrom(8 * text.length, 1) };
}
