// What one input began and has not closed with an EOM, whether or not we still follow it. A header may then be a repeat
// in the middle of a message:
//  1. if that same header is unclosed, as after a lost input or a restart, or
//  2. if it comes soon after an attention signal whose header we missed.
import type { HeaderEvent } from '../modem/events.js';
import { isFarBelow } from '../modem/level.js';
import { headerIdentity, parseHeader } from '../same/header.js';

/** An attention signal and the longest message. */
const STRAY_TONE_SECONDS = 145;
/** From a header's first burst to the end of its attention signal. */
const OWN_TONE_SECONDS = 35;

interface Signal {
  at: number;
  levelDbfs: number;
}
type HeardHeader = Signal & Pick<HeaderEvent, 'header'>;

export function identityOf({ header }: Pick<HeaderEvent, 'header'>): string {
  return headerIdentity(parseHeader(header));
}

export class UnclosedMessages {
  private headers: HeardHeader[] = [];
  private strayTone?: Signal;

  header(header: HeardHeader): void {
    this.headers = [...this.farAbove(header), header];
  }

  /** `isFollowed` if it is part of a message that is open. */
  tone(tone: Signal, isFollowed: boolean): void {
    this.strayTone = isFollowed || this.hasHeaderFor(tone) ? undefined : tone;
  }

  hasHeaderFor(tone: Signal): boolean {
    return this.headers.some(
      ({ at, levelDbfs }) => tone.at < at + OWN_TONE_SECONDS && !isFarBelow(levelDbfs, tone.levelDbfs),
    );
  }

  eom(eom: Pick<Signal, 'levelDbfs'>): void {
    this.headers = this.farAbove(eom);
    this.strayTone = undefined;
  }

  mayBeMidMessage(header: HeardHeader): boolean {
    const isAsLoud = ({ levelDbfs }: Signal): boolean => !isFarBelow(levelDbfs, header.levelDbfs);
    const isRepeat = this.headers.filter(isAsLoud).some((earlier) => identityOf(earlier) === identityOf(header));
    const tone = this.strayTone;
    const followsStrayTone = tone !== undefined && isAsLoud(tone) && header.at < tone.at + STRAY_TONE_SECONDS;
    return isRepeat || followsStrayTone;
  }

  /** Those for which a signal is only crosstalk. */
  private farAbove(signal: Pick<Signal, 'levelDbfs'>): HeardHeader[] {
    return this.headers.filter(({ levelDbfs }) => isFarBelow(signal.levelDbfs, levelDbfs));
  }
}
