// What the decoder reports. Every `at` is in seconds from the first sample it was given.
import type { AttentionKind, Validation } from '../same/validation.js';

/** Once a transmission: `valid` as soon as the second matching burst ends, the others when no more bursts can come. */
export interface HeaderEvent {
  type: 'header';
  /** The text as sent, without preamble or stray bytes. */
  header: string;
  validation: Validation;
  /** Departures from the header format. */
  problems: string[];
  /** Where the first burst starts. */
  at: number;
  /** Of a `recovered` header: the probability that every character is right. */
  confidence?: number;
  /** Peak level of the tones. */
  levelDbfs: number;
  /** Signal to noise in a 3 kHz band. */
  snrDb: number;
}

/** Reported when the tone ends. */
export interface AttentionEvent {
  type: 'attention';
  kind: AttentionKind;
  at: number;
  seconds: number;
  /** Peak level of the tones together. */
  levelDbfs: number;
}

/** Once a transmission, on the first EOM burst heard. */
export interface EomEvent {
  type: 'eom';
  at: number;
  levelDbfs: number;
}

export type DecoderEvent = HeaderEvent | AttentionEvent | EomEvent;

/** One burst as it was read alone, with its measurements. */
export interface BurstEvent {
  type: 'burst';
  kind: 'header' | 'eom';
  text: string;
  at: number;
  seconds: number;
  levelDbfs: number;
  snrDb: number;
  baud: number;
  markHz: number;
  spaceHz: number;
  /** Mark level over space level. */
  twistDb: number;
  preambleBytes: number;
  /** How far its level swings from bit to bit. Only a transmission's bursts have it. */
  rippleDb?: number;
}

/**
 * An edge of something that is not voice: any burst, read or not, or an attention tone.
 * Each `start` gets its `end`, and each edge is reported at most SPAN_LAG_SECONDS of audio after its `at`.
 */
export interface SpanEvent {
  type: 'span';
  kind: 'burst' | AttentionKind;
  edge: 'start' | 'end';
  at: number;
  /** At the start of a burst whose preamble and first letters were read, and which is therefore SAME beyond doubt. */
  sameDbfs?: number;
}

export const SPAN_LAG_SECONDS = 0.9;

export type ReceiverEvent = DecoderEvent | BurstEvent | SpanEvent;
