// An output with no device behind it: whoever owns the clock pulls the audio off it.
import type { Air } from '../../devices/ports.js';

export class SimulatedAir implements Air {
  private queue: Float32Array[] = [];

  constructor(private readonly rate: number) {}

  get queuedSeconds(): number {
    return this.queue.reduce((length, part) => length + part.length, 0) / this.rate;
  }

  play(samples: Float32Array): void {
    this.queue.push(samples);
  }

  discard(): void {
    this.queue = [];
  }

  closeWith(): void {}

  release(): void {}

  /** The next `length` samples, with silence once the queue has run out. */
  pull(length: number): Float32Array {
    const samples = new Float32Array(length);
    for (let done = 0; done < length && this.queue.length > 0;) {
      const piece = this.queue[0].subarray(0, length - done);
      samples.set(piece, done);
      done += piece.length;
      this.queue[0] = this.queue[0].subarray(piece.length);
      if (this.queue[0].length === 0) this.queue.shift();
    }
    return samples;
  }
}
