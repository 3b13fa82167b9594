const FRAME_SAMPLES = 256;
const STEP_SAMPLES = 65_536;
/**
 * This share of the sounding frames may pass the level and be limited, so that a click or one shout does not set the
 * gain.
 */
const LIMITED_SHARE = 0.05;
/** Frames this far below the loud ones are pauses. */
const PAUSE_RATIO = 0.03;
/** No more than this many loud frames are taken for clicks when finding the pauses. */
const CLICK_FRAMES = 8;
/** Enough for a very quiet recording, without raising mere hiss to full level. */
const MAX_GAIN_DB = 50;
const SILENCE_DBFS = -65;
/** How fast the limiter's gain may change from one frame to the next. */
const ATTACK_RATIO = 2;
const RELEASE_RATIO = 1.12;

/** Receivers on one card leak into each other by 30 to 60 dB, while one source may fade by 15. */
const CROSSTALK_DB = 25;

/** Whether a signal is so far below a message's header that it must be someone else's. */
export function isFarBelow(levelDbfs: number, headerDbfs: number): boolean {
  return levelDbfs < headerDbfs - CROSSTALK_DB;
}

export function amplitudeOf(levelDb: number): number {
  return 10 ** (levelDb / 20);
}

function usualPeak(peaks: Float32Array): number {
  const falling = peaks.toSorted().reverse();
  const loud = falling[Math.min(CLICK_FRAMES, Math.floor(falling.length * LIMITED_SHARE))];
  const soundingCount = falling.filter((peak) => peak >= loud * PAUSE_RATIO).length;
  return falling[Math.floor(soundingCount * LIMITED_SHARE)];
}

/**
 * Brings a message's usual peaks to the level of the bursts, and limits the few that would pass it. Removes any DC
 * offset. It goes through the message twice, in blocks of any length, so the message need never be in memory.
 */
export class MessageLevel {
  length = 0;
  private sum = 0;
  /** Of each frame. */
  private readonly lows: number[] = [];
  private readonly highs: number[] = [];

  /** Dither and an idle line's hiss count as silence. */
  get isSilent(): boolean {
    return this.lows.every((low, frame) => (this.highs[frame] - low) / 2 < amplitudeOf(SILENCE_DBFS));
  }

  measure(block: Float32Array): void {
    const { lows, highs } = this;
    for (let i = 0; i < block.length; i++) {
      const frame = Math.floor(this.length++ / FRAME_SAMPLES);
      if (frame === lows.length || block[i] < lows[frame]) lows[frame] = block[i];
      if (frame === highs.length || block[i] > highs[frame]) highs[frame] = block[i];
      this.sum += block[i];
    }
  }

  /** Once all is measured. Gives what levels the same samples in place, from the start. */
  matchingTo(levelDbfs: number): (block: Float32Array) => Float32Array {
    const ceiling = amplitudeOf(levelDbfs);
    const offset = this.sum / this.length;
    const peaks = new Float32Array(this.lows.map((low, frame) => Math.max(this.highs[frame] - offset, offset - low)));
    const gain = Math.min(amplitudeOf(MAX_GAIN_DB), ceiling / usualPeak(peaks));

    // The gain at each edge between frames suits both neighbors, so the line from edge to edge never lets a sample pass.
    const edges = Array.from({ length: peaks.length + 1 }, (_, i) =>
      Math.min(gain, ceiling / Math.max(peaks[i - 1] ?? 0, peaks[i] ?? 0)),
    );
    for (let i = 1; i < edges.length; i++) edges[i] = Math.min(edges[i], edges[i - 1] * RELEASE_RATIO);
    for (let i = edges.length - 2; i >= 0; i--) edges[i] = Math.min(edges[i], edges[i + 1] * ATTACK_RATIO);
    let done = 0;
    return (block) => {
      // A file may have grown since it was measured.
      const known = block.subarray(0, this.length - done);
      for (let i = 0; i < known.length; i++) {
        const place = (done + i) / FRAME_SAMPLES;
        const frame = Math.floor(place);
        known[i] = (known[i] - offset) * (edges[frame] + (edges[frame + 1] - edges[frame]) * (place - frame));
      }
      done += known.length;
      return known;
    };
  }
}

function* inSteps(samples: Float32Array, visit: (block: Float32Array) => unknown): Generator<void> {
  for (let start = 0; start < samples.length; start += STEP_SAMPLES) {
    visit(samples.subarray(start, start + STEP_SAMPLES));
    yield;
  }
}

/** For a message that is in memory. It changes the samples in place, a little at each step. */
export function* leveling(message: Float32Array, levelDbfs: number): Generator<void, Float32Array> {
  const level = new MessageLevel();
  yield* inSteps(message, (block) => level.measure(block));
  yield* inSteps(message, level.matchingTo(levelDbfs));
  return message;
}

export function matchLevel(message: Float32Array, levelDbfs: number): Float32Array {
  const matched = message.slice();
  Array.from(leveling(matched, levelDbfs));
  return matched;
}
