// Makes a copy of a recording or of speech. A recording may hold bursts and tones, which must no more air than a
// receiver's.
import { Receiver } from '../modem/receiver.js';
import type { CopyEnding } from '../same/message.js';
import type { Copy } from './copy.js';
import { FRAME_SECONDS } from './frames.js';
import { InputBuffer } from './input-buffer.js';
import { LAG_SECONDS, VoiceExtractor } from './voice-extractor.js';

const STEP_SECONDS = 0.1;

export class RecordingReader {
  private readonly buffer: InputBuffer;
  private readonly receiver: Receiver;
  private readonly extractor: VoiceExtractor;

  /** The samples must be at the copy's rate and level. */
  constructor(readonly copy: Copy) {
    const settings = { levelDbfs: copy.levelDbfs, limitSeconds: Infinity };
    this.buffer = new InputBuffer(copy.rate);
    this.receiver = new Receiver(copy.rate);
    this.extractor = new VoiceExtractor(undefined, this.buffer, copy, settings);
  }

  /** Takes a little at each step. */
  *read(block: Float32Array): Generator<void, void> {
    const step = Math.ceil(STEP_SECONDS * this.copy.rate);
    for (let start = 0; start < block.length; start += step) {
      const samples = block.subarray(start, start + step);
      this.copy.announced = true;
      this.buffer.push(samples);
      for (const event of this.receiver.push(samples)) this.buffer.mark(event);
      this.extractor.advance(this.buffer.seconds - LAG_SECONDS);
      yield;
    }
  }

  finish(ending: CopyEnding): void {
    if (this.copy.ending) return;
    const end = this.buffer.seconds + FRAME_SECONDS;
    for (const event of this.receiver.flush()) this.buffer.mark(event);
    this.extractor.closeAt(end, ending);
    this.extractor.advance(end);
  }
}
