// What any stream of raw samples needs: whole frames, and a check that it keeps to real time.

/** Returns a function that turns bytes, however they are cut, into whole frames of signed 16-bit samples. */
export function frameReader(channels: number): (bytes: Buffer) => Int16Array {
  let rest: Buffer = Buffer.alloc(0);
  return (bytes) => {
    const all = rest.length > 0 ? Buffer.concat([rest, bytes]) : bytes;
    const samples = Math.floor(all.length / (2 * channels)) * channels;
    rest = all.subarray(2 * samples);
    // A view must start on a whole sample.
    const aligned = all.byteOffset % 2 === 0 ? all : new Uint8Array(all);
    return new Int16Array(aligned.buffer, aligned.byteOffset, samples);
  };
}

const BURST_MS = 10_000;
const CATCH_UP = 1.25;

/**
 * Returns a function that is told of frames as they pass, and answers how many ms they are ahead of any live source.
 */
export function paceKeeper(rate: number): (frames: number) => number {
  let dueMs = 0;
  return (frames) => {
    const now = performance.now();
    dueMs = Math.max(dueMs, now) + (1000 * frames) / rate / CATCH_UP;
    return Math.max(0, dueMs - now - BURST_MS);
  };
}
