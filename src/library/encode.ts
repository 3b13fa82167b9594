// A header and a message to samples. Each package brings its own ways of getting the message.
import { type Samples, toFloat } from '../audio/pcm.js';
import { resample } from '../audio/resample.js';
import { checkRate, encodeAlert } from '../modem/encoder.js';
import { RESET_SECONDS } from '../modem/signal.js';
import { eventName, isLiveEvent } from '../same/codes.js';
import { messageOf, UsageError } from '../same/errors.js';
import { parseHeader, tidyHeader } from '../same/header.js';
import { buildHeader, checkHeader, type HeaderFields } from '../same/originate.js';
import type { AttentionKind } from '../same/validation.js';
import { checkSamples, checkText, instantOf, isObject, optionsOf } from './arguments.js';

const DEFAULT_RATE = 48_000;
export const MAX_MESSAGE_SECONDS = 600;
export const TOO_LONG = `the message is longer than the limit of ${MAX_MESSAGE_SECONDS / 60} minutes`;

/** Mono samples: floats from -1 to 1, or signed 16-bit. */
export interface Clip {
  samples: Samples;
  rate: number;
}

export interface Fields extends Omit<HeaderFields, 'issued'> {
  /** Now, unless given. */
  issued?: Date;
}

export interface SignalOptions {
  /** 48000 unless given. */
  rate?: number;
  /** Sent only ahead of a message. `two-tone` unless given. */
  attention?: AttentionKind | 'none';
  /** From 8, the default, to 25. */
  attentionSeconds?: number;
}

export interface Alert extends Clip {
  header: string;
  /** `Float32Array<ArrayBuffer>`, as Web Audio asks, in a form that TypeScript before 5.7 can read. */
  samples: ReturnType<Float32Array['slice']>;
  /** What whoever plays it should know first. */
  warnings: string[];
}

interface MessageAudio {
  samples: Float32Array;
  /** It ran past MAX_MESSAGE_SECONDS. */
  cut: boolean;
}

export function isClip(input: unknown): input is Clip {
  return isObject(input) && 'samples' in input;
}

function checkFields(fields: Fields): void {
  if (!isObject(fields)) throw new UsageError('the header must be a string, or an object of its fields');
  const required = ['event', 'locations', 'duration', 'sender'] as const;
  const missing = required.filter((field) => fields[field] === undefined);
  if (missing.length > 0) throw new UsageError(`the header lacks its ${missing.join(', ')}`);
  const { event, locations, duration, sender, originator = '' } = fields;
  for (const [name, value] of Object.entries({ event, duration, sender, originator })) checkText(name, value);
  if (!Array.isArray(locations)) throw new UsageError("locations must be an array, such as ['016001']");
  for (const location of locations) checkText('each location', location);
}

function legalHeader(header: string | Fields): string {
  if (typeof header !== 'string') {
    checkFields(header);
    return buildHeader({ ...header, issued: instantOf('issued', header.issued) });
  }
  const text = tidyHeader(header);
  checkHeader(text);
  return text;
}

export function checkClip(clip: Clip): void {
  if (!isClip(clip)) throw new UsageError('the audio must be { samples, rate }');
  checkSamples(clip.samples);
  if (!(clip.rate > 0)) throw new UsageError(`the sample rate must be above 0 Hz, not ${clip.rate}`);
}

export async function readClip(clip: Clip, rate: number): Promise<MessageAudio> {
  checkClip(clip);
  const cut = clip.samples.length > MAX_MESSAGE_SECONDS * clip.rate;
  return { cut, samples: cut ? new Float32Array(0) : resample(toFloat(clip.samples), clip.rate, rate) };
}

/** Refuses a message that is unreadable, empty or too long. */
export async function wholeMessage(reading: Promise<MessageAudio>, name = 'the message'): Promise<Float32Array> {
  const { samples, cut } = await reading.catch((error: unknown) => {
    if (error instanceof UsageError) throw error;
    throw new Error(`${name}: ${messageOf(error)}`, { cause: error });
  });
  if (cut) throw new UsageError(TOO_LONG);
  if (samples.length === 0) throw new Error(`${name}: it holds no samples`);
  return samples;
}

/** `messageAt` is asked only once the header and the rate are known to be legal. */
export async function encodeWith(
  header: string | Fields,
  options: SignalOptions,
  messageAt: (rate: number) => Promise<Float32Array | undefined>,
): Promise<Alert> {
  const { rate = DEFAULT_RATE, attention, attentionSeconds } = optionsOf(options);
  const text = legalHeader(header);
  checkRate(rate);
  const message = await messageAt(rate);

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
  const samples = encodeAlert(text, { rate, message, attention, attentionSeconds }) as Alert['samples'];
  return { header: text, samples, rate, warnings };
}
