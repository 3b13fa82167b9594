// Keeps another receiver's faint signals out of the message that is open. Levels are compared with its header.
// 1. What lies far below it cannot split its headers or end it. It goes to an assembler of its own.
// 2. A faint header is still reported, since it may be a weak source's warning, and so are its own tone and EOM.
// 3. A faint tone or EOM with no such header is not reported at all.
import type { AttentionEvent, BurstEvent, DecoderEvent } from '../events.js';
import { isFarBelow } from '../level.js';
import { RESET_SECONDS } from '../signal.js';
import { Assembler } from './assembler.js';
import type { SoftBurst } from './burst.js';
import { areTwoAlerts } from './matching.js';

/** Without its EOM, any message but an EAN is over by then: the longest voice, and the tones and pauses before it. */
const LONGEST_MESSAGE_SECONDS = RESET_SECONDS + 60;

export class CrosstalkFilter {
  private readonly loud: Assembler;
  private readonly faint: Assembler;
  /** The last header burst of the open message. */
  private openHeader?: SoftBurst;
  private faintHeaderAt = -Infinity;

  constructor(private readonly emit: (event: DecoderEvent | BurstEvent) => void) {
    this.loud = new Assembler(emit);
    this.faint = new Assembler(emit);
  }

  burst(burst: SoftBurst): void {
    const { event } = burst;
    const openHeader = this.farAbove(event);
    // A burst that might be the same header in a deep fade still counts toward it.
    const isCrosstalk = openHeader !== undefined && (event.kind === 'eom' || areTwoAlerts(openHeader, burst));
    if (!isCrosstalk) {
      if (!openHeader) this.openHeader = event.kind === 'header' ? burst : undefined;
      this.emit(event);
      return this.loud.add(burst);
    }
    if (event.kind === 'header') this.faintHeaderAt = event.at;
    if (!this.hasFaintMessage(event.at)) return;
    this.emit(event);
    this.faint.add(burst);
  }

  attention(event: AttentionEvent): void {
    const isCrosstalk = this.farAbove(event) !== undefined;
    if (isCrosstalk && !this.hasFaintMessage(event.at)) return;
    (isCrosstalk ? this.faint : this.loud).finishBefore(event.at);
    this.emit(event);
  }

  /** No burst that starts before `seconds` is still to come. */
  advance(seconds: number): void {
    this.loud.advance(seconds);
    this.faint.advance(seconds);
  }

  finish(): void {
    this.loud.finish();
    this.faint.finish();
  }

  /** The open message's header, if there is one and the signal lies far below it. */
  private farAbove({ at, levelDbfs }: BurstEvent | AttentionEvent): SoftBurst | undefined {
    const { openHeader } = this;
    if (!openHeader || !isFarBelow(levelDbfs, openHeader.event.levelDbfs)) return undefined;
    const isOpen = at < openHeader.event.at + LONGEST_MESSAGE_SECONDS || /-EAN-/i.test(openHeader.text);
    return isOpen ? openHeader : undefined;
  }

  private hasFaintMessage(at: number): boolean {
    return at < this.faintHeaderAt + LONGEST_MESSAGE_SECONDS;
  }
}
