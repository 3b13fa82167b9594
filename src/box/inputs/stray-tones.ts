// Finds attention signals that had no header, and records each with what follows it. Nothing here can reach the air.
//  1. It must be whole, though a dropout may split it. A shorter one may be a note, and a longer one is a line-up tone.
//  2. It must be as loud as the input's own program. On an idle line, it must be louder than a leak can be.
//  3. The recording ends with an EOM, with the next header, or when the longest message would be over.
import type { AttentionEvent, EomEvent, HeaderEvent } from '../../modem/events.js';
import { extremesOf } from '../../modem/extremes.js';
import { isFarBelow } from '../../modem/level.js';
import { RESET_SECONDS } from '../../modem/signal.js';
import { BEFORE_TONE_SECONDS, type InputBuffer } from '../../message/input-buffer.js';
import type { Copy } from '../../message/copy.js';
import { AFTER_SECONDS, type OpenedMessage } from '../../message/input-decoder.js';
import type { UnclosedMessages } from '../../message/unclosed-messages.js';

/** It is sent for 8 to 25 s (§11.32(a)(9)), and its edges may be lost. */
const WHOLE_SECONDS = { least: 7, most: 27 };
/** A tone this soon after another is part of the same alert. */
const JOINED_SECONDS = 2;
/** One source may fade by this much. */
const FADE_DB = 15;
const IDLE_DBFS = -45;
/** Receivers leak into each other by 30 dB or more. */
const LOUDEST_LEAK_DBFS = -30;
/** For the pauses around a message, and its EOM. */
const LONGEST_SECONDS = RESET_SECONDS + 10;

export type HeardAudio = OpenedMessage['heard'];

export class StrayTones {
  private messages: { header: HeaderEvent; copy: Copy }[] = [];
  private toneHeardAt = -Infinity;
  /** With the parts that went just before it. */
  private last?: AttentionEvent;
  private kept?: { tone: AttentionEvent; heard: HeardAudio; recordedTo: number; until: number };

  /** `report` gives what takes the audio, unless the tone turns out to be no loss. `loneBurst` is the id of one. */
  constructor(
    private readonly buffer: InputBuffer,
    private readonly unclosed: UnclosedMessages,
    private readonly report: (tone: AttentionEvent, loneBurst?: string) => HeardAudio | undefined,
  ) {}

  get isRecording(): boolean {
    return this.kept !== undefined;
  }

  hasHadToneWithin(seconds: number): boolean {
    return this.toneHeardAt > this.buffer.seconds - seconds;
  }

  header(header: HeaderEvent, copy: Copy): void {
    this.messages.push({ header, copy });
    if (header.validation !== 'unverified') this.endAt(header.at, header.levelDbfs);
  }

  signal(event: AttentionEvent | EomEvent): void {
    if (event.type === 'eom') return this.endAt(event.at + AFTER_SECONDS, event.levelDbfs);
    const isAsLoud = ({ levelDbfs }: HeaderEvent): boolean =>
      !isFarBelow(levelDbfs, event.levelDbfs) && !isFarBelow(event.levelDbfs, levelDbfs);
    const owners = this.messages.filter(({ header, copy }) => !copy.ending && isAsLoud(header));
    const hasHeader =
      owners.some(({ header }) => header.validation !== 'unverified') || this.unclosed.hasHeaderFor(event);
    if (!hasHeader) this.tone(event, owners.at(-1)?.copy.origin.id);
  }

  private tone(part: AttentionEvent, loneBurst?: string): void {
    const tone = this.joined(part);
    const isWhole = tone.seconds >= WHOLE_SECONDS.least && tone.seconds <= WHOLE_SECONDS.most;
    const isKept = this.kept !== undefined && follows(tone, this.kept.tone);
    this.last = tone;
    if (!isWhole || isKept || tone.levelDbfs < this.leastDbfsAt(tone.at)) return;
    const heard = this.report(tone, loneBurst);
    if (!heard) return;
    this.kept?.heard.close();
    const recordedTo = Math.max(0, tone.at - BEFORE_TONE_SECONDS);
    this.kept = { tone, heard, recordedTo, until: tone.at + tone.seconds + LONGEST_SECONDS };
  }

  /** `levelDbfs` is that of the signal that ends it, if one does. */
  endAt(seconds: number, levelDbfs = Infinity): void {
    const { kept } = this;
    if (kept && !isFarBelow(levelDbfs, kept.tone.levelDbfs)) kept.until = Math.min(kept.until, seconds);
  }

  /** Call as the buffer grows. */
  record(): void {
    const { kept, buffer } = this;
    if (buffer.isToneSounding) this.toneHeardAt = buffer.seconds;
    this.messages = this.messages.filter(({ copy }) => !copy.ending);
    if (!kept) return;
    kept.heard.write(buffer.read(kept.recordedTo, buffer.seconds));
    kept.recordedTo = buffer.seconds;
    if (buffer.seconds < kept.until) return;
    kept.heard.close();
    this.kept = undefined;
  }

  private joined(part: AttentionEvent): AttentionEvent {
    const { last } = this;
    if (last?.kind !== part.kind || !follows(part, last)) return part;
    return { ...last, seconds: part.at + part.seconds - last.at, levelDbfs: Math.max(last.levelDbfs, part.levelDbfs) };
  }

  /** By the median peak of the seconds before. */
  private leastDbfsAt(at: number): number {
    const peaks = Array.from({ length: BEFORE_TONE_SECONDS }, (_, back) => {
      const { low, high } = extremesOf(this.buffer.read(at - back - 1, at - back));
      return (high - low) / 2;
    });
    const programDbfs = 20 * Math.log10(peaks.sort((a, b) => a - b)[peaks.length >> 1]);
    return programDbfs < IDLE_DBFS ? LOUDEST_LEAK_DBFS : programDbfs - FADE_DB;
  }
}

function follows(tone: AttentionEvent, earlier: AttentionEvent): boolean {
  return tone.at < earlier.at + earlier.seconds + JOINED_SECONDS;
}
