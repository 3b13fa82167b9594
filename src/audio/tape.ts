// Audio that grows at its end, kept in 16 bits. Times are in seconds.
import { toFloat, toInt16 } from './pcm.js';

const MOST_FREE_BLOCKS = 100;

/** Blocks that tapes have forgotten. They are old by then, and as garbage would wait for a full collection. */
const freeBlocks: Int16Array[] = [];

function blankBlock(length: number): Int16Array {
  const free = freeBlocks.pop();
  return free?.length === length ? free.fill(0) : new Int16Array(length);
}

export class Tape {
  /** One second each, by their number. */
  private readonly blocks = new Map<number, Int16Array>();
  private length = 0;

  constructor(readonly rate: number) {}

  get seconds(): number {
    return this.length / this.rate;
  }

  append(samples: Float32Array): void {
    for (let done = 0; done < samples.length;) {
      const offset = this.length % this.rate;
      const second = (this.length - offset) / this.rate;
      const block = this.blocks.get(second) ?? blankBlock(this.rate);
      this.blocks.set(second, block);
      const { length } = toInt16(samples.subarray(done), block.subarray(offset, offset + samples.length - done));
      this.length += length;
      done += length;
    }
  }

  /** With `mayBeInUse`, `pieces` of what is forgotten stay good. */
  forgetBefore(seconds: number, mayBeInUse = false): void {
    for (const [second, block] of this.blocks) {
      if (second + 1 > seconds) return;
      if (!mayBeInUse && freeBlocks.length < MOST_FREE_BLOCKS) freeBlocks.push(block);
      this.blocks.delete(second);
    }
  }

  holds(at: number): boolean {
    return this.blocks.has(Math.max(0, Math.floor(at)));
  }

  read(from: number, to: number): Float32Array {
    return toFloat(this.view(Math.round(from * this.rate), Math.round(to * this.rate)));
  }

  /** From one sample up to another, and good until the next `append`. Silence where there is no audio. */
  view(first: number, end: number): Int16Array {
    const pieces = this.pieces(first, end);
    if (pieces.length === 1) return pieces[0];
    const samples = new Int16Array(Math.max(0, end - first));
    for (let i = 0, done = 0; i < pieces.length; done += pieces[i++].length) samples.set(pieces[i], done);
    return samples;
  }

  /** The same, with nothing copied. */
  pieces(first: number, end: number): Int16Array[] {
    const { blocks, rate } = this;
    const pieces: Int16Array[] = [];
    for (let start = Math.floor(first / rate) * rate; start < end; start += rate) {
      const [from, to] = [Math.max(0, first - start), Math.min(rate, end - start)];
      pieces.push(blocks.get(start / rate)?.subarray(from, to) ?? new Int16Array(Math.max(0, to - from)));
    }
    return pieces;
  }
}
