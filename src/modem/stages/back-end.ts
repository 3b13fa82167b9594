// Examines a stretch of the front end's samples, from one block up to another. The work is done in ../kernel/back-end.
// The arrays that come back are views of its memory, good until the next call.
import { type FrontEnd, type PreambleSighting, slot } from './front-end.js';
import { BACK_END } from './kernel.generated.js';
import { BLOCK_SAMPLES, INNER_RATE } from './units.js';
import { type KernelExports, instantiate } from './wasm.js';

interface BackEndKernel extends KernelExports, Record<'real' | 'imaginary', { value: number }> {
  readBits(
    samples: number,
    sightingBlocks: number,
    sightingClock: number,
    sightingEdge: number,
    isPromising: boolean,
  ): number;
  toneAmplitudes(samples: number, first: number, second: number, windowSamples: number): number;
  spectrum(samples: number): number;
  strongestBin(bins: number, first: number, last: number): number;
  sumAbove(bins: number, count: number, floor: number): number;
}

export interface TextStart {
  kind: 'header' | 'eom';
  /** The first bit of the text. */
  start: number;
}

export interface SoftBits {
  /** Log of the odds that each bit is a mark, and what its size would be without noise. */
  llr: Float32Array;
  strength: Float32Array;
  /**
   * Running sums over the bits: the power heard, the power that the decisions expect, and the product of the two
   * amplitudes.
   */
  sums: Record<'heard' | 'expected' | 'shared', Float64Array>;
  /** The position of the first bit, and the length of each, in samples. */
  start: number;
  step: number;
  hz: Record<'mark' | 'space', number>;
  power: Record<'mark' | 'space' | 'noise', number>;
  frame?: TextStart;
}

/**
 * Hiss has about 0.3 of its power around the two tones, and most music less. A model of echoes explains music all too
 * well, and at great cost.
 */
const PROMISING_SHARE = 0.4;

/** It keeps no state, so all receivers share one. */
let kernel: BackEndKernel | undefined;

function load(front: FrontEnd, from: number, to: number): [BackEndKernel, number] {
  kernel ??= instantiate<BackEndKernel>(BACK_END);
  const count = (to - from) * BLOCK_SAMPLES;
  front.copy(
    from,
    new Float32Array(kernel.memory.buffer, kernel.real.value, count),
    new Float32Array(kernel.memory.buffer, kernel.imaginary.value, count),
  );
  return [kernel, count];
}

function floatsAt({ memory }: BackEndKernel, address: number, count: number): Float32Array {
  return new Float32Array(memory.buffer, address, count);
}

function dataShare({ dataPower, totalPower }: FrontEnd, from: number, to: number): number {
  let data = 0;
  let total = 0;
  for (let block = from; block < to; block++) {
    data += dataPower[slot(block)];
    total += totalPower[slot(block)];
  }
  return data / total;
}

/** Without a sighting of the preamble, every likely clock is tried. */
export function demodulate(front: FrontEnd, from: number, to: number, sighting?: PreambleSighting): SoftBits {
  const [kernel, samples] = load(front, from, to);
  const origin = from * BLOCK_SAMPLES;
  const results = kernel.readBits(
    samples,
    sighting?.blocks ?? 0,
    sighting?.clock ?? 1,
    (sighting?.edge ?? origin) - origin,
    dataShare(front, from, to) >= PROMISING_SHARE,
  );
  const doubles = (address: number, length: number): Float64Array =>
    new Float64Array(kernel.memory.buffer, address, length);
  const [
    count,
    start,
    step,
    markCycles,
    spaceCycles,
    textStart,
    isHeader,
    mark,
    space,
    noise,
    llr,
    strength,
    heard,
    expected,
    shared,
  ] = doubles(results, 15);
  const kind = isHeader ? 'header' : 'eom';
  return {
    llr: floatsAt(kernel, llr, count),
    strength: floatsAt(kernel, strength, count),
    sums: {
      heard: doubles(heard, count + 1),
      expected: doubles(expected, count + 1),
      shared: doubles(shared, count + 1),
    },
    start: origin + start,
    step,
    hz: { mark: markCycles * INNER_RATE, space: spaceCycles * INNER_RATE },
    power: { mark, space, noise },
    frame: textStart < 0 ? undefined : { kind, start: textStart },
  };
}

/**
 * For each window of `windowBlocks`, four numbers: the complex amplitudes at two frequencies, given in cycles a sample.
 */
export function toneAmplitudes(
  front: FrontEnd,
  from: number,
  to: number,
  [first, second = first]: number[],
  windowBlocks = 1,
): Float32Array {
  const [kernel, samples] = load(front, from, to);
  const address = kernel.toneAmplitudes(samples, first, second, windowBlocks * BLOCK_SAMPLES);
  const windows = Math.floor((to - from) / windowBlocks);
  return floatsAt(kernel, address, 4 * windows);
}

/** The power in each bin, under a Hann window. The number of blocks is a power of two. */
export function powerSpectrum(front: FrontEnd, from: number, to: number): Float32Array {
  const [kernel, samples] = load(front, from, to);
  return floatsAt(kernel, kernel.spectrum(samples), samples);
}

/** `bins` is what `powerSpectrum` last gave. */
export function strongestBin(bins: Float32Array, first: number, last: number): number {
  return kernel!.strongestBin(bins.byteOffset, first, last);
}

/** The sum of the bins that reach `floor`, in all or part of what `powerSpectrum` last gave. */
export function sumAbove(bins: Float32Array, floor: number): number {
  return kernel!.sumAbove(bins.byteOffset, bins.length, floor);
}
