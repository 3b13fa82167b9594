// Finds samples that were lost without a word, as by a command or a sound server, by counting them against the clock.
import type { SourceListener } from './ports.js';

const WINDOW_MS = 5000;
const SHORTFALL_MS = 500;

/**
 * Audio that is merely late catches up, so what counts is the least that it lags in a window, against the window
 * before.
 */
export function watchShortfall(listener: SourceListener, now: () => number = () => performance.now()): SourceListener {
  let audioMs = 0;
  let windowEnd: number | undefined;
  let leastLagMs = Infinity;
  let earlierLagMs = Infinity;
  return {
    up() {
      windowEnd = undefined;
      leastLagMs = Infinity;
      earlierLagMs = Infinity;
      listener.up();
    },
    down: (reason) => listener.down(reason),
    lostSamples: (isLong) => listener.lostSamples(isLong),
    samples(samples, rate) {
      const time = now();
      windowEnd ??= time + WINDOW_MS;
      if (time >= windowEnd) {
        if (leastLagMs - earlierLagMs > SHORTFALL_MS) listener.lostSamples();
        earlierLagMs = leastLagMs;
        leastLagMs = Infinity;
        windowEnd = time + WINDOW_MS;
      }
      audioMs += (1000 * samples.length) / rate;
      leastLagMs = Math.min(leastLagMs, time - audioMs);
      listener.samples(samples, rate);
    },
  };
}
