// Decodes one input, and follows each message on it from header to EOM. Each message's header is its reference level:
//  1. A header or EOM far below it is another receiver's, and does not end it.
//  2. The same header again is no new copy. It is cut out, and the message goes on.
//  3. Any other header ends it, unless the message is an EAN and the header is not. A lone burst may be a stray one,
//     and counts only if a tone follows it.
//  4. A message has no voice while a far louder one is open on the same input.
import type { AttentionEvent, EomEvent, HeaderEvent, ReceiverEvent } from '../modem/events.js';
import { isFarBelow } from '../modem/level.js';
import { Receiver } from '../modem/receiver.js';
import type { Copy } from './copy.js';
import { InputBuffer } from './input-buffer.js';
import { identityOf, type UnclosedMessages } from './unclosed-messages.js';
import { LAG_SECONDS, VoiceExtractor, type VoiceSettings } from './voice-extractor.js';

/** What was heard is recorded from just before the header until the last EOM has had time to pass. */
const BEFORE_SECONDS = 0.5;
export const AFTER_SECONDS = 3.5;
/** From a header's first burst to its tone, with the other two unheard. */
const TONE_FOLLOWS_SECONDS = 10;
/** A louder message that has been idle for this long has lost its EOM, and covers nothing. */
const LOUDER_IDLE_SECONDS = 5;

export interface OpenedMessage extends VoiceSettings {
  copy: Copy;
  /** Its audio can never air, so the same header, should it come again, needs a copy of its own. */
  isUntimely?: boolean;
  /** Takes the input's audio as it was heard. */
  heard: { write(samples: Float32Array): void; close(): void };
}

export interface InputDecoderHost {
  header(event: HeaderEvent): OpenedMessage;
  /** A header that repeats that of an open message. */
  repeat(event: HeaderEvent): void;
  signal(event: AttentionEvent | EomEvent, alert?: string): void;
}

interface FollowedMessage extends OpenedMessage {
  header: HeaderEvent;
  extractor: VoiceExtractor;
  /** Another alert's header has come since its own, so the next EOM may be that one's. */
  overtaken: boolean;
  recordedTo: number;
  recordUntil?: number;
}

function isFarAbove(event: { levelDbfs: number }, { header }: FollowedMessage): boolean {
  return isFarBelow(header.levelDbfs, event.levelDbfs);
}

export class InputDecoder {
  /** While one is alive, V8 keeps the code that it compiled for them. */
  static lastExtractor?: VoiceExtractor;
  readonly buffer: InputBuffer;
  private receiver: Receiver;
  /** When the present receiver was started. */
  private origin = 0;
  private following: FollowedMessage[] = [];

  constructor(
    readonly rate: number,
    private readonly host: InputDecoderHost,
    private readonly unclosed: UnclosedMessages,
  ) {
    this.buffer = new InputBuffer(rate);
    this.receiver = new Receiver(rate);
  }

  get isFollowing(): boolean {
    return this.following.length > 0;
  }

  get lamps(): { header: boolean; tone: boolean } {
    return { header: this.open.length > 0, tone: this.buffer.isToneSounding };
  }

  /** A second at the most. */
  push(samples: Float32Array): void {
    this.buffer.push(samples);
    for (const event of this.receiver.push(samples)) this.take(event);
    this.follow();
  }

  /**
   * The input has stopped. An EAN stays open for its return; any other message ends, since its EOM could pass unheard.
   */
  interrupt(): void {
    const { seconds } = this.buffer;
    for (const event of this.receiver.flush()) this.take(event);
    this.receiver = new Receiver(this.rate);
    this.origin = seconds;
    for (const message of this.following) {
      const { copy, extractor } = message;
      if (!copy.endless) extractor.closeAt(seconds, 'input-lost');
      extractor.advance(seconds);
      extractor.skipTo(seconds);
      copy.isDown = !copy.ending;
      if (copy.ending) message.recordUntil = seconds;
    }
    this.follow();
  }

  private get open(): FollowedMessage[] {
    return this.following.filter(({ copy }) => !copy.ending);
  }

  /** The open messages for which the event is no crosstalk. */
  private within(event: { levelDbfs: number }): FollowedMessage[] {
    return this.open.filter(({ header }) => !isFarBelow(event.levelDbfs, header.levelDbfs));
  }

  private take(relative: ReceiverEvent): void {
    const event = { ...relative, at: relative.at + this.origin };
    this.buffer.mark(event);
    if (event.type === 'header') this.begin(event);
    if (event.type === 'attention') this.confirmLoneBurst(event);
    if (event.type !== 'attention' && event.type !== 'eom') return;
    const messages = this.within(event);
    if (event.type === 'attention') this.unclosed.tone(event, messages.length > 0);
    const own = messages.filter((message) => !message.overtaken && !isFarAbove(event, message));
    this.host.signal(event, (own.at(-1) ?? messages.at(-1))?.copy.origin.id);
    if (event.type !== 'eom') return;
    this.unclosed.eom(event);
    for (const message of messages) message.extractor.closeAt(event.at, own.includes(message) ? 'eom' : 'next-alert');
  }

  private begin(event: HeaderEvent): void {
    const isRepeatOf = (message: FollowedMessage): boolean =>
      identityOf(message.header) === identityOf(event) && !isFarAbove(event, message);
    const earlier = this.open.filter(isRepeatOf);
    const repeated = earlier.find(({ header, isUntimely }) => header.validation === 'valid' && !isUntimely);
    if (repeated) {
      repeated.overtaken = false;
      repeated.extractor.headerRepeated(event.at);
      return this.host.repeat(event);
    }
    const opened = this.host.header(event);
    if (event.validation !== 'unverified') this.overtake(this.within(event), event, opened.copy);
    // A header that was too weak to be valid may have been followed by the first words.
    const begun = earlier.find(({ copy }) => copy.hasVoice)?.header ?? event;
    const isStillBuffered = this.buffer.holds(begun.at);
    const extractor = new VoiceExtractor(isStillBuffered ? begun : event, this.buffer, opened.copy, opened);
    if (!isStillBuffered) extractor.markLost();
    extractor.mayBeMidMessage = earlier.length === 0 && this.unclosed.mayBeMidMessage(event);
    if (event.validation !== 'unverified') this.unclosed.header(event);
    const recordedTo = event.at - BEFORE_SECONDS;
    this.following.push({ ...opened, header: event, extractor, overtaken: false, recordedTo });
  }

  private overtake(messages: FollowedMessage[], header: HeaderEvent, copy: Copy): void {
    const isEan = copy.endless && header.validation === 'valid';
    for (const message of messages) {
      if (isEan || !message.copy.endless) message.extractor.closeAt(header.at, 'next-alert');
      message.overtaken = true;
    }
  }

  private confirmLoneBurst(tone: AttentionEvent): void {
    const lone = this.open.at(-1);
    if (lone?.header.validation !== 'unverified' || lone.header.problems.length > 0) return;
    const speaking = this.within(lone.header).filter((message) => message !== lone && message.copy.hasVoice);
    if (tone.at - lone.header.at < TONE_FOLLOWS_SECONDS) this.overtake(speaking, lone.header, lone.copy);
  }

  private isDrowned(message: FollowedMessage): boolean {
    return this.open.some(({ header, copy }) => isFarAbove(header, message) && copy.idleSeconds < LOUDER_IDLE_SECONDS);
  }

  private follow(): void {
    const { seconds } = this.buffer;
    for (const message of this.following) {
      const { copy, extractor, heard } = message;
      if (seconds > this.origin) copy.isDown = false;
      if (this.isDrowned(message)) extractor.drownedUntil = seconds;
      extractor.advance(seconds - LAG_SECONDS);
      heard.write(this.buffer.read(message.recordedTo, seconds));
      message.recordedTo = seconds;
      if (copy.ending) message.recordUntil ??= seconds + (copy.ending === 'eom' ? AFTER_SECONDS : 0);
      if (seconds < (message.recordUntil ?? Infinity)) continue;
      heard.close();
      InputDecoder.lastExtractor = extractor;
      this.following = this.following.filter((other) => other !== message);
    }
  }
}
