// PortAudio does not report every underrun, so the clock is asked too.

/** A sound server may take its audio in bursts, so only a wait of this many times the latency is proof. */
const STALL_LATENCIES = 2;

/** Returns a function to call as each block is taken. It answers whether the device must have run dry since the last. */
export function stallCheck(rate: number): (latencyFrames: number, nowMs: number) => boolean {
  let lastMs = Infinity;
  return (latencyFrames, nowMs) => {
    const waitedFrames = ((nowMs - lastMs) * rate) / 1000;
    lastMs = nowMs;
    return waitedFrames > STALL_LATENCIES * latencyFrames;
  };
}
