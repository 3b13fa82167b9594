// Soft decisions through a channel that smears bits together (max-log BCJR). The nearest lags are searched in full;
// later echoes are cancelled with the decisions just made, as in a decision-feedback equaliser.
import type { Channel } from './channel.js';
import type { Complexes, Pair } from './units.js';

/** A channel's lags start with these. Bit j of a branch is the bit at NEAR_LAGS[j]. */
export const NEAR_LAGS = [-1, 0, 1, 2];
const BRANCHES = 1 << NEAR_LAGS.length;
const STATES = BRANCHES / 2;

function branchMeans({ taps }: Channel): Float64Array {
  const means = new Float64Array(4 * BRANCHES);
  for (let i = 0; i < means.length; i++) {
    means[i] = taps[taps.length - 4 + (i & 3)];
    for (let j = 0; j < NEAR_LAGS.length; j++) means[i] += ((i >> (2 + j)) & 1 ? 1 : -1) * taps[4 * j + (i & 3)];
  }
  return means;
}

/** `bits` are the last round's decisions, from -1 to 1. Returns the log of the odds that each bit is a mark. */
export function searchTrellis(heard: Pair<Complexes>, noise: Pair<Float64Array>, channel: Channel, bits: Float64Array): Float64Array {
  const { lags, taps } = channel;
  const count = bits.length, means = branchMeans(channel), decided = bits.slice();
  const costs = new Float64Array(count * BRANCHES), forward = new Float64Array((count + 1) * STATES);
  for (let i = 0; i < count; i++) {
    let markX = heard.mark[2 * i], markY = heard.mark[2 * i + 1], spaceX = heard.space[2 * i], spaceY = heard.space[2 * i + 1];
    for (let tap = NEAR_LAGS.length; tap < lags.length; tap++) {
      const at = i - lags[tap], bit = at >= 0 && at < count ? decided[at] : 0;
      markX -= bit * taps[4 * tap];
      markY -= bit * taps[4 * tap + 1];
      spaceX -= bit * taps[4 * tap + 2];
      spaceY -= bit * taps[4 * tap + 3];
    }
    const markWeight = 1 / noise.mark[i], spaceWeight = 1 / noise.space[i];
    let ifSpace = Infinity, ifMark = Infinity;
    for (let branch = 0; branch < BRANCHES; branch++) {
      const at = 4 * branch, next = (i + 1) * STATES + (branch & (STATES - 1));
      const cost = markWeight * ((markX - means[at]) ** 2 + (markY - means[at + 1]) ** 2) + spaceWeight * ((spaceX - means[at + 2]) ** 2 + (spaceY - means[at + 3]) ** 2);
      const path = forward[i * STATES + (branch >> 1)] + cost;
      costs[i * BRANCHES + branch] = cost;
      if (branch < STATES || path < forward[next]) forward[next] = path;
      if (branch < STATES) ifSpace = Math.min(ifSpace, path);
      else ifMark = Math.min(ifMark, path);
    }
    if (i >= 2 && bits[i - 2] !== 0) decided[i - 2] = Math.tanh((ifSpace - ifMark) / 2);
  }

  const llr = new Float64Array(count), backward = new Float64Array((count + 1) * STATES);
  for (let i = count - 1; i >= 0; i--) {
    let ifSpace = Infinity, ifMark = Infinity;
    for (let branch = 0; branch < BRANCHES; branch++) {
      const state = i * STATES + (branch >> 1);
      const rest = costs[i * BRANCHES + branch] + backward[(i + 1) * STATES + (branch & (STATES - 1))];
      if ((branch & 1) === 0 || rest < backward[state]) backward[state] = rest;
      if (branch & 2) ifMark = Math.min(ifMark, forward[state] + rest);
      else ifSpace = Math.min(ifSpace, forward[state] + rest);
    }
    llr[i] = ifSpace - ifMark;
  }
  return llr;
}
