// A complex polyphase band-pass filter from the input rate to eight samples a bit.
import { BLOCK_SAMPLES, INNER_RATE, RING_BLOCKS } from '../constants.generated';
import { floats, imaginary, real } from './memory';

export const PIECE_SAMPLES = 16384;
/** Room for what is left over from the last piece: less than four blocks and one filter, at the highest rate. */
const LEFTOVER_SAMPLES = 12288;
/** The inner rate is 25000/6 Hz, so positions counted in 1/25000 of an input sample are exact for ever. */
const RATE_DENOMINATOR = 6;
const TICKS = <i32>(RATE_DENOMINATOR * INNER_RATE + 0.5);
const FRACTION_BITS = 20;
/** Beyond these a sample is no sound: it would overflow, or slow the arithmetic as a denormal. */
const LOUDEST: f32 = 1e6;
const QUIETEST: f32 = 1e-9;

export const piece = floats(PIECE_SAMPLES + 8);
const input = floats(PIECE_SAMPLES + LEFTOVER_SAMPLES);
let coefficients: usize = 0;
let taps = 0;
let phaseBits = 0;
let stepTicks = 0;
let stepFixed: u32 = 0;
let filled = 0;
let positionTicks = 0;

/** Returns where the caller is to write the coefficients: for each phase, four real then four imaginary in turn. */
export function configure(rate: i32, tapCount: i32, bits: i32): usize {
  taps = tapCount;
  phaseBits = bits;
  stepTicks = rate * RATE_DENOMINATOR;
  stepFixed = <u32>(((<u64>stepTicks) << FRACTION_BITS) / TICKS);
  filled = taps / 2 - 1;
  coefficients = floats((2 * taps) << bits);
  return coefficients;
}

function dropUsedInput(): usize {
  const used = positionTicks / TICKS;
  positionTicks -= used * TICKS;
  filled -= used;
  memory.copy(input, input + (used << 2), filled << 2);
  return input + (filled << 2);
}

export function takeIntegers(count: i32): void {
  let to = dropUsedInput();
  const scale = f32x4.splat(1.0 / 32768);
  for (let from = piece, end = piece + (count << 1); from < end; from += 16, to += 32) {
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from)), scale));
    v128.store(to, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(from, 8)), scale), 16);
  }
  filled += count;
}

export function takeFloats(count: i32): void {
  let to = dropUsedInput();
  const loudest = f32x4.splat(LOUDEST);
  const quietest = f32x4.splat(QUIETEST);
  for (let from = piece, end = piece + (count << 2); from < end; from += 16, to += 16) {
    const samples = v128.load(from);
    const size = f32x4.abs(samples);
    // NaN fails both comparisons.
    v128.store(to, v128.and(samples, v128.and(f32x4.lt(size, loudest), f32x4.gt(size, quietest))));
  }
  filled += count;
}

export function hasBlocks(count: i32): bool {
  return (positionTicks + count * BLOCK_SAMPLES * stepTicks) / TICKS + taps < filled;
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

function pairSums(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

export function filterBlock(block: i32): void {
  const first = input + ((positionTicks / TICKS) << 2);
  const phaseShift = FRACTION_BITS - phaseBits;
  const phaseMask = (1 << phaseBits) - 1;
  const bytes = taps << 2;
  let position = <u32>(((<u64>(positionTicks % TICKS)) << FRACTION_BITS) / TICKS) + (1 << (phaseShift - 1));
  const start = (block & (RING_BLOCKS - 1)) * BLOCK_SAMPLES * 4;
  for (let out = start; out < start + BLOCK_SAMPLES * 4; out += 8) {
    let a = first + ((position >> FRACTION_BITS) << 2);
    let weightsA = coefficients + ((position >> phaseShift) & phaseMask) * bytes * 2;
    position += stepFixed;
    let b = first + ((position >> FRACTION_BITS) << 2);
    let weightsB = coefficients + ((position >> phaseShift) & phaseMask) * bytes * 2;
    position += stepFixed;
    let realA = f32x4.splat(0);
    let imaginaryA = realA;
    let realB = realA;
    let imaginaryB = realA;
    const end = a + bytes;
    do {
      const a0 = v128.load(a);
      const a1 = v128.load(a, 16);
      const a2 = v128.load(a, 32);
      realA = addProduct(realA, a0, v128.load(weightsA));
      realA = addProduct(realA, a1, v128.load(weightsA, 32));
      realA = addProduct(realA, a2, v128.load(weightsA, 64));
      imaginaryA = addProduct(imaginaryA, a0, v128.load(weightsA, 16));
      imaginaryA = addProduct(imaginaryA, a1, v128.load(weightsA, 48));
      imaginaryA = addProduct(imaginaryA, a2, v128.load(weightsA, 80));
      const b0 = v128.load(b);
      const b1 = v128.load(b, 16);
      const b2 = v128.load(b, 32);
      realB = addProduct(realB, b0, v128.load(weightsB));
      realB = addProduct(realB, b1, v128.load(weightsB, 32));
      realB = addProduct(realB, b2, v128.load(weightsB, 64));
      imaginaryB = addProduct(imaginaryB, b0, v128.load(weightsB, 16));
      imaginaryB = addProduct(imaginaryB, b1, v128.load(weightsB, 48));
      imaginaryB = addProduct(imaginaryB, b2, v128.load(weightsB, 80));
      a += 48;
      b += 48;
      weightsA += 96;
      weightsB += 96;
    } while (a < end);
    const sums = pairSums(pairSums(realA, realB), pairSums(imaginaryA, imaginaryB));
    v128.store64_lane(real + out, sums, 0);
    v128.store64_lane(imaginary + out, sums, 1);
  }
  positionTicks += BLOCK_SAMPLES * stepTicks;
}
