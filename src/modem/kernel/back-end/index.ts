// The work that is done on a stored stretch of samples, in AssemblyScript with SIMD. stages/back-end.ts is its only
// caller. It keeps no state: each call frees all that the last one returned.
// In TypeScript, compiling and allocating for a few bursts cost more than filtering an hour of audio.
import { PreambleTiming } from './bit-clock';
import { amplitudes, evenEdges, runningSums, sampleAt } from './correlator';
import { demodulate } from './demodulator';
import { ToneLevels } from './levels';
import { along, markOf, Quads, quads, Reals, reals, scaled, sumOf, times, turned } from './quads';
import { powerSpectrum } from './spectrum';

export { imaginary, real } from './correlator';

/** Levels are measured on the bits that every burst has: the shortest preamble, and the shortest text of its kind. */
const PREAMBLE_BITS = 8 * 4;
const EOM_BITS = 8 * 4;
const HEADER_BITS = 8 * 42;

/** Running sums over the bits of the real part of a times the conjugate of b, on both tones. */
function productSums(a: Quads, b: Quads): StaticArray<f64> {
  const sums = new StaticArray<f64>(a.length + 1);
  for (let i = 0; i < a.length; i++) sums[i + 1] = sums[i] + sumOf(along(a[i], b[i]));
  return sums;
}

function address<T>(array: T): f64 {
  return <f64>changetype<usize>(array);
}

/** Returns the numbers that stages/back-end.ts names, in its order. */
export function readBits(
  samples: i32,
  sightingBlocks: i32,
  sightingClock: f64,
  sightingEdge: f64,
  isPromising: bool,
): StaticArray<f64> {
  heap.reset();
  const result = demodulate(samples, new PreambleTiming(sightingBlocks, sightingClock, sightingEdge), isPromising);
  const detection = result.detection;
  const clock = result.clock;
  const frame = result.frame;
  const start = frame ? frame.start : -1;
  const isHeader = frame ? frame.isHeader : false;
  const levels = new ToneLevels(detection, start - PREAMBLE_BITS, start + (isHeader ? HEADER_BITS : EOM_BITS));
  const scale = <f64>result.gain * result.gain;
  return [
    clock.count,
    clock.start,
    clock.step,
    result.mark,
    result.space,
    start,
    <f64>isHeader,
    levels.mark / scale,
    levels.space / scale,
    levels.noise / scale,
    address(detection.llr),
    address(detection.strength),
    address(productSums(detection.heard, detection.heard)),
    address(productSums(detection.expected, detection.expected)),
    address(productSums(detection.heard, detection.expected)),
  ];
}

/** The complex amplitudes of two tones in each window. */
export function toneAmplitudes(samples: i32, first: f64, second: f64, windowSamples: i32): Quads {
  heap.reset();
  return amplitudes(runningSums(samples, first, second, 1), evenEdges(0, windowSamples, samples / windowSamples));
}

/** The power in each bin, under a Hann window. The number of samples is a power of two. */
export function spectrum(samples: i32): Reals {
  heap.reset();
  const tapered = quads(samples);
  const step = turned(1.0 / samples, 0);
  let turn = turned(0, 0);
  for (let i = 0; i < samples; i++) {
    tapered[i] = scaled(sampleAt(i), (1 - markOf(turn)) / 2);
    turn = times(turn, step);
  }
  const bins = powerSpectrum(tapered, samples);
  const result = reals(samples);
  for (let i = 0; i < samples; i++) result[i] = markOf(bins[i]);
  return result;
}

export function strongestBin(bins: Reals, first: i32, last: i32): i32 {
  let best = first;
  let most = bins[first];
  for (let bin = first + 1; bin <= last; bin++) {
    if (!(bins[bin] > most)) continue;
    best = bin;
    most = bins[bin];
  }
  return best;
}

export function sumAbove(bins: usize, count: i32, floor: f64): f64 {
  let sum = 0.0;
  for (let i = 0; i < count; i++) {
    const power = <f64>load<f32>(bins + (i << 2));
    if (power >= floor) sum += power;
  }
  return sum;
}
