// The voice as it goes to air: from the copy that was decided on, and from another input's copy if that one fails.
import type { VoiceTrack } from './voice-track.js';

/** Silence this long is a failure, if another copy has gone on speaking. */
const STALL_SECONDS = 5;
/** Silence this long is the end, if another copy has had its EOM. */
const OVER_SECONDS = 15;
/** Two copies of one message line up no better than this. */
const MISALIGNMENT_SECONDS = 2;
/** Repeated at a change of source, so that no word is lost. */
const OVERLAP_SECONDS = 0.5;

export class CopySelector {
  private cursor = 0;

  constructor(
    private voice: VoiceTrack,
    private readonly standbys: () => VoiceTrack[] = () => [],
    private readonly switched?: (to: VoiceTrack) => void,
  ) {}

  get source(): VoiceTrack {
    return this.voice;
  }

  /** What follows the header, once the source has shown it. */
  get shape(): 'voice' | 'none' | undefined {
    this.failOver();
    const { ending, announced, start, end } = this.voice;
    if (ending) return end > start ? 'voice' : 'none';
    return announced ? 'voice' : undefined;
  }

  get readySeconds(): number {
    this.failOver();
    return Math.max(0, this.voice.end - this.position) / this.voice.rate;
  }

  get complete(): boolean {
    this.failOver();
    return this.voice.ending !== undefined;
  }

  /** Silence that was taken before it was known to follow the last word. */
  get overrunSeconds(): number {
    return Math.max(0, this.cursor - this.voice.end) / this.voice.rate;
  }

  take(maxSeconds: number): Float32Array {
    const length = Math.round(Math.min(maxSeconds, this.readySeconds) * this.voice.rate);
    const from = this.position;
    this.cursor = from + length;
    return this.voice.read(from, length);
  }

  rewind(seconds: number): void {
    this.cursor = Math.max(0, this.cursor - Math.round(seconds * this.voice.rate));
  }

  private get position(): number {
    return Math.max(this.cursor, this.voice.oldest);
  }

  private failOver(): void {
    const { voice } = this;
    if (
      voice.ending === 'eom' ||
      this.position < voice.soundEnd ||
      !(voice.broken || voice.idleSeconds >= STALL_SECONDS)
    ) {
      return;
    }
    const better = this.standbys().find((other) => {
      const aheadSeconds = other.spokenSeconds - voice.spokenSeconds;
      if (other === voice || aheadSeconds > MISALIGNMENT_SECONDS) return other !== voice;
      if (!other.ending) return voice.broken && !other.broken;
      const hasItAll = other.ending === 'eom' && other.spokenSeconds > 0 && aheadSeconds > -MISALIGNMENT_SECONDS;
      return hasItAll && (voice.broken || voice.idleSeconds >= OVER_SECONDS);
    });
    if (!better) return;
    this.cursor = better.start + Math.round(Math.max(0, voice.spokenSeconds - OVERLAP_SECONDS) * better.rate);
    this.voice = better;
    this.switched?.(better);
  }
}
