import { concat, type Samples, toFloat } from '../audio/pcm.js';

/** Keeps a channel's recent audio, addressed by seconds from the start of the recording. */
export class AudioHistory {
  private readonly blocks: Samples[] = [];
  private firstSample = 0;

  constructor(private readonly rate: number) {}

  push(samples: Samples): void {
    this.blocks.push(samples.slice());
  }

  forgetBefore(seconds: number): void {
    while (this.blocks.length > 0 && this.firstSample + this.blocks[0].length <= seconds * this.rate) {
      this.firstSample += this.blocks.shift()!.length;
    }
  }

  /** As much of that stretch as is held. */
  cut(fromSeconds: number, toSeconds: number): Float32Array {
    const parts: Float32Array[] = [];
    let start = this.firstSample;
    for (const block of this.blocks) {
      const from = Math.max(0, Math.round(fromSeconds * this.rate) - start);
      const to = Math.max(0, Math.round(toSeconds * this.rate) - start);
      parts.push(toFloat(block.subarray(from, to)));
      start += block.length;
    }
    return concat(parts);
  }
}
