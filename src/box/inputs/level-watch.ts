// Watches an input's level for faults. Each is slow to come and slower to go, so that no alarm flaps.
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { CLIPS, type Level, LevelMeter, SILENCE_DBFS, SOUNDS } from './level-meter.js';

/** Silence is over after this many seconds of sound, with no gap as long between them. */
const SOUND_SECONDS = 3;
/** Clipping is a fault once it has filled this many seconds, with no calm between them. */
const CLIPPED_SECONDS = 3;
const CALM_SECONDS = 30;
export const NO_LEVEL_DBFS = -100;

export type LevelFault = 'silence' | 'clipping' | 'lost-samples';

export class LevelWatch {
  private readonly meter = new LevelMeter((level) => this.judgeSecond(level));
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
    return Math.max(NO_LEVEL_DBFS, 20 * Math.log10(this.meter.recentPeak));
  }

  get sounds(): boolean {
    return this.levelDbfs > SILENCE_DBFS;
  }

  /** No fault stands or is on its way, so that more plain sound changes nothing. */
  get isCalm(): boolean {
    return this.quietSeconds === 0 && this.soundSeconds >= SOUND_SECONDS && this.clippedSeconds === 0;
  }

  push(samples: Float32Array, rate: number): void {
    this.meter.push(samples, rate);
  }

  lostSamples(): void {
    this.sinceLost = 0;
    this.tell('lost-samples', 'audio was lost. The machine may be too busy, or a stream may have dropouts');
  }

  judgeSecond(level: Level): void {
    const sounds = (level & SOUNDS) !== 0;
    this.quietSeconds = sounds ? 0 : this.quietSeconds + 1;
    this.soundSeconds = this.quietSeconds >= SOUND_SECONDS ? 0 : this.soundSeconds + Number(sounds);
    if (this.silenceMs > 0 && this.quietSeconds * SECOND_MS >= this.silenceMs) {
      this.tell(
        'silence',
        `it has been below ${SILENCE_DBFS} dBFS for ${formatDuration(this.silenceMs)}. Check the receiver and its cable`,
      );
    } else if (this.soundSeconds >= SOUND_SECONDS) this.tell('silence');

    const clips = (level & CLIPS) !== 0;
    this.sinceClipped = clips ? 0 : this.sinceClipped + 1;
    this.clippedSeconds = this.sinceClipped >= CALM_SECONDS ? 0 : this.clippedSeconds + Number(clips);
    if (this.clippedSeconds >= CLIPPED_SECONDS) this.tell('clipping', 'it reaches full scale. Turn the receiver down');
    else if (this.clippedSeconds === 0) this.tell('clipping');

    if (++this.sinceLost >= CALM_SECONDS) this.tell('lost-samples');
  }
}
