import { UsageError } from '../same/errors.js';
import type { AttentionKind } from '../same/validation.js';
import { amplitudeOf, matchLevel } from './level.js';
import {
  ATTENTION_HZ,
  BAUD,
  BURSTS,
  EOM_TEXT,
  MARK_HZ,
  MAX_RATE,
  MIN_RATE,
  PAUSE_SECONDS,
  PREAMBLE_BYTE,
  PREAMBLE_BYTES,
  SPACE_HZ,
} from './signal.js';

export const DEFAULT_LEVEL_DBFS = -6;
export const MIN_LEVEL_DBFS = -60;
/** §11.31(a)(2) */
export const ATTENTION_SECONDS = { min: 8, max: 25 };

// Hard edges would miss the 40 dB of §11.32(a)(8), so the tone glides between bits and fades at both ends.
const GLIDE_BITS = 0.25;
const BURST_FADE_SECONDS = 0.5 / BAUD;
const TONE_FADE_SECONDS = 0.005;

export interface AlertOptions {
  rate: number;
  /** The voice message, mono at `rate`. Its level is matched to the bursts. */
  message?: Float32Array;
  /** Sent only ahead of a message. `two-tone` unless set. */
  attention?: AttentionKind | 'none';
  attentionSeconds?: number;
  /** Peak level of the bursts and the attention signal. */
  levelDbfs?: number;
}

/** `seconds` of `wave`, a function of time, with raised-cosine ends. */
function render(seconds: number, rate: number, fadeSeconds: number, wave: (time: number) => number): Float32Array {
  const samples = new Float32Array(Math.round(seconds * rate));
  for (let i = 0; i < samples.length; i++) {
    const time = i / rate;
    const fromEnd = Math.min(time, seconds - time);
    const fade = fromEnd < fadeSeconds ? Math.sin((Math.PI / 2) * (fromEnd / fadeSeconds)) ** 2 : 1;
    samples[i] = wave(time) * fade;
  }
  return samples;
}

/** In the order that they are sent. */
export function bitsOf(byte: number): number[] {
  return Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1);
}

/** One burst: the preamble and `text`. */
export function burstSamples(text: string, rate: number, levelDbfs: number): Float32Array {
  const bytes = [
    ...Array<number>(PREAMBLE_BYTES).fill(PREAMBLE_BYTE),
    ...Array.from(text, (character) => character.charCodeAt(0) & 0x7f),
  ];
  return fskSamples(bytes.flatMap(bitsOf), rate, levelDbfs);
}

/** Each sample is computed from its own time, so no bit is rounded to whole samples. */
export function fskSamples(bits: readonly number[], rate: number, levelDbfs: number): Float32Array {
  const cycles = bits.map((bit) => (bit ? MARK_HZ : SPACE_HZ) / BAUD);
  const amplitude = amplitudeOf(levelDbfs);
  return render(cycles.length / BAUD, rate, BURST_FADE_SECONDS, (time) => {
    const position = time * BAUD;
    const bit = Math.floor(position);
    // Every bit holds whole cycles, so phase starts afresh with each. A glide centered on the edge leaves it unchanged
    // elsewhere.
    const edge = Math.round(position);
    const step = edge > 0 && edge < cycles.length ? cycles[edge] - cycles[edge - 1] : 0;
    const glide = Math.max(0, GLIDE_BITS / 2 - Math.abs(position - edge)) ** 2 / (2 * GLIDE_BITS);
    return amplitude * Math.sin(2 * Math.PI * (cycles[bit] * (position - bit) + step * glide));
  });
}

/** The tones share `levelDbfs` equally. */
export function toneSamples(tones: readonly number[], seconds: number, rate: number, levelDbfs: number): Float32Array {
  const amplitude = amplitudeOf(levelDbfs) / tones.length;
  return render(seconds, rate, TONE_FADE_SECONDS, (time) => {
    let sum = 0;
    for (const hz of tones) sum += Math.sin(2 * Math.PI * hz * time);
    return amplitude * sum;
  });
}

export function attentionSamples(kind: AttentionKind, seconds: number, rate: number, levelDbfs: number): Float32Array {
  return toneSamples(ATTENTION_HZ[kind], seconds, rate, levelDbfs);
}

function checkRange(name: string, value: number, min: number, max: number, unit: string): void {
  if (typeof value !== 'number') throw new UsageError(`${name} must be a number, but its type is ${typeof value}`);
  if (!(value >= min && value <= max)) {
    throw new UsageError(`${name} must be from ${min} to ${max} ${unit}, not ${value}`);
  }
}

export function checkRate(rate: number): void {
  checkRange('the sample rate', rate, MIN_RATE, MAX_RATE, 'Hz');
  if (!Number.isInteger(rate)) throw new UsageError(`the sample rate must be a whole number of Hz, not ${rate}`);
}

/** A whole transmission in the order of §11.31(c), with a pause after every part. The header is sent as it is given. */
export function encodeAlert(header: string, options: AlertOptions): Float32Array {
  const {
    rate,
    message,
    attention = 'two-tone',
    attentionSeconds = ATTENTION_SECONDS.min,
    levelDbfs = DEFAULT_LEVEL_DBFS,
  } = options;
  checkRate(rate);
  checkRange('the attention signal', attentionSeconds, ATTENTION_SECONDS.min, ATTENTION_SECONDS.max, 'seconds');
  checkRange('the level', levelDbfs, MIN_LEVEL_DBFS, 0, 'dBFS');
  if (attention !== 'none' && !Object.hasOwn(ATTENTION_HZ, attention)) {
    throw new UsageError(`the attention signal must be two-tone, nws or none, not "${attention}"`);
  }

  const bursts = (text: string): Float32Array[] =>
    Array<Float32Array>(BURSTS).fill(burstSamples(text, rate, levelDbfs));
  const parts = bursts(header);
  if (message?.length) {
    if (attention !== 'none') parts.push(attentionSamples(attention, attentionSeconds, rate, levelDbfs));
    parts.push(matchLevel(message, levelDbfs));
  }
  parts.push(...bursts(EOM_TEXT));

  const pause = PAUSE_SECONDS * rate;
  const alert = new Float32Array(parts.reduce((length, part) => length + part.length + pause, 0));
  let offset = 0;
  for (const part of parts) {
    alert.set(part, offset);
    offset += part.length + pause;
  }
  return alert;
}
