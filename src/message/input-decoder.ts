// Decodes one input, and follows each message on it from header to EOM.
import {
  SPAN_LAG_SECONDS,
  type AttentionEvent,
  type EomEvent,
  type HeaderEvent,
  type ReceiverEvent,
} from '../modem/events.js';
import { Receiver } from '../modem/receiver.js';
import type { VoiceTrack } from './voice-track.js';
import { VoiceExtractor, type VoiceSettings } from './voice-extractor.js';
import { InputBuffer } from './input-buffer.js';

/** Voice is taken this far behind capture, so that a burst or tone is known before it could air. */
const LAG_SECONDS = SPAN_LAG_SECONDS + 0.15;
/** What was heard is recorded from just before the header until the last EOM has had time to pass. */
const BEFORE_SECONDS = 0.5;
const AFTER_SECONDS = 3.5;

export interface OpenedMessage extends VoiceSettings {
  alert: string;
  voice: VoiceTrack;
  /** Takes the input's audio as it was heard. */
  heard: { write(samples: Float32Array): void; close(): void };
}

export interface InputDecoderHost {
  header(event: HeaderEvent): OpenedMessage;
  signal(event: AttentionEvent | EomEvent, alert?: string): void;
}

interface FollowedMessage extends OpenedMessage {
  extractor: VoiceExtractor;
  recordedTo: number;
  recordUntil?: number;
}

export class InputDecoder {
  private readonly buffer: InputBuffer;
  private receiver: Receiver;
  /** When the present receiver was started. */
  private origin = 0;
  private following: FollowedMessage[] = [];

  constructor(
    readonly rate: number,
    private readonly host: InputDecoderHost,
  ) {
    this.buffer = new InputBuffer(rate);
    this.receiver = new Receiver(rate);
  }

  get isFollowing(): boolean {
    return this.following.length > 0;
  }

  get lamps(): { header: boolean; tone: boolean } {
    return {
      header: this.open.length > 0,
      tone: this.buffer.spans.some(({ kind, to }) => kind !== 'burst' && to === Infinity),
    };
  }

  push(samples: Float32Array): void {
    for (let start = 0; start < samples.length; start += this.rate) {
      const piece = samples.subarray(start, start + this.rate);
      this.buffer.push(piece);
      for (const event of this.receiver.push(piece)) this.take(event);
      this.follow();
    }
  }

  /** The input has stopped. An EAN stays open for its return; any other message ends, since its EOM could pass unheard. */
  interrupt(): void {
    const { seconds } = this.buffer;
    for (const event of this.receiver.flush()) this.take(event);
    this.receiver = new Receiver(this.rate);
    this.origin = seconds;
    for (const item of this.following) {
      if (!item.voice.endless) item.extractor.closeAt(seconds, 'lost');
      item.extractor.advance(seconds);
      item.extractor.skipTo(seconds);
      item.voice.broken = item.voice.ending !== 'eom';
      if (item.voice.ending) item.recordUntil = seconds;
    }
    this.follow();
  }

  private get open(): FollowedMessage[] {
    return this.following.filter(({ voice }) => !voice.ending);
  }

  private take(relative: ReceiverEvent): void {
    const event = { ...relative, at: relative.at + this.origin };
    if (event.type === 'span') this.buffer.mark(event);
    if (event.type === 'attention' || event.type === 'eom') this.host.signal(event, this.open.at(-1)?.alert);
    if (event.type === 'eom') for (const { extractor } of this.open) extractor.closeAt(event.at, 'eom');
    if (event.type === 'header') this.begin(event);
  }

  private begin(event: HeaderEvent): void {
    const opened = this.host.header(event);
    // A lone burst may be crosstalk. It is cut out of an open message, which goes on.
    const closes = event.validation === 'unverified' ? [] : this.open.filter(({ voice }) => !voice.endless);
    for (const { extractor } of closes) extractor.closeAt(event.at, 'closed');
    this.following.push({
      ...opened,
      extractor: new VoiceExtractor(event, this.buffer, opened.voice, opened),
      recordedTo: event.at - BEFORE_SECONDS,
    });
  }

  private follow(): void {
    const { seconds } = this.buffer;
    for (const item of this.following) {
      if (seconds > this.origin && !item.voice.ending) item.voice.broken = false;
      item.extractor.advance(seconds - LAG_SECONDS);
      item.heard.write(this.buffer.read(item.recordedTo, seconds));
      item.recordedTo = seconds;
      if (item.voice.ending) item.recordUntil ??= seconds + (item.voice.ending === 'eom' ? AFTER_SECONDS : 0);
      if (seconds < (item.recordUntil ?? Infinity)) continue;
      item.heard.close();
      this.following = this.following.filter((other) => other !== item);
    }
  }
}
