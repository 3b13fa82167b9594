// Screens a recording for bursts and tones, a little at each step, since two minutes take seconds.
import type { RecordingReader } from '../../message/recording-reader.js';
import type { Steps } from '../../work/queue.js';

const STEP_SECONDS = 0.1;

export function* screening(reader: RecordingReader, blocks: Iterable<Float32Array>): Steps {
  const step = Math.ceil(STEP_SECONDS * reader.copy.rate);
  for (const block of blocks) {
    for (let start = 0; start < block.length; start += step) {
      reader.push(block.subarray(start, start + step));
      yield;
    }
  }
}
