// Takes any input rate to eight complex samples a bit, and keeps the last 7.8 s with a few measurements of each block.
// The work is done in ../kernel.
import { designBandPass } from './band-pass.js';
import { KERNEL_BASE64 } from './kernel.generated.js';
import { BLOCK_SAMPLES, type Complexes } from './units.js';

const RING_BLOCKS = 512;
const RING_SAMPLES = RING_BLOCKS * BLOCK_SAMPLES;

type Ring = 'real' | 'imaginary' | 'totalPower' | 'dataPower' | 'attentionPower' | 'swing' | `preamble${'Score' | 'Blocks' | 'Clock' | 'Edge'}`;
interface Kernel extends Record<Ring | 'piece' | 'PIECE_SAMPLES', { value: number }> {
  memory: { buffer: ArrayBuffer };
  configure(rate: number, taps: number, phaseBits: number): number;
  takeIntegers(count: number): void;
  takeFloats(count: number): void;
  run(): number;
}
// TypeScript has these only in its library for browsers.
declare const WebAssembly: { Module: new (bytes: Uint8Array) => object; Instance: new (module: object) => { exports: Kernel } };

let compiled: object | undefined;

/** What looks like a preamble, in a window that ends with some block. */
export interface Sighting {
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
  /** Mean power of each block: in all, around the two data tones, and around the attention tones. */
  readonly totalPower: Float32Array;
  readonly dataPower: Float32Array;
  readonly attentionPower: Float32Array;
  /** Variance of (mark - space) / (mark + space) in each block. */
  readonly swing: Float32Array;
  readonly preambleScore: Float32Array;
  private readonly preamble: Record<'blocks' | 'clock' | 'edge', Float32Array>;
  private readonly real: Float32Array;
  private readonly imaginary: Float32Array;
  private readonly integers: Int16Array;
  private readonly floats: Float32Array;
  private readonly kernel: Kernel;

  constructor(rate: number) {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64'));
    const kernel = (this.kernel = new WebAssembly.Instance(compiled).exports);
    const { taps, phaseBits, coefficients } = designBandPass(rate);
    const coefficientsAt = kernel.configure(rate, taps, phaseBits);
    const { buffer } = kernel.memory;
    new Float32Array(buffer, coefficientsAt).set(coefficients);
    const ring = (name: Ring, length = RING_BLOCKS): Float32Array => new Float32Array(buffer, kernel[name].value, length);
    this.pieceSamples = kernel.PIECE_SAMPLES.value;
    this.integers = new Int16Array(buffer, kernel.piece.value, this.pieceSamples);
    this.floats = new Float32Array(buffer, kernel.piece.value, this.pieceSamples);
    this.real = ring('real', RING_SAMPLES);
    this.imaginary = ring('imaginary', RING_SAMPLES);
    this.totalPower = ring('totalPower');
    this.dataPower = ring('dataPower');
    this.attentionPower = ring('attentionPower');
    this.swing = ring('swing');
    this.preambleScore = ring('preambleScore');
    this.preamble = { blocks: ring('preambleBlocks'), clock: ring('preambleClock'), edge: ring('preambleEdge') };
  }

  /** Returns how many blocks the piece completes. */
  take(piece: Float32Array | Int16Array): number {
    if (piece instanceof Int16Array) {
      this.integers.set(piece);
      this.kernel.takeIntegers(piece.length);
    } else {
      this.floats.set(piece);
      this.kernel.takeFloats(piece.length);
    }
    return this.kernel.run();
  }

  sighting(block: number): Sighting {
    const { blocks, clock, edge } = this.preamble;
    const at = slot(block);
    return { score: this.preambleScore[at], blocks: blocks[at], clock: clock[at], edge: block * BLOCK_SAMPLES + edge[at] };
  }

  /** A copy of the samples from one block up to another. */
  samples(fromBlock: number, toBlock: number): Complexes {
    const { real, imaginary } = this;
    const copy = new Float64Array(2 * (toBlock - fromBlock) * BLOCK_SAMPLES);
    for (let i = 0, at = slot(fromBlock) * BLOCK_SAMPLES; i < copy.length; i += 2, at = (at + 1) & (RING_SAMPLES - 1)) {
      copy[i] = real[at];
      copy[i + 1] = imaginary[at];
    }
    return copy;
  }
}

/** A copy of one measurement from one block up to another. */
export function measurements(ring: Float32Array, fromBlock: number, toBlock: number): Float64Array {
  const copy = new Float64Array(toBlock - fromBlock);
  for (let i = 0; i < copy.length; i++) copy[i] = ring[slot(fromBlock + i)];
  return copy;
}
