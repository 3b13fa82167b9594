// The package soft-endec-modem: the library, less what needs Node. It must run in an AudioWorklet, which has the
// language's own globals and WebAssembly, but no TextDecoder, atob, performance or timers.
import { wholeWav } from '../audio/wav-bytes.js';
import { UsageError } from '../same/errors.js';
import {
  type Alert,
  checkClip,
  type Clip,
  encodeWith,
  type Fields,
  isClip,
  readClip,
  type SignalOptions,
  wholeMessage,
} from './encode.js';

export type { ParsedHeader } from '../same/header.js';
export { type DecodedEvent, Decoder, type DecoderOptions, type TransmissionEvent } from './decoder.js';
export { describe, parse, type ValidPeriod, validPeriod } from './headers.js';
export { type Alert, type Clip, type Fields, UsageError };

export interface EncodeOptions extends SignalOptions {
  /** The message, at any rate. */
  audio?: Clip;
}

async function messageFrom(
  { audio, say }: { audio?: unknown; say?: unknown },
  rate: number,
): Promise<Float32Array | undefined> {
  if (say !== undefined) {
    throw new UsageError('the modem alone has no voice. Give the message as audio, or use soft-endec');
  }
  if (audio === undefined) return undefined;
  if (!isClip(audio)) {
    throw new UsageError('the modem alone reads no files. Give the audio as { samples, rate }, or use soft-endec');
  }
  return wholeMessage(readClip(audio, rate));
}

/** A whole transmission: three headers, the attention signal and message if there is one, and three EOMs. */
export async function encode(header: string | Fields, options: EncodeOptions = {}): Promise<Alert> {
  return encodeWith(header, options, (rate) => messageFrom(options, rate));
}

/** The bytes of a mono 16-bit WAV file. */
export function toWav(clip: Clip): ReturnType<Uint8Array['slice']> {
  checkClip(clip);
  return wholeWav(clip.samples, clip.rate);
}
