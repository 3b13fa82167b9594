// Counts what has been handed to the air, for the log.
import type { AiredCopy } from '../same/message.js';
import { type Copy, HANG_FRAMES, SPOILING_HISS_FRAMES } from './copy.js';
import { FRAME_SECONDS, framesIn } from './frames.js';

/** A pause up to this long is part of the speech around it. */
const SPOKEN_PAUSE_FRAMES = framesIn(1.5);

function secondsOf(frames: number): number {
  return Math.round(frames * FRAME_SECONDS * 10) / 10;
}

export class Tally {
  /** Where in the copy on air words were first lost, until another copy makes that good. */
  private lostAt?: number;
  private lostEarlier = false;
  private readonly segments: { copy: Copy; voiceFrames: number }[] = [];
  private pauseFrames = Infinity;
  private hissFrames = 0;
  private silentFrames = 0;

  get hasLostWords(): boolean {
    return this.lostEarlier || this.lostAt !== undefined;
  }

  /** The silence that has gone out since the last word, beyond the little that belongs to it. */
  get silenceSeconds(): number {
    return Math.max(0, this.silentFrames - HANG_FRAMES) * FRAME_SECONDS;
  }

  count(copy: Copy, from: number, to: number): void {
    if (this.segments.at(-1)?.copy !== copy) this.segments.push({ copy, voiceFrames: 0 });
    const segment = this.segments[this.segments.length - 1];
    copy.framesBetween(from, to).forEach((frame, i) => {
      const isVoice = copy.isAlive(frame);
      if (isVoice) segment.voiceFrames += 1 + (this.pauseFrames <= SPOKEN_PAUSE_FRAMES ? this.pauseFrames : 0);
      this.pauseFrames = isVoice ? 0 : this.pauseFrames + 1;
      this.silentFrames = frame.sounds ? 0 : this.silentFrames + 1;
      this.hissFrames = copy.isSpoilingHiss(frame) ? this.hissFrames + 1 : 0;
      if (frame.kind === 'lost' || this.hissFrames >= SPOILING_HISS_FRAMES) this.lostAt ??= from + i;
    });
  }

  /** Another copy takes over, and repeats all from `at` in the last one. At -Infinity it repeats the whole message. */
  makeGoodFrom(at: number): void {
    this.lostEarlier = at > -Infinity && (this.lostEarlier || (this.lostAt ?? Infinity) < at);
    this.lostAt = undefined;
    this.hissFrames = 0;
  }

  /** Frames were dropped before they could air. */
  skipped(): void {
    this.lostEarlier = true;
  }

  /** The last `unplayedSeconds` were thrown away before they left the output. */
  copies(unplayedSeconds: number): AiredCopy[] {
    const totals = new Map<Copy, number>(this.segments.map(({ copy }) => [copy, 0]));
    let unplayed = framesIn(unplayedSeconds);
    for (const { copy, voiceFrames } of this.segments.toReversed()) {
      totals.set(copy, (totals.get(copy) ?? 0) + Math.max(0, voiceFrames - unplayed));
      unplayed = Math.max(0, unplayed - voiceFrames);
    }
    return [...totals]
      .map(([{ origin }, frames]) => ({
        alert: origin.id,
        input: origin.input,
        source: origin.source,
        voiceSeconds: secondsOf(frames),
      }))
      .filter(({ voiceSeconds }) => voiceSeconds > 0);
  }
}
