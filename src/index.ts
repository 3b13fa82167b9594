// The public library, described in docs/library.md. Its types must not need Node's.
import type { AudioSource } from './audio/source.js';
import { type Samples, toFloat } from './audio/pcm.js';
import { openAudio, readMessage } from './audio/read.js';
import { resample } from './audio/resample.js';
import { speak } from './speech/speak.js';
import { wavBytes } from './audio/write.js';
import { type ChannelEvent, MultichannelReceiver, isDecoderEvent } from './modem/multichannel.js';
import { checkRate, encodeAlert } from './modem/encoder.js';
import type { DecoderEvent } from './modem/events.js';
import { RESET_SECONDS } from './modem/signal.js';
import { eventName, isLiveEvent } from './same/codes.js';
import { describeHeader } from './same/describe.js';
import { messageOf, UsageError } from './same/errors.js';
import { parseAsWritten, type ParsedHeader, parseHeader, tidyHeader } from './same/header.js';
import { buildHeader, checkHeader, type HeaderFields } from './same/originate.js';
import { checkTimezone, localTimezone } from './same/time.js';
import type { AttentionKind } from './same/validation.js';

export { UsageError };
export type { ParsedHeader };

const DEFAULT_RATE = 48_000;
const MAX_MESSAGE_SECONDS = 600;

/** Mono samples: floats from -1 to 1, or signed 16-bit. */
export interface Clip {
  samples: Samples;
  rate: number;
}

/** A file's path, its bytes, a stream of its bytes, or samples. */
export type Input = AudioSource | Clip;

export interface Fields extends Omit<HeaderFields, 'issued'> {
  /** Now, unless given. */
  issued?: Date;
}

export interface EncodeOptions {
  /** 48000 unless given. */
  rate?: number;
  /** The message, in any format and at any rate. */
  audio?: Input;
  /** The message as text, spoken in English by the built-in voice. */
  say?: string;
  /** Sent only ahead of a message. `two-tone` unless given. */
  attention?: AttentionKind | 'none';
  /** From 8, the default, to 25. */
  attentionSeconds?: number;
}

export interface Alert extends Clip {
  header: string;
  samples: Float32Array;
  /** What whoever plays it should know first. */
  warnings: string[];
}

/** `channel` counts from 1. */
export type DecodedEvent = DecoderEvent & { channel: number };

function isClip(input: Input): input is Clip {
  return typeof input === 'object' && 'samples' in input;
}

function instantOf(name: string, date = new Date()): number {
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) throw new UsageError(`${name} must be a valid Date`);
  return date.getTime();
}

function legalHeader(header: string | Fields): string {
  if (typeof header !== 'string') {
    const required = ['event', 'locations', 'duration', 'sender'] as const;
    const missing = required.filter((field) => header[field] === undefined);
    if (missing.length > 0) throw new UsageError(`the header lacks its ${missing.join(', ')}`);
    return buildHeader({ ...header, issued: instantOf('issued', header.issued) });
  }
  const text = tidyHeader(header);
  checkHeader(text);
  return text;
}

async function readWithin(audio: Input, rate: number): Promise<{ samples: Float32Array; cut: boolean }> {
  if (!isClip(audio)) return readMessage(audio, { rate, maxSeconds: MAX_MESSAGE_SECONDS });
  const cut = audio.samples.length > MAX_MESSAGE_SECONDS * audio.rate;
  return { cut, samples: cut ? new Float32Array(0) : resample(toFloat(audio.samples), audio.rate, rate) };
}

async function messageFrom({ audio, say }: EncodeOptions, rate: number): Promise<Float32Array | undefined> {
  const tooLong = `the message is longer than the limit of ${MAX_MESSAGE_SECONDS / 60} minutes`;
  if (say !== undefined) {
    if (audio !== undefined) throw new UsageError('give the message as audio or as text to say, not both');
    const samples = await speak(say, { rate });
    if (samples.length === 0) throw new UsageError('the text to say is empty');
    if (samples.length >= MAX_MESSAGE_SECONDS * rate) throw new UsageError(tooLong);
    return samples;
  }
  if (audio === undefined) return undefined;
  const name = typeof audio === 'string' ? audio : 'the message';
  const { samples, cut } = await readWithin(audio, rate).catch((error: unknown) => {
    // The advice on --rate is for recordings that are being decoded.
    throw new Error(`${name}: ${messageOf(error).replace(/\. If .*--rate/, '')}`, { cause: error });
  });
  if (cut) throw new UsageError(tooLong);
  if (samples.length === 0) throw new Error(`${name}: it holds no samples`);
  return samples;
}

/** A whole transmission: three headers, the attention signal and message if there is one, and three EOMs. */
export async function encode(header: string | Fields, options: EncodeOptions = {}): Promise<Alert> {
  const { rate = DEFAULT_RATE, attention, attentionSeconds } = options;
  const text = legalHeader(header);
  checkRate(rate);
  const message = await messageFrom(options, rate);

  const { event } = parseHeader(text);
  const warnings: string[] = [];
  if (isLiveEvent(event)) {
    warnings.push(`${event} (${eventName(event)}) is a live code: this audio triggers real decoders (47 CFR 11.45)`);
  }
  const wantsAttention = attention !== 'none' && (attention ?? attentionSeconds);
  if (wantsAttention && !message) {
    warnings.push('there is no message, so there is no attention signal');
  }
  if (message && message.length > RESET_SECONDS * rate && event !== 'EAN') {
    warnings.push(`decoders may cut the message off after ${RESET_SECONDS} s`);
  }
  return { header: text, samples: encodeAlert(text, { rate, message, attention, attentionSeconds }), rate, warnings };
}

/** The bytes of a mono 16-bit WAV file. */
export function toWav({ samples, rate }: Clip): Uint8Array {
  return wavBytes(samples, rate);
}

function reported(events: ChannelEvent[]): DecodedEvent[] {
  return events.flatMap(({ event, channel, repeat }) =>
    isDecoderEvent(event) && !repeat ? [{ ...event, channel }] : [],
  );
}

/** Decodes mono samples that come piece by piece, as from a sound card or a software radio. */
export class Decoder {
  readonly #receiver: MultichannelReceiver;

  constructor(rate: number) {
    checkRate(rate);
    this.#receiver = new MultichannelReceiver(rate, 1);
  }

  push(samples: Samples): DecodedEvent[] {
    if (!(samples instanceof Float32Array || samples instanceof Int16Array)) {
      throw new UsageError('samples must be a Float32Array or an Int16Array');
    }
    return reported(this.#receiver.push([samples]));
  }

  /** Call once, when the audio has ended. */
  flush(): DecodedEvent[] {
    return reported(this.#receiver.flush());
  }
}

/** Gives each event as soon as it is known. `rate` is that of raw 16-bit mono bytes, and overrides a WAV's label. */
export async function* decode(
  input: Input,
  options: { rate?: number; channel?: number } = {},
): AsyncGenerator<DecodedEvent, void, undefined> {
  if (isClip(input)) {
    const decoder = new Decoder(input.rate);
    return yield* [...decoder.push(input.samples), ...decoder.flush()];
  }
  if (options.rate !== undefined) checkRate(options.rate);
  const audio = await openAudio(input, options);
  try {
    const receiver = new MultichannelReceiver(audio.rate, audio.channels, options.channel);
    for await (const block of audio.blocks) yield* reported(receiver.push(block));
    yield* reported(receiver.flush());
  } finally {
    await audio.close();
  }
}

/** Takes a header as it was pasted, and never throws: what is wrong with it is in `problems`. */
export function parse(header: string): ParsedHeader {
  return parseAsWritten(tidyHeader(header));
}

/** One English sentence. A header has no year, so the one nearest to `now` is taken. */
export function describe(header: string, { now, timezone }: { now?: Date; timezone?: string } = {}): string {
  return describeHeader(tidyHeader(header), {
    now: instantOf('now', now),
    timezone: checkTimezone(timezone ?? localTimezone()),
  });
}
