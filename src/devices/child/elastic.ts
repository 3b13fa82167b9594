// Carries stereo program from one card's clock to another's at a steady delay.
//
// 1. The level is midway between the quartiles of how much is held, over a second. Blocks come and go unevenly, so no
//    one reading means much.
// 2. Near its target, samples pass bit for bit.
// 3. Off by over half a block, as when clocks drift, it reads 1/2048 (488 ppm, under one cent) fast or slow until back
//    on target.
// 4. Off by over a block, as after a stall, it jumps to the target with a crossfade.
// 5. When it runs dry it fades out, and fades in again once it holds the target.

const PHASES = 2048;
const TAPS = 32;
const FADE_SECONDS = 0.005;
const SLACK_SECONDS = 0.004;
const HEADROOM_SECONDS = 1;

/** Interpolation can overshoot full scale. */
function clipped(sample: number): number {
  if (sample > 32767) return 32767;
  return sample < -32768 ? -32768 : Math.floor(sample + 0.5);
}

/** For each fraction of a frame, a sinc under a Blackman window. */
function interpolators(): Float32Array {
  const table = new Float32Array(PHASES * TAPS);
  for (let index = TAPS; index < table.length; index++) {
    const x = Math.PI * ((index % TAPS) - (TAPS / 2 - 1) - Math.floor(index / TAPS) / PHASES);
    table[index] = (Math.sin(x) / x) * (0.42 + 0.5 * Math.cos((2 * x) / TAPS) + 0.08 * Math.cos((4 * x) / TAPS));
  }
  return table;
}

export class ElasticBuffer {
  private readonly table = interpolators();
  private readonly ring: Int16Array;
  private readonly fadeFrames: number;
  private readonly faded: Int16Array;
  private targetFrames = 0;
  private written = 0;
  /** The next frame to play is `read + phase / PHASES`. */
  private read = 0;
  private phase = 0;
  private slew = 0;
  private playing = false;
  private levels: number[] = [];

  constructor(
    private readonly rate: number,
    private readonly blockFrames: number,
    private readonly delayFrames: number,
    /** How much is pushed at a time. */
    private readonly pushFrames = blockFrames,
  ) {
    this.fadeFrames = Math.min(blockFrames, Math.round(FADE_SECONDS * rate));
    this.faded = new Int16Array(2 * this.fadeFrames);
    this.ring = new Int16Array(2 * 2 ** Math.ceil(Math.log2(delayFrames + 4 * blockFrames + HEADROOM_SECONDS * rate)));
    this.allowFor(0);
  }

  /** So many frames of the delay arise elsewhere. It holds that much less, but always enough for a late block. */
  allowFor(frames: number): void {
    const leastFrames = 2 * this.blockFrames + this.fadeFrames + TAPS + this.pushFrames / 2;
    this.targetFrames = Math.max(this.delayFrames - frames, leastFrames);
  }

  /** Whether the last block pulled was program to its end. */
  get isPlaying(): boolean {
    return this.playing;
  }

  push(stereo: Int16Array): void {
    const { ring } = this;
    for (let done = 0; done < stereo.length;) {
      const start = (2 * this.written) % ring.length;
      const piece = stereo.subarray(done, done + ring.length - start);
      ring.set(piece, start);
      this.written += piece.length / 2;
      done += piece.length;
    }
  }

  /** Fills one block of interleaved stereo. */
  pull(block: Int16Array): void {
    const held = this.written - this.read;
    if (held > this.ring.length / 2 - TAPS) this.playing = false;
    if (!this.playing) {
      // It fills at a push, when it holds more than its level. To start lower would cost half a minute of slewing.
      const startFrames = this.targetFrames + Math.max(0, this.pushFrames - this.blockFrames) / 2;
      if (held < startFrames) block.fill(0);
      else this.jump(block, held - startFrames);
    } else if (held < this.blockFrames + this.fadeFrames + TAPS) {
      this.runDry(block);
    } else {
      const excess = this.steer(held);
      if (excess === 0) this.render(block);
      else this.jump(block, Math.min(excess, held - this.blockFrames - this.fadeFrames - TAPS));
    }
  }

  /** Sets the slew, and returns how many frames to jump, if any. */
  private steer(held: number): number {
    this.levels.push(held);
    if (this.levels.length * this.blockFrames < this.rate) return 0;
    const sorted = this.levels.sort((a, b) => a - b);
    const level = (sorted[sorted.length >> 2] + sorted[(3 * sorted.length) >> 2]) / 2;
    const error = level - this.targetFrames;
    this.levels = [];
    const slack = SLACK_SECONDS * this.rate;
    if (Math.abs(error) > this.blockFrames + slack) return error;
    if (Math.abs(error) > this.blockFrames / 2 + slack / 2) this.slew = Math.sign(error);
    else if (Math.sign(error) !== this.slew) this.slew = 0;
    return 0;
  }

  private jump(block: Int16Array, frames: number): void {
    const { faded, fadeFrames } = this;
    const from = this.read;
    if (this.playing) this.render(faded);
    else faded.fill(0);
    this.read = Math.round(from + frames);
    this.phase = 0;
    this.slew = 0;
    this.levels = [];
    this.playing = true;
    this.render(block);
    for (let index = 0; index < faded.length; index++) {
      block[index] += (faded[index] - block[index]) * (1 - (index >> 1) / fadeFrames);
    }
  }

  private runDry(block: Int16Array): void {
    const { faded, fadeFrames } = this;
    this.render(faded);
    block.fill(0);
    for (let index = 0; index < faded.length; index++) block[index] = faded[index] * (1 - (index >> 1) / fadeFrames);
    this.playing = false;
  }

  private render(out: Int16Array): void {
    const { ring, table, slew } = this;
    const mask = ring.length - 1;
    const start = (2 * this.read) % ring.length;
    const isPlainCopy = slew === 0 && this.phase === 0 && start + out.length <= ring.length;
    if (isPlainCopy) {
      out.set(ring.subarray(start, start + out.length));
      this.read += out.length / 2;
      return;
    }
    let at = start;
    let phase = this.phase;
    for (let index = 0; index < out.length; index += 2) {
      let left = 0;
      let right = 0;
      if (phase === 0) {
        left = ring[at & mask];
        right = ring[(at + 1) & mask];
      } else {
        for (let tap = 0, from = at - (TAPS - 2); tap < TAPS; tap++, from += 2) {
          const weight = table[phase * TAPS + tap];
          left += weight * ring[from & mask];
          right += weight * ring[(from + 1) & mask];
        }
      }
      out[index] = clipped(left);
      out[index + 1] = clipped(right);
      if (slew !== 0) phase += slew;
      // When a slew ends between two frames, go on to the nearer one.
      else if (phase !== 0) phase += phase < PHASES / 2 ? -1 : 1;
      // A phase that wraps skips a frame, or stays on this one.
      if (phase === PHASES) at += 4;
      else if (phase >= 0) at += 2;
      phase &= PHASES - 1;
    }
    this.read += (at - start) / 2;
    this.phase = phase;
  }
}
