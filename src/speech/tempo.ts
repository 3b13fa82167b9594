// Faster speech at the same pitch, from any engine. It overlaps short frames of the original, each taken from where
// its waveform best continues the last (WSOLA).
// Quickening speech that is already made needs no second synthesis.
import { FULL_SCALE } from '../audio/pcm.js';
import type { Tape } from '../audio/tape.js';
import type { Steps } from '../work/queue.js';

const HOP_SECONDS = 0.0125;
/** To either side, so that the search spans a whole period of a low voice. */
const REACH_SECONDS = 0.007;
/** The search looks at no more samples a second than this. */
const SEARCH_RATE = 8000;

/** The start of the stretch of `region` that is most like `model`. */
function bestMatch(region: Int16Array, model: Int16Array, step: number): number {
  let best = { start: 0, score: -Infinity };
  for (let start = 0; start + model.length <= region.length; start += step) {
    let product = 0;
    let energy = 1;
    for (let i = 0; i < model.length; i += step) {
      product += model[i] * region[start + i];
      energy += region[start + i] ** 2;
    }
    const score = product / Math.sqrt(energy);
    if (score > best.score) best = { start, score };
  }
  return best.start;
}

/** Fills `quick` with the speech, played `speed` times as fast. */
export function* quicken(speech: Tape, speed: number, quick: Float32Array): Steps {
  const hop = Math.round(HOP_SECONDS * speech.rate);
  const reach = speed > 1 ? Math.round(REACH_SECONDS * speech.rate) : 0;
  const step = Math.max(1, Math.floor(speech.rate / SEARCH_RATE));
  let continuation = 0;
  for (let at = 0; at < quick.length; at += hop) {
    const due = Math.round(at * speed);
    const from = Math.max(0, due - reach);
    const model = speech.view(continuation, continuation + hop);
    const region = speech.view(from, due + reach + hop);
    const start = bestMatch(region, model, step);
    for (let i = 0; i < Math.min(hop, quick.length - at); i++) {
      quick[at + i] = (model[i] + (region[start + i] - model[i]) * (i / hop)) / FULL_SCALE;
    }
    continuation = from + start + hop;
    yield;
  }
}
