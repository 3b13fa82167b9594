import { Tape } from '../../src/audio/tape.js';
import { quicken } from '../../src/speech/tempo.js';
import { atOnce } from '../../src/work/queue.js';

export function quickened(samples, rate, speed) {
  const tape = new Tape(rate);
  tape.append(samples);
  const quick = new Float32Array(Math.floor(samples.length / speed));
  atOnce(quicken(tape, speed, quick));
  return quick;
}
