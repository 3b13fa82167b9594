// The public library, described in docs/library.md: the modem, and what needs Node. Its types must not need Node's.
import { openAudio, readMessage } from './audio/read.js';
import type { AudioSource } from './audio/source.js';
import { checkText, isObject, optionsOf } from './library/arguments.js';
import { ChannelDecoder, Decoder, type DecoderOptions, type Heard } from './library/decoder.js';
import {
  type Alert,
  type Clip,
  encodeWith,
  type Fields,
  isClip,
  MAX_MESSAGE_SECONDS,
  readClip,
  type SignalOptions,
  TOO_LONG,
  wholeMessage,
} from './library/encode.js';
import { toWav as toPlainWav } from './library/modem.js';
import { checkRate } from './modem/encoder.js';
import { UsageError } from './same/errors.js';
import { speak } from './speech/speak.js';

// What is declared below takes the place of the modem's own.
export * from './library/modem.js';

/** A file's path, its bytes, a stream of its bytes, or samples. */
export type Input = AudioSource | Clip;

export interface EncodeOptions extends SignalOptions {
  /** The message, in any format and at any rate. */
  audio?: Input;
  /** The message as text, spoken in English by the built-in voice. */
  say?: string;
}

function checkSource(source: unknown): void {
  const isStream = isObject(source) && (Symbol.asyncIterator in source || Symbol.iterator in source);
  if (typeof source === 'string' || isStream) return;
  throw new UsageError('the audio must be a path, bytes, a stream of bytes, or { samples, rate }');
}

async function messageFrom({ audio, say }: EncodeOptions, rate: number): Promise<Float32Array | undefined> {
  if (say !== undefined) {
    if (audio !== undefined) throw new UsageError('give the message as audio or as text to say, not both');
    checkText('say', say);
    const samples = await speak(say, { rate });
    if (samples.length === 0) throw new UsageError('the text to say is empty');
    if (samples.length >= MAX_MESSAGE_SECONDS * rate) throw new UsageError(TOO_LONG);
    return samples;
  }
  if (audio === undefined) return undefined;
  if (!isClip(audio)) checkSource(audio);
  const reading = isClip(audio) ? readClip(audio, rate) : readMessage(audio, { rate, maxSeconds: MAX_MESSAGE_SECONDS });
  return wholeMessage(reading, typeof audio === 'string' ? audio : undefined);
}

/** A whole transmission: three headers, the attention signal and message if there is one, and three EOMs. */
export async function encode(header: string | Fields, options: EncodeOptions = {}): Promise<Alert> {
  return encodeWith(header, options, (rate) => messageFrom(options, rate));
}

/** The bytes of a mono 16-bit WAV file. */
export function toWav(clip: Clip): Uint8Array {
  // A program in Node may rely on their being a Buffer.
  return Buffer.from(toPlainWav(clip).buffer);
}

/** Gives each event as soon as it is known. `rate` is that of raw 16-bit mono bytes, and overrides a WAV's label. */
export async function* decode<Findings extends boolean = false>(
  input: Input,
  options: DecoderOptions<Findings> & { rate?: number; channel?: number } = {},
): AsyncGenerator<Heard<Findings>, void, undefined> {
  if (isClip(input)) {
    const decoder = new Decoder(input.rate, options);
    return yield* [...decoder.push(input.samples), ...decoder.flush()];
  }
  checkSource(input);
  const { rate } = optionsOf(options);
  if (rate !== undefined) checkRate(rate);
  const audio = await openAudio(input, { rate });
  try {
    const decoder = new ChannelDecoder(audio.rate, audio.channels, options);
    for await (const block of audio.blocks) yield* decoder.push(block);
    yield* decoder.flush();
  } finally {
    await audio.close();
  }
}
