// Counts an input's samples against the clock, to find audio that was lost without a word, and a wrong sample rate.
//
// 1. Audio comes unevenly, and what is merely late catches up. So each window is judged by the least that it lags the
//    clock, against the window before.
// 2. A gap or a burst moves that once. A wrong rate moves it the same way in every window.
// 3. A stream that falls behind has only paused, and has lost nothing.
import type { InputListener } from './ports.js';

const WINDOW_MS = 5000;
/** So long that neither a stream's pauses nor its catching up can pass for a rate. */
const STREAM_WINDOW_MS = 30_000;
const LOST_MS = 500;
const WINDOWS = 4;
/** Far more than any crystal is off by, and half the step from 44100 to 48000. */
const TOLERANCE = 0.04;
/** Most of these must be within half the tolerance, so that a source on its edge does not raise and clear by turns. */
const CLEARING_WINDOWS = 12;

function describe(speed: number, rate: number): string {
  const measured = Math.round((speed * rate) / 100) * 100;
  // A command that runs far ahead is held back, so its true rate is not seen.
  const gives = speed > 1 ? `${measured} samples a second or more` : `about ${measured} samples a second`;
  return `it gives ${gives}, not ${rate}, so alerts may not be decoded. Check its rate, and that it is 16-bit mono`;
}

export function watchTiming(
  listener: InputListener,
  wrongRate: (reason?: string) => void,
  isStream: boolean,
): InputListener {
  const windowMs = isStream ? STREAM_WINDOW_MS : WINDOW_MS;
  let audioMs = 0;
  let windowEnd: number | undefined;
  /** The moment of least lag, in this window and in the one before. */
  let best: { timeMs: number; audioMs: number } | undefined;
  let earlier: typeof best;
  let speeds: number[] = [];

  function judgeWindow(rate: number): void {
    if (best && earlier) {
      const gainedMs = best.audioMs - earlier.audioMs - (best.timeMs - earlier.timeMs);
      if (!isStream && -gainedMs > LOST_MS) listener.lostSamples();
      const elapsedMs = Math.max(windowMs, best.timeMs - earlier.timeMs);
      speeds = [...speeds, 1 + gainedMs / elapsedMs].slice(-CLEARING_WINDOWS);
    }
    earlier = best;
    best = undefined;
    const recent = speeds.slice(-WINDOWS);
    const isFast = recent.every((speed) => speed > 1 + TOLERANCE);
    const isSlow = recent.every((speed) => speed < 1 - TOLERANCE);
    const good = speeds.filter((speed) => Math.abs(speed - 1) <= TOLERANCE / 2);
    if (recent.length === WINDOWS && (isFast || isSlow)) {
      wrongRate(describe(recent.reduce((sum, speed) => sum + speed) / WINDOWS, rate));
    } else if (good.length > CLEARING_WINDOWS / 2) wrongRate();
  }

  return {
    ...listener,
    up() {
      windowEnd = undefined;
      best = undefined;
      earlier = undefined;
      listener.up();
    },
    samples(samples, rate) {
      const timeMs = performance.now();
      windowEnd ??= timeMs + windowMs;
      if (timeMs >= windowEnd) {
        judgeWindow(rate);
        windowEnd = timeMs + windowMs;
      }
      audioMs += (1000 * samples.length) / rate;
      if (!best || timeMs - audioMs < best.timeMs - best.audioMs) best = { timeMs, audioMs };
      listener.samples(samples, rate);
    },
  };
}
