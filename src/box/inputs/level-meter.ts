// Says of each second of audio whether it is silent, sounds or clips.
import { CLIP_AMPLITUDE, FULL_SCALE, type Samples } from '../../audio/pcm.js';
import { extremesOf } from '../../modem/extremes.js';
import { amplitudeOf } from '../../modem/level.js';

export const SILENCE_DBFS = -55;
const CLIPPED_SHARE = 0.001;

/** Flags. A second with neither is silent. */
export type Level = number;
export const SOUNDS = 1;
export const CLIPS = 2;

function countBeyond(limit: number, samples: Samples): number {
  let count = 0;
  for (let i = 0; i < samples.length; i++) if (Math.abs(samples[i]) > limit) count++;
  return count;
}

export class LevelMeter {
  private second = { count: 0, low: Infinity, high: -Infinity, clipped: 0 };
  private lastPeak = 0;

  constructor(private readonly onSecond: (level: Level) => void) {}

  /** Of this second so far, and the last. */
  get recentPeak(): number {
    return Math.max(this.lastPeak, this.peak);
  }

  push(samples: Samples, rate: number): void {
    const fullScale = samples instanceof Int16Array ? FULL_SCALE : 1;
    const limit = CLIP_AMPLITUDE * fullScale;
    for (let start = 0; start < samples.length;) {
      const { second } = this;
      const piece = samples.subarray(start, start + rate - second.count);
      const { low, high } = extremesOf(piece);
      second.count += piece.length;
      second.low = Math.min(second.low, low / fullScale);
      second.high = Math.max(second.high, high / fullScale);
      if (Math.max(-low, high) > limit) second.clipped += countBeyond(limit, piece);
      if (second.count >= rate) this.endSecond();
      start += piece.length;
    }
  }

  /** Half the swing, since a dead line may sit at any voltage. */
  private get peak(): number {
    return Math.max(0, (this.second.high - this.second.low) / 2);
  }

  private endSecond(): void {
    const { count, clipped } = this.second;
    this.lastPeak = this.peak;
    this.second = { count: 0, low: Infinity, high: -Infinity, clipped: 0 };
    const sounds = this.lastPeak > amplitudeOf(SILENCE_DBFS) ? SOUNDS : 0;
    const clips = clipped > count * CLIPPED_SHARE ? CLIPS : 0;
    this.onSecond(sounds | clips);
  }
}
