// A complex polyphase band-pass filter from the input rate to eight samples a bit.
// Sixteen-bit input is filtered as it is, which is twice as fast. From the first floats on, all input is made floats.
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
const FULL_SCALE: f32 = 32768;
/** What a coefficient of 1 is as an integer. No sum of products then passes 32 bits. */
const UNIT: f32 = 16384;

export const piece = floats(PIECE_SAMPLES + 8);
const input = floats(PIECE_SAMPLES + LEFTOVER_SAMPLES);
let coefficients: usize = 0;
let integerCoefficients: usize = 0;
let taps = 0;
/** Rounded up to the eight that are taken at a time. */
let integerTaps = 0;
/** A sample of `input` is two bytes, or four. */
let sampleShift = 1;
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
  integerTaps = (taps + 7) & ~7;
  coefficients = floats((2 * taps) << bits);
  integerCoefficients = floats(integerTaps << bits);
  return coefficients;
}

/** Call once the coefficients are written. Each rounding error is carried on, so that 0 Hz still sums to nothing. */
export function roundCoefficients(): void {
  for (let row = 0; row < 2 << phaseBits; row++) {
    const isImaginary = row & 1;
    const from = coefficients + (row >> 1) * taps * 8 + isImaginary * 16;
    const to = integerCoefficients + (row >> 1) * integerTaps * 4 + isImaginary * 16;
    let owed: f32 = 0;
    for (let tap = 0; tap < taps; tap++) {
      owed += UNIT * load<f32>(from + (2 * tap - (tap & 3)) * 4);
      store<i16>(to + (2 * tap - (tap & 7)) * 2, <i16>nearest(owed));
      owed -= nearest(owed);
    }
  }
}

function dropUsedInput(): usize {
  const used = positionTicks / TICKS;
  positionTicks -= used * TICKS;
  filled -= used;
  memory.copy(input, input + (used << sampleShift), filled << sampleShift);
  return input + (filled << sampleShift);
}

/** Goes backward, so that it may write over what it reads. */
function widen(from: usize, to: usize, count: i32): void {
  for (let i = count - 1; i >= 0; i--) store<f32>(to + (i << 2), <f32>load<i16>(from + (i << 1)) / FULL_SCALE);
}

export function takeIntegers(count: i32): void {
  const to = dropUsedInput();
  if (sampleShift === 1) memory.copy(to, piece, count << 1);
  else widen(piece, to, count);
  filled += count;
}

export function takeFloats(count: i32): void {
  if (sampleShift === 1) widen(input, input, filled);
  sampleShift = 2;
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

function integerPairSums(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** Two samples, from the input at `a` and `b`, as real A, real B, imaginary A and imaginary B. */
function filterFloats(a: usize, b: usize, phaseA: i32, phaseB: i32): v128 {
  let weightsA = coefficients + phaseA * taps * 8;
  let weightsB = coefficients + phaseB * taps * 8;
  let realA = f32x4.splat(0);
  let imaginaryA = realA;
  let realB = realA;
  let imaginaryB = realA;
  const end = a + taps * 4;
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
  return pairSums(pairSums(realA, realB), pairSums(imaginaryA, imaginaryB));
}

function filterIntegers(a: usize, b: usize, phaseA: i32, phaseB: i32): v128 {
  let weightsA = integerCoefficients + phaseA * integerTaps * 4;
  let weightsB = integerCoefficients + phaseB * integerTaps * 4;
  let realA = i32x4.splat(0);
  let imaginaryA = realA;
  let realB = realA;
  let imaginaryB = realA;
  const end = a + integerTaps * 2;
  do {
    const samplesA = v128.load(a);
    const samplesB = v128.load(b);
    realA = i32x4.add(realA, i32x4.dot_i16x8_s(samplesA, v128.load(weightsA)));
    imaginaryA = i32x4.add(imaginaryA, i32x4.dot_i16x8_s(samplesA, v128.load(weightsA, 16)));
    realB = i32x4.add(realB, i32x4.dot_i16x8_s(samplesB, v128.load(weightsB)));
    imaginaryB = i32x4.add(imaginaryB, i32x4.dot_i16x8_s(samplesB, v128.load(weightsB, 16)));
    a += 16;
    b += 16;
    weightsA += 32;
    weightsB += 32;
  } while (a < end);
  const sums = integerPairSums(integerPairSums(realA, realB), integerPairSums(imaginaryA, imaginaryB));
  return f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(1 / (UNIT * FULL_SCALE)));
}

export function filterBlock(block: i32): void {
  const shift = sampleShift;
  const first = input + ((positionTicks / TICKS) << shift);
  const phaseShift = FRACTION_BITS - phaseBits;
  const phaseMask = (1 << phaseBits) - 1;
  let position = <u32>(((<u64>(positionTicks % TICKS)) << FRACTION_BITS) / TICKS) + (1 << (phaseShift - 1));
  const start = (block & (RING_BLOCKS - 1)) * BLOCK_SAMPLES * 4;
  for (let out = start; out < start + BLOCK_SAMPLES * 4; out += 8) {
    const a = first + ((position >> FRACTION_BITS) << shift);
    const phaseA = (position >> phaseShift) & phaseMask;
    position += stepFixed;
    const b = first + ((position >> FRACTION_BITS) << shift);
    const phaseB = (position >> phaseShift) & phaseMask;
    position += stepFixed;
    const sums = shift === 1 ? filterIntegers(a, b, phaseA, phaseB) : filterFloats(a, b, phaseA, phaseB);
    v128.store64_lane(real + out, sums, 0);
    v128.store64_lane(imaginary + out, sums, 1);
  }
  positionTicks += BLOCK_SAMPLES * stepTicks;
}
