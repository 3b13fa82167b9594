// Watches an input's level for faults. Each is slow to come and slower to go, so that no alarm flaps.
import { CLIP_AMPLITUDE } from '../../audio/pcm.js';
import { amplitudeOf } from '../../modem/level.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';

export const SILENCE_DBFS = -55;
/** Silence is over after this many seconds of sound, with no gap as long between them. */
const SOUND_SECONDS = 3;
const CLIPPED_SHARE = 0.001;
/** Clipping is a fault once it has filled this many seconds, with no calm between them. */
const CLIPPED_SECONDS = 3;
const CALM_SECONDS = 30;
export const NO_LEVEL_DBFS = -100;

export type LevelFault = 'silence' | 'clipping' | 'lost-samples';

export class LevelWatch {
  private second = { count: 0, low: Infinity, high: -Infinity, clipped: 0 };
  private lastPeak = 0;
  private quietSeconds = 0;
  private soundSeconds = 0;
  private clippedSeconds = 0;
  private sinceClipped = Infinity;
  private sinceLost = Infinity;

  /** `tell` gets the reason while a fault holds and nothing once it is over, and may get either many times. */
  constructor(
    public silenceMs: number,
    private readonly tell: (fault: LevelFault, reason?: string) => void,
  ) {}

  get levelDbfs(): number {
    return Math.max(NO_LEVEL_DBFS, 20 * Math.log10(Math.max(this.lastPeak, this.peak)));
  }

  get sounds(): boolean {
    return this.levelDbfs > SILENCE_DBFS;
  }

  push(samples: Float32Array, rate: number): void {
    for (let start = 0; start < samples.length;) {
      let { low, high, clipped } = this.second;
      const end = Math.min(samples.length, start + rate - this.second.count);
      for (let i = start; i < end; i++) {
        const sample = samples[i];
        if (sample < low) low = sample;
        if (sample > high) high = sample;
        if (Math.abs(sample) > CLIP_AMPLITUDE) clipped++;
      }
      this.second = { count: this.second.count + end - start, low, high, clipped };
      if (this.second.count >= rate) this.judgeSecond();
      start = end;
    }
  }

  lostSamples(): void {
    this.sinceLost = 0;
    this.tell('lost-samples', 'audio was lost. The machine may be too busy, or a stream may have dropouts');
  }

  /** Half the swing, since a dead line may sit at any voltage. */
  private get peak(): number {
    return Math.max(0, (this.second.high - this.second.low) / 2);
  }

  private judgeSecond(): void {
    const { count, clipped } = this.second;
    this.lastPeak = this.peak;
    this.second = { count: 0, low: Infinity, high: -Infinity, clipped: 0 };

    const sounds = this.lastPeak > amplitudeOf(SILENCE_DBFS);
    this.quietSeconds = sounds ? 0 : this.quietSeconds + 1;
    this.soundSeconds = this.quietSeconds >= SOUND_SECONDS ? 0 : this.soundSeconds + Number(sounds);
    if (this.silenceMs > 0 && this.quietSeconds * SECOND_MS >= this.silenceMs) {
      this.tell(
        'silence',
        `it has been below ${SILENCE_DBFS} dBFS for ${formatDuration(this.silenceMs)}. Check the receiver and its cable`,
      );
    } else if (this.soundSeconds >= SOUND_SECONDS) this.tell('silence');

    const clips = clipped > count * CLIPPED_SHARE;
    this.sinceClipped = clips ? 0 : this.sinceClipped + 1;
    this.clippedSeconds = this.sinceClipped >= CALM_SECONDS ? 0 : this.clippedSeconds + Number(clips);
    if (this.clippedSeconds >= CLIPPED_SECONDS) this.tell('clipping', 'it reaches full scale. Turn the receiver down');
    else if (this.clippedSeconds === 0) this.tell('clipping');

    if (++this.sinceLost >= CALM_SECONDS) this.tell('lost-samples');
  }
}
