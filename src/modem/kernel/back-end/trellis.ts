// Soft decisions through a channel that smears bits together (max-log BCJR). The nearest lags are searched in full;
// later echoes are canceled with the decisions just made, as in a decision-feedback equalizer.
import { EchoModel, PAD } from './echo-model';
import { markChance } from './detector';
import { add, all, div, mul, power, Quads, quads, Reals, reals, scaled, sub, sumOf } from './quads';

/** A channel's lags start with -1, 0, 1 and 2. Bit j of a branch is the bit at the jth of them. */
export const NEAR_LAGS = 4;
const BRANCHES = 1 << NEAR_LAGS;
const STATES = BRANCHES / 2;

/** With room for `more`, so that the list never moves into scratch memory. */
export function nearLags(more: i32): i32[] {
  const lags = new Array<i32>(NEAR_LAGS + more);
  lags.length = 0;
  for (let lag = -1; lags.length < NEAR_LAGS; lag++) lags.push(lag);
  return lags;
}

function branchMeans(taps: Quads): Quads {
  const means = quads(BRANCHES);
  for (let branch = 0; branch < BRANCHES; branch++) {
    means[branch] = taps[taps.length - 1];
    for (let j = 0; j < NEAR_LAGS; j++) means[branch] = add(means[branch], scaled(taps[j], (branch >> j) & 1 ? 1 : -1));
  }
  return means;
}

function lower(a: f32, b: f32): f32 {
  return f32x4.extract_lane(f32x4.pmin(all(a), all(b)), 0);
}

/** `bits` are the last round's decisions, padded. Writes the log of the odds that each bit is a mark into `llr`. */
export function searchTrellis(heard: Quads, noise: Quads, model: EchoModel, bits: Reals, llr: Reals): void {
  const count = heard.length;
  const lags = model.lags;
  const means = branchMeans(model.taps);
  const decided = bits.slice<Reals>();
  const costs = reals(count * BRANCHES);
  const forward = reals((count + 1) * STATES);
  let floor: f32 = 0;
  for (let i = 0; i < count; i++) {
    let near = heard[i];
    for (let tap = NEAR_LAGS; tap < lags.length; tap++) {
      near = sub(near, scaled(model.taps[tap], decided[PAD + i - lags[tap]]));
    }
    const weight = div(all(1), noise[i]);
    // Costs count from the best path so far, or their sum would outgrow the precision.
    for (let branch = 0; branch < BRANCHES; branch++) {
      costs[i * BRANCHES + branch] = sumOf(mul(weight, power(sub(near, means[branch])))) - floor;
    }
    let ifSpace = f32.MAX_VALUE;
    let ifMark = f32.MAX_VALUE;
    for (let state = 0; state < STATES; state++) {
      const afterSpace = forward[i * STATES + (state >> 1)] + costs[i * BRANCHES + state];
      const afterMark = forward[i * STATES + ((STATES + state) >> 1)] + costs[i * BRANCHES + STATES + state];
      forward[(i + 1) * STATES + state] = lower(afterSpace, afterMark);
      ifSpace = lower(ifSpace, afterSpace);
      ifMark = lower(ifMark, afterMark);
    }
    floor = lower(ifSpace, ifMark);
    if (bits[PAD + i - 2] !== 0) decided[PAD + i - 2] = 2 * markChance(ifSpace - ifMark) - 1;
  }

  const backward = reals((count + 1) * STATES);
  for (let i = count - 1; i >= 0; i--) {
    let ifSpace = f32.MAX_VALUE;
    let ifMark = f32.MAX_VALUE;
    for (let state = 0; state < STATES; state++) {
      const branch = i * BRANCHES + 2 * state;
      const next = (i + 1) * STATES + ((2 * state) & (STATES - 1));
      const rest = lower(costs[branch] + backward[next], costs[branch + 1] + backward[next + 1]);
      backward[i * STATES + state] = rest;
      if (state & 1) ifMark = lower(ifMark, forward[i * STATES + state] + rest);
      else ifSpace = lower(ifSpace, forward[i * STATES + state] + rest);
    }
    llr[i] = ifSpace - ifMark;
  }
}
