// Faster speech at the same pitch, from any engine. It overlaps short frames of the original, each taken from where
// its waveform best continues the last (WSOLA).
import type { Steps } from '../work/queue.js';

const HOP_SECONDS = 0.0125;
/** To either side, so that the search spans a whole period of a low voice. */
const REACH_SECONDS = 0.007;
/** The search looks at no more samples a second than this. */
const SEARCH_RATE = 8000;

/** The start, from `from` to `to`, of the stretch that is most like the one at `model`. */
function bestMatch(samples: Float32Array, model: number, from: number, to: number, hop: number, step: number): number {
  let best = { start: from, score: -Infinity };
  for (let start = from; start <= to; start += step) {
    let product = 0;
    let energy = 1e-9;
    for (let i = 0; i < hop; i += step) {
      product += samples[model + i] * samples[start + i];
      energy += samples[start + i] ** 2;
    }
    const score = product / Math.sqrt(energy);
    if (score > best.score) best = { start, score };
  }
  return best.start;
}

/** The result is `speed` times shorter, rounded down. */
export function* quicken(samples: Float32Array, rate: number, speed: number): Steps<Float32Array> {
  if (speed <= 1) return samples;
  const hop = Math.round(HOP_SECONDS * rate);
  const reach = Math.round(REACH_SECONDS * rate);
  const step = Math.max(1, Math.floor(rate / SEARCH_RATE));
  const padded = new Float32Array(samples.length + reach + 2 * hop);
  padded.set(samples);
  const quick = new Float32Array(Math.floor(samples.length / speed));
  let continuation = 0;
  for (let at = 0; at < quick.length; at += hop) {
    const due = Math.round(at * speed);
    const start = bestMatch(padded, continuation, Math.max(0, due - reach), due + reach, hop, step);
    for (let i = 0; i < Math.min(hop, quick.length - at); i++) {
      quick[at + i] = padded[continuation + i] * (1 - i / hop) + padded[start + i] * (i / hop);
    }
    continuation = start + hop;
    yield;
  }
  return quick;
}
