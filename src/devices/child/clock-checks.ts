// Holds a device against the clock. One with no clock of its own, like ALSA's "null", would take a whole core and swallow
// alerts. And PortAudio does not report every underrun.
import { paceKeeper } from '../raw-stream.js';

const PROOF_MS = 200;
const HIGHEST_SPEED = 1.5;
/** A sound server may take its audio in bursts, so only a wait of this many times the latency is proof. */
const STALL_LATENCIES = 2;

/**
 * Returns a function that is told of frames as they pass, and of how many the device may rightly be ahead by.
 * It answers whether the device has yet kept to real time, and throws once it plainly does not.
 */
export function realTimeCheck(rate: number): (frames: number, bufferedFrames: number) => boolean {
  const aheadMs = paceKeeper(rate);
  let startMs: number | undefined;
  let passedFrames = 0;
  let proven = false;
  return (frames, bufferedFrames) => {
    if (aheadMs(frames) > 0) throw new Error('it runs faster than real time, so it is not a sound card');
    if (proven) return true;
    startMs ??= performance.now();
    const elapsedMs = performance.now() - startMs;
    passedFrames += frames;
    proven = elapsedMs >= PROOF_MS && passedFrames <= 2 * bufferedFrames + (HIGHEST_SPEED * elapsedMs * rate) / 1000;
    return proven;
  };
}

/** Returns a function to call as each block is taken. It answers whether the device must have run dry since the last. */
export function stallCheck(rate: number): (latencyFrames: number, nowMs: number) => boolean {
  let lastMs = Infinity;
  return (latencyFrames, nowMs) => {
    const waitedFrames = ((nowMs - lastMs) * rate) / 1000;
    lastMs = nowMs;
    return waitedFrames > STALL_LATENCIES * latencyFrames;
  };
}
