// Takes any input rate to eight complex samples a bit, and keeps the last 7.8 s with a few measurements of each block.
// The work is done in ../kernel/front-end.
import { designBandPass } from './band-pass.js';
import { FRONT_END } from './kernel.generated.js';
import { BLOCK_SAMPLES, RING_BLOCKS, RING_SAMPLES } from './units.js';
import { type KernelExports, instantiate } from './wasm.js';

type RingName =
  | 'real'
  | 'imaginary'
  | 'totalPower'
  | 'dataPower'
  | 'attentionPower'
  | 'unrepeatedPower'
  | 'swing'
  | `preamble${'Score' | 'Blocks' | 'Clock' | 'Edge'}`;
interface FrontEndKernel extends KernelExports, Record<RingName | 'piece' | 'PIECE_SAMPLES', { value: number }> {
  configure(rate: number, taps: number, phaseBits: number): number;
  roundCoefficients(): void;
  takeIntegers(count: number): void;
  takeFloats(count: number): void;
  advance(first: number, count: number): number;
  followWhistle(frequency: number): void;
}

/** What looks like a preamble, in a window that ends with some block. */
export interface PreambleSighting {
  score: number;
  blocks: number;
  /** Baud rate over nominal. */
  clock: number;
  /** Where a bit starts, near the middle of the window. */
  edge: number;
}

/** The place of a block in the rings of measurements. */
export function slot(block: number): number {
  return block & (RING_BLOCKS - 1);
}

export class FrontEnd {
  /** The most that `take` accepts. */
  readonly pieceSamples: number;
  readonly real: Float32Array;
  readonly imaginary: Float32Array;
  /** Mean power of each block: in all, around the two data tones, and around the attention tones. */
  readonly totalPower: Float32Array;
  readonly dataPower: Float32Array;
  readonly attentionPower: Float32Array;
  /** Of the difference from the block before. A preamble leaves none, whatever its echoes. */
  readonly unrepeatedPower: Float32Array;
  /** Variance of (mark - space) / (mark + space) in each block. */
  readonly swing: Float32Array;
  readonly preambleScore: Float32Array;
  private readonly preamble: Record<'blocks' | 'clock' | 'edge', Float32Array>;
  private readonly integers: Int16Array;
  private readonly floats: Float32Array;
  private readonly kernel: FrontEndKernel;

  constructor(rate: number) {
    const kernel = instantiate<FrontEndKernel>(FRONT_END);
    this.kernel = kernel;
    const { taps, phaseBits, coefficients } = designBandPass(rate);
    const coefficientsAt = kernel.configure(rate, taps, phaseBits);
    const { buffer } = kernel.memory;
    new Float32Array(buffer, coefficientsAt).set(coefficients);
    kernel.roundCoefficients();
    const ring = (name: RingName, length = RING_BLOCKS): Float32Array =>
      new Float32Array(buffer, kernel[name].value, length);
    this.pieceSamples = kernel.PIECE_SAMPLES.value;
    this.integers = new Int16Array(buffer, kernel.piece.value, this.pieceSamples);
    this.floats = new Float32Array(buffer, kernel.piece.value, this.pieceSamples);
    this.real = ring('real', RING_SAMPLES);
    this.imaginary = ring('imaginary', RING_SAMPLES);
    this.totalPower = ring('totalPower');
    this.dataPower = ring('dataPower');
    this.attentionPower = ring('attentionPower');
    this.unrepeatedPower = ring('unrepeatedPower');
    this.swing = ring('swing');
    this.preambleScore = ring('preambleScore');
    this.preamble = { blocks: ring('preambleBlocks'), clock: ring('preambleClock'), edge: ring('preambleEdge') };
  }

  take(piece: Float32Array | Int16Array): void {
    if (piece instanceof Int16Array) {
      this.integers.set(piece);
      this.kernel.takeIntegers(piece.length);
    } else {
      this.floats.set(piece);
      this.kernel.takeFloats(piece.length);
    }
  }

  /** Makes and measures the next blocks, at most four. False when that needs more input. */
  advance(first: number, count: number): boolean {
    return this.kernel.advance(slot(first), count) !== 0;
  }

  /** Takes a steady tone out of the blocks to come, for as long as it lasts. `frequency` is in cycles a sample. */
  followWhistle(frequency: number): void {
    this.kernel.followWhistle(frequency);
  }

  sighting(block: number): PreambleSighting {
    const { blocks, clock, edge } = this.preamble;
    const at = slot(block);
    return {
      score: this.preambleScore[at],
      blocks: blocks[at],
      clock: clock[at],
      edge: block * BLOCK_SAMPLES + edge[at],
    };
  }

  /** Fills the arrays with the samples from a block on. */
  copy(fromBlock: number, real: Float32Array, imaginary: Float32Array): void {
    const start = slot(fromBlock) * BLOCK_SAMPLES;
    const beforeWrap = Math.min(real.length, RING_SAMPLES - start);
    for (const [ring, copy] of [
      [this.real, real],
      [this.imaginary, imaginary],
    ]) {
      copy.set(ring.subarray(start, start + beforeWrap));
      copy.set(ring.subarray(0, copy.length - beforeWrap), beforeWrap);
    }
  }
}

/** A copy of one measurement from one block up to another. */
export function measurements(ring: Float32Array, fromBlock: number, toBlock: number): Float32Array {
  const copy = new Float32Array(toBlock - fromBlock);
  for (let i = 0; i < copy.length; i++) copy[i] = ring[slot(fromBlock + i)];
  return copy;
}
