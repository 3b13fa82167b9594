// Finds where bursts may start, whatever the true rate: the sound rises out of a pause, and keeps a steady amplitude.
import type { Samples } from '../audio/pcm.js';

/** At 192 kHz a window holds eight cycles of a tone. At 8 kHz a pause holds seven windows, and a header six. */
const WINDOW_SAMPLES = 1024;
const STRETCH_WINDOWS = 6;
const MIN_RISE = 1.5;
/** The fourth moment over the square of the second: 1.5 for a clean burst, 3 for noise, and more for speech. */
const MAX_KURTOSIS = 2.8;
const MOST_TRIED = 4;
const LEAD_WINDOWS = 2;

export interface LikelyBurst {
  /** From `lead` samples before the rise, to the end of the audio. */
  samples: Samples;
  lead: number;
  kurtosis: number;
}

function moments(samples: Samples, from: number): { second: number; fourth: number } {
  let offset = 0;
  for (let i = from; i < from + WINDOW_SAMPLES; i++) offset += samples[i];
  offset /= WINDOW_SAMPLES;
  let second = 0;
  let fourth = 0;
  for (let i = from; i < from + WINDOW_SAMPLES; i++) {
    const square = (samples[i] - offset) ** 2;
    second += square;
    fourth += square * square;
  }
  return { second, fourth };
}

function onsetsIn(samples: Samples): LikelyBurst[] {
  const length = Math.floor(samples.length / WINDOW_SAMPLES);
  const windows = Array.from({ length }, (_, index) => moments(samples, index * WINDOW_SAMPLES));
  const found: LikelyBurst[] = [];
  for (let at = 0; at + STRETCH_WINDOWS < length; at++) {
    // The window at `at` may hold the edge.
    const stretch = windows.slice(at + 1, at + 1 + STRETCH_WINDOWS);
    const before = Math.max(0, ...windows.slice(Math.max(0, at - STRETCH_WINDOWS / 2), at).map(({ second }) => second));
    if (stretch.some(({ second }) => second <= MIN_RISE * before)) continue;
    const sumOf = (moment: 'second' | 'fourth'): number => stretch.reduce((sum, window) => sum + window[moment], 0);
    const kurtosis = (STRETCH_WINDOWS * WINDOW_SAMPLES * sumOf('fourth')) / sumOf('second') ** 2;
    if (kurtosis > MAX_KURTOSIS) continue;
    const from = Math.max(0, at - LEAD_WINDOWS) * WINDOW_SAMPLES;
    found.push({ samples: samples.subarray(from), lead: (LEAD_WINDOWS + 1) * WINDOW_SAMPLES, kurtosis });
    at += STRETCH_WINDOWS;
  }
  return found;
}

/** The few likeliest on any channel, best first. */
export function likelyBursts(channels: Samples[]): LikelyBurst[] {
  const all = channels.flatMap(onsetsIn);
  return all.sort((a, b) => a.kurtosis - b.kurtosis).slice(0, MOST_TRIED);
}
