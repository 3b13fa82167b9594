// What a filter, an echo or a room does to the bits. Mark and space both hold whole cycles a bit, so each tone's amplitude
// in a bit is a constant plus a weighted sum of the bits around it. The weights are fitted by least squares.
import type { Complexes, Pair } from './units.js';

/** Echoes are looked for from this many bits early (a codec's) to this many late: 0.18 s. */
const EARLIEST_LAG = -3;
const LATEST_LAG = 96;
const LAGS_A_ROUND = 5;
/** An echo explains this many times what chance would. */
const SIGNIFICANCE = 4;
const RIDGE = 1e-3;

/** Four numbers for each lag, then four for the constant: mark and space, real and imaginary. */
export interface Channel {
  lags: number[];
  taps: Float64Array;
}

/** Bits are from -1 to 1, and 0 outside the burst. */
function delayed(bits: Float64Array, lag: number): Float64Array {
  const result = new Float64Array(bits.length);
  if (lag < bits.length) result.set(bits.subarray(Math.max(0, -lag), bits.length - Math.max(0, lag)), Math.max(0, lag));
  return result;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function times(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

/** The four parts as separate series. */
function parts({ mark, space }: Pair<Complexes>): Float64Array[] {
  return [0, 1, 2, 3].map((part) => {
    const tone = part < 2 ? mark : space, series = new Float64Array(tone.length / 2);
    for (let i = 0; i < series.length; i++) series[i] = tone[2 * i + (part & 1)];
    return series;
  });
}

/** Gauss-Jordan elimination, which needs no pivoting on normal equations. Each row ends with its right-hand sides. */
function solve(rows: Float64Array[]): void {
  for (const [at, pivot] of rows.entries()) {
    const scale = 1 / pivot[at];
    for (let j = at; j < pivot.length; j++) pivot[j] *= scale;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[at];
      for (let j = at; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
}

export function fitChannel(heard: Pair<Complexes>, bits: Float64Array, weights: Float64Array, lags: number[]): Channel {
  const columns = [...lags.map((lag) => delayed(bits, lag)), new Float64Array(bits.length).fill(1)];
  const all = [...columns, ...parts(heard)];
  const rows = columns.map(() => new Float64Array(all.length));
  for (const [i, row] of rows.entries()) {
    const column = times(columns[i], weights);
    for (let j = 0; j < all.length; j++) row[j] = j < i ? rows[j][i] : dot(column, all[j]);
    row[i] = row[i] * (1 + RIDGE) + 1e-30;
  }
  solve(rows);
  return { lags, taps: Float64Array.from(rows.flatMap((row) => [...row.subarray(-4)])) };
}

/** What the channel makes of the bits. */
export function respond({ lags, taps }: Channel, bits: Float64Array): Pair<Complexes> {
  const mark = new Float64Array(2 * bits.length), space = new Float64Array(2 * bits.length);
  for (let tap = 0; tap <= lags.length; tap++) {
    const column = tap < lags.length ? delayed(bits, lags[tap]) : new Float64Array(bits.length).fill(1);
    for (let i = 0; i < bits.length; i++) {
      mark[2 * i] += taps[4 * tap] * column[i];
      mark[2 * i + 1] += taps[4 * tap + 1] * column[i];
      space[2 * i] += taps[4 * tap + 2] * column[i];
      space[2 * i + 1] += taps[4 * tap + 3] * column[i];
    }
  }
  return { mark, space };
}

/** The further lags at which the bits show most plainly in what the channel leaves unexplained. */
export function findEchoes(errors: Pair<Complexes>, bits: Float64Array, weights: Float64Array, known: number[]): number[] {
  const series = parts(errors).map((part) => times(part, weights));
  const chance = series.reduce((sum, part) => sum + dot(part, part), 0);
  const found: { lag: number; power: number }[] = [];
  for (let lag = EARLIEST_LAG; lag <= Math.min(LATEST_LAG, bits.length / 4); lag++) {
    if (known.includes(lag)) continue;
    const column = delayed(bits, lag);
    const power = series.reduce((sum, part) => sum + dot(part, column) ** 2, 0);
    if (power > SIGNIFICANCE * chance) found.push({ lag, power });
  }
  return found.sort((a, b) => b.power - a.power).slice(0, LAGS_A_ROUND).map(({ lag }) => lag);
}
