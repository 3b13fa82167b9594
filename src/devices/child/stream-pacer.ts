// Turns audio that arrives in bursts into blocks at the pace of our clock. Nothing is dropped.
//  1. It starts once it holds a cushion, which rides out the network's pauses.
//  2. The sender's clock is not ours, so it runs a hair fast or slow to keep the cushion near its size.
//  3. If it runs dry it waits. What comes late then makes the cushion that much larger.
//  4. One that may catch up hurries through what it holds beyond a reserve, but only while audio arrives steadily. A
//     sender that leaves long gaps needs all that it has sent in advance.
// ffmpeg's -re would keep no cushion, and would let the two clocks drift apart until the stream broke.
const CUSHION_SECONDS = 2;
/** Beyond this the sender is made to wait. */
const MOST_SECONDS = 30;
/** Within what loop-through can follow, and more than any two crystals differ by. */
const TRIM = 0.0004;
const RESERVE_SECONDS = 3;
const HURRIED_SPEED = 8;
/** Audio is steady once it has come for `STEADY_MS` with no gap as long as the cushion. */
const STEADY_MS = 3000;
/** More than any server's opening burst. What is further ahead of the clock is a file, and is played in real time. */
const MOST_LEAD_MS = 300_000;

export class StreamPacer {
  private readonly pieces: Int16Array[] = [];
  private heldSamples = 0;
  private dueMs?: number;
  private hasEnded = false;
  private arrivedMs = -Infinity;
  private steadyFromMs = Infinity;
  /** What hurrying has gained, less what waiting has lost. */
  private leadMs = 0;

  /** Samples are counted over all channels. */
  constructor(
    private readonly samplesPerSecond: number,
    private readonly blockSamples: number,
    private readonly mayCatchUp = false,
  ) {}

  get isFull(): boolean {
    return this.heldSeconds >= MOST_SECONDS;
  }

  get isDrained(): boolean {
    return this.hasEnded && this.heldSamples < this.blockSamples;
  }

  push(samples: Int16Array, nowMs: number): void {
    if (this.isInGap(nowMs)) this.steadyFromMs = nowMs + STEADY_MS;
    this.arrivedMs = nowMs;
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
      const blockMs = (1000 * this.blockSamples) / this.samplesPerSecond;
      const takenMs = blockMs / (this.shouldHurry(nowMs) ? HURRIED_SPEED : this.speed);
      this.dueMs += takenMs;
      this.leadMs += blockMs - takenMs;
    }
    this.leadMs -= Math.max(0, nowMs - this.dueMs);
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

  private isInGap(nowMs: number): boolean {
    return nowMs - this.arrivedMs >= 1000 * CUSHION_SECONDS;
  }

  private shouldHurry(nowMs: number): boolean {
    const isSteady = nowMs >= this.steadyFromMs && !this.isInGap(nowMs);
    return this.mayCatchUp && isSteady && this.heldSeconds > RESERVE_SECONDS && this.leadMs < MOST_LEAD_MS;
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
