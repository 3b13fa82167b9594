// What a filter, an echo or a room does to the bits. Mark and space both hold whole cycles a bit, so each tone's
// amplitude in a bit is a constant plus a weighted sum of the bits around it. The weights are fitted by least squares.
import { add, all, mul, power, Quads, quads, Reals, reals, scaled, sub, sumOf, TINY } from './quads';

/** Echoes are looked for from this many bits early (a codec's) to this many late: 0.18 s. */
const EARLIEST_LAG = -3;
const LATEST_LAG = 96;
export const LAGS_A_ROUND = 5;
/** An echo explains this many times what chance would. */
const SIGNIFICANCE: f32 = 4;
const RIDGE: f32 = 1e-3;
/** A series of bits has this many zeros at each end, so that any lag can be read without a check. */
export const PAD = LATEST_LAG + 4;

/** A tap for each lag, then the constant. */
export class EchoModel {
  constructor(
    public lags: i32[],
    public taps: Quads,
  ) {}
}

function dot(a: Reals, b: Reals, bFrom: i32, count: i32): f32 {
  let sum = all(0);
  for (let i = 0; i < count; i += 4) {
    sum = add(sum, mul(v128.load(changetype<usize>(a) + 4 * i), v128.load(changetype<usize>(b) + 4 * (bFrom + i))));
  }
  return sumOf(sum) + f32x4.extract_lane(sum, 1) + f32x4.extract_lane(sum, 3);
}

function correlate(series: Quads, factors: Reals, from: i32): v128 {
  let sum = all(0);
  for (let i = 0; i < series.length; i++) sum = add(sum, scaled(series[i], factors[from + i]));
  return sum;
}

/** Gauss-Jordan elimination, which needs no pivoting on normal equations. The solution replaces `sides`. */
function solve(matrix: Reals, sides: Quads): void {
  const size = sides.length;
  for (let at = 0; at < size; at++) {
    const scale: f32 = 1 / matrix[at * size + at];
    for (let j = at; j < size; j++) matrix[at * size + j] *= scale;
    sides[at] = scaled(sides[at], scale);
    for (let row = 0; row < size; row++) {
      if (row === at) continue;
      const factor = matrix[row * size + at];
      for (let j = at; j < size; j++) matrix[row * size + j] -= factor * matrix[at * size + j];
      sides[row] = sub(sides[row], scaled(sides[at], factor));
    }
  }
}

/** `bits` are from -1 to 1, and padded. */
export function fitEchoModel(heard: Quads, bits: Reals, weights: Reals, lags: i32[]): EchoModel {
  const count = heard.length;
  const size = lags.length + 1;
  const matrix = reals(size * size);
  const taps = quads(size);
  const column = reals(count + 4);
  const ones = reals(count + 4).fill(1);
  for (let row = 0; row < size; row++) {
    for (let i = 0; i < count; i++) column[i] = weights[i] * (row < lags.length ? bits[PAD + i - lags[row]] : 1);
    taps[row] = correlate(heard, column, 0);
    for (let j = row; j < size; j++) {
      const product = j < lags.length ? dot(column, bits, PAD - lags[j], count) : dot(column, ones, 0, count);
      matrix[row * size + j] = product;
      matrix[j * size + row] = j === row ? product * (1 + RIDGE) + TINY : product;
    }
  }
  solve(matrix, taps);
  return new EchoModel(lags, taps);
}

/** What the channel makes of the bits. */
export function respond(model: EchoModel, bits: Reals): Quads {
  const lags = model.lags;
  const response = quads(bits.length - 2 * PAD);
  for (let i = 0; i < response.length; i++) {
    let sum = model.taps[lags.length];
    for (let tap = 0; tap < lags.length; tap++) sum = add(sum, scaled(model.taps[tap], bits[PAD + i - lags[tap]]));
    response[i] = sum;
  }
  return response;
}

/** The further lags at which the bits show most plainly in what the channel leaves unexplained. */
export function findEchoes(heard: Quads, response: Quads, bits: Reals, weights: Reals, known: i32[]): i32[] {
  const errors = quads(heard.length);
  const strengths = reals(LATEST_LAG - EARLIEST_LAG + 1);
  let chance: f32 = 0;
  for (let i = 0; i < errors.length; i++) {
    errors[i] = scaled(sub(heard[i], response[i]), weights[i]);
    chance += sumOf(power(errors[i]));
  }
  for (let lag = EARLIEST_LAG; lag <= min(LATEST_LAG, errors.length / 4); lag++) {
    if (!known.includes(lag)) strengths[lag - EARLIEST_LAG] = sumOf(power(correlate(errors, bits, PAD - lag)));
  }
  const found: i32[] = [];
  while (found.length < LAGS_A_ROUND) {
    let best = 0;
    for (let i = 1; i < strengths.length; i++) if (strengths[i] > strengths[best]) best = i;
    if (!(strengths[best] > SIGNIFICANCE * chance)) break;
    found.push(best + EARLIEST_LAG);
    strengths[best] = 0;
  }
  return found;
}
