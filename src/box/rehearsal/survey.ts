// A first pass over a recording, at the speed of `endec decode`. It finds the stretches that the box must listen to, and
// keeps of the rest only each second's level.
// The box runs on one core, and nearly all of a logger's audio is program.
import { damageIn } from '../../analysis/decode-pass.js';
import { SETTLE_SECONDS } from '../../analysis/joined-files.js';
import { type OpenedAudio, openAudio } from '../../audio/read.js';
import type { ReceiverEvent, SpanEvent } from '../../modem/events.js';
import { Receiver } from '../../modem/receiver.js';
import { MAX_RATE, MIN_RATE } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import { type Level, LevelMeter } from '../inputs/level-meter.js';

/** For the box's receiver to learn the noise and any whistle. */
const LEAD_SECONDS = 15;
/** From one burst of the longest header to the next. */
const REPEAT_SECONDS = 7;
/** The longest header, attention signal and message, which may follow a signal that has no EOM in its file. */
const MESSAGE_SECONDS = 180;

export interface SurveyJob {
  file: string;
  /** The rest is not needed. */
  mostSeconds: number;
}

/** It may reach beyond either end of its recording. */
export interface Stretch {
  from: number;
  to: number;
}

export interface Survey {
  rate: number;
  seconds: number;
  /** The `Level` of each whole second, of all channels together. */
  levels: Uint8Array;
  /** In seconds. */
  stretches: Stretch[];
  /** What is wrong with a file that could be read, as sentences. */
  damage: string[];
  /** Why it could not be read beyond `seconds`. */
  failure?: string;
}

class ChannelSurvey {
  readonly levels: Level[] = [];
  private readonly stretches: Stretch[] = [];
  private readonly receiver?: Receiver;
  private readonly meter = new LevelMeter((level) => this.levels.push(level));
  /** When the last header or tone began, unless an EOM has come since. */
  private unclosedAt?: number;
  private lastSpanAt = -Infinity;

  constructor(private readonly rate: number) {
    if (rate >= MIN_RATE && rate <= MAX_RATE) this.receiver = new Receiver(rate);
  }

  push(samples: Float32Array | Int16Array): void {
    this.meter.push(samples, this.rate);
    for (const event of this.receiver?.push(samples) ?? []) this.take(event);
  }

  /** A rate that no receiver takes is resampled for the box, which then hears all of it. */
  finish(seconds: number): Stretch[] {
    if (!this.receiver) return [{ from: 0, to: seconds }];
    for (const event of this.receiver.flush()) this.take(event);
    this.closeMessage(Infinity);
    return this.stretches;
  }

  private take(event: ReceiverEvent): void {
    const { type, at } = event;
    if (event.type === 'span' && !this.mayBeSignal(event)) return;
    this.stretches.push({ from: at - LEAD_SECONDS, to: at + SETTLE_SECONDS });
    if (type === 'span' || type === 'burst') return;
    this.closeMessage(at);
    if (type !== 'eom') this.unclosedAt = at;
  }

  /** Music passes for a burst or a tone now and then, but seldom twice running. */
  private mayBeSignal({ edge, at, sameDbfs }: SpanEvent): boolean {
    if (edge === 'end') return false;
    const isRepeat = at < this.lastSpanAt + REPEAT_SECONDS;
    this.lastSpanAt = at;
    return isRepeat || sameDbfs !== undefined;
  }

  private closeMessage(at: number): void {
    const from = this.unclosedAt;
    if (from !== undefined) this.stretches.push({ from, to: Math.min(at, from + MESSAGE_SECONDS) });
    this.unclosedAt = undefined;
  }
}

/** In order, and with those that touch made one. */
export function merged(stretches: Stretch[]): Stretch[] {
  const apart: Stretch[] = [];
  for (const { from, to } of stretches.toSorted((a, b) => a.from - b.from)) {
    const last = apart.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else apart.push({ from, to });
  }
  return apart;
}

/** Never throws. */
export async function survey(
  { file, mostSeconds }: SurveyJob,
  onProgress?: (seconds: number, fraction?: number) => void,
): Promise<Survey> {
  let audio: OpenedAudio | undefined;
  let channels: ChannelSurvey[] = [];
  let frames = 0;
  let failure: string | undefined;
  try {
    audio = await openAudio(file);
    const { rate } = audio;
    channels = Array.from({ length: audio.channels }, () => new ChannelSurvey(rate));
    for await (const block of audio.blocks) {
      channels.forEach((channel, index) => channel.push(block[index]));
      frames += block[0].length;
      onProgress?.(frames / rate, audio.progress());
      if (frames / rate >= mostSeconds) break;
    }
  } catch (error) {
    failure = messageOf(error);
  }
  const rate = audio?.rate ?? MIN_RATE;
  const seconds = frames / rate;
  const ofAll = (_: Level, second: number): Level => channels.reduce((all, { levels }) => all | levels[second], 0);
  return {
    rate,
    seconds,
    levels: Uint8Array.from(channels.at(0)?.levels ?? [], ofAll),
    stretches: merged(channels.flatMap((channel) => channel.finish(seconds))),
    damage: audio && seconds < mostSeconds ? damageIn(audio) : [],
    failure,
  };
}
