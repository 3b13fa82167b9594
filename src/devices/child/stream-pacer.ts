// Turns audio that arrives in bursts into blocks at the pace of our clock. Nothing is dropped.
//  1. It starts once it holds a cushion, which rides out the network's pauses.
//  2. The sender's clock is not ours, so it runs a hair fast or slow to keep the cushion near its size.
//  3. If it runs dry it waits, and does not hurry afterwards. What comes late then makes the cushion that much larger.
const CUSHION_SECONDS = 2;
/** Enough for the largest burst that a server sends to a new listener. Beyond it the sender is made to wait. */
const MOST_SECONDS = 30;
/** Within what loop-through can follow, and more than any two crystals differ by. */
const TRIM = 0.0004;

export class StreamPacer {
  private readonly pieces: Int16Array[] = [];
  private heldSamples = 0;
  private dueMs?: number;
  private hasEnded = false;

  /** Samples are counted over all channels. */
  constructor(
    private readonly samplesPerSecond: number,
    private readonly blockSamples: number,
  ) {}

  get isFull(): boolean {
    return this.heldSeconds >= MOST_SECONDS;
  }

  get isDrained(): boolean {
    return this.hasEnded && this.heldSamples < this.blockSamples;
  }

  push(samples: Int16Array): void {
    this.pieces.push(samples);
    this.heldSamples += samples.length;
  }

  end(): void {
    this.hasEnded = true;
  }

  /** The blocks that are due by now. */
  pull(nowMs: number): Int16Array[] {
    if (this.heldSeconds >= CUSHION_SECONDS || this.hasEnded) this.dueMs ??= nowMs;
    if (this.dueMs === undefined) return [];
    const blocks: Int16Array[] = [];
    while (this.dueMs <= nowMs && this.heldSamples >= this.blockSamples) {
      blocks.push(this.takeBlock());
      this.dueMs += (1000 * this.blockSamples) / this.samplesPerSecond / this.speed;
    }
    this.dueMs = Math.max(this.dueMs, nowMs);
    return blocks;
  }

  private get heldSeconds(): number {
    return this.heldSamples / this.samplesPerSecond;
  }

  private get speed(): number {
    if (this.heldSeconds < CUSHION_SECONDS) return 1 - TRIM;
    return this.heldSeconds > 2 * CUSHION_SECONDS ? 1 + TRIM : 1;
  }

  private takeBlock(): Int16Array {
    const { pieces } = this;
    const block = new Int16Array(this.blockSamples);
    for (let filled = 0; filled < block.length;) {
      const piece = pieces[0].subarray(0, block.length - filled);
      block.set(piece, filled);
      filled += piece.length;
      if (piece.length === pieces[0].length) pieces.shift();
      else pieces[0] = pieces[0].subarray(piece.length);
    }
    this.heldSamples -= block.length;
    return block;
  }
}
