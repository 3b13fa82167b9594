// Says in words how a transmission departs from Part 11, and what else would keep a decoder from reading it.
import { counted } from '../same/text.js';
import type { AttentionEvent, BurstEvent, EomEvent, HeaderEvent } from './events.js';
import { ATTENTION_SECONDS } from './encoder.js';
import {
  ATTENTION_HZ,
  BAUD,
  BURSTS,
  MARK_HZ,
  PAUSE_SECONDS,
  PREAMBLE_BYTES,
  RESET_SECONDS,
  SPACE_HZ,
  WEAK_SNR_DB,
} from './signal.js';

// Part 11 gives the bursts no tolerances. These are wide enough that an error of measurement is not called a departure.
const SPEED_TOLERANCE = 0.005;
/** From about here the receiver cannot follow the mark tone, and what it measures of the tones and the noise is wrong. */
const SPEED_REACH = 0.055;
const PAUSE_TOLERANCE_SECONDS = 0.15;
const PREAMBLE_TOLERANCE_BYTES = 1;
const TONE_TOLERANCE_SECONDS = 0.25;
const TWIST_TOLERANCE_DB = 4;
/** §11.32(a)(9)(i) for the two tones; 0.3% for Weather Radio's. */
const TONE_TOLERANCE_HZ = { 'two-tone': 0.5, nws: 3.15 };
/** A longer wait between header and EOM than any encoder's pause. */
const MESSAGE_GAP_SECONDS = 6;

/** What one channel heard from a header to its EOM. Any part may be missing. */
export interface HeardTransmission {
  header?: HeaderEvent;
  /** `hz` are the tones as measured. */
  attention?: AttentionEvent & { hz?: number[] };
  eom?: EomEvent;
  bursts: BurstEvent[];
}

function median(bursts: BurstEvent[], measure: (burst: BurstEvent) => number): number {
  return bursts.map(measure).sort((a, b) => a - b)[Math.floor(bursts.length / 2)];
}

function percent(ratio: number, above: string, below: string): string {
  return `${(100 * Math.abs(ratio - 1)).toFixed(1)}% ${ratio > 1 ? above : below}`;
}

/** The places, counted from 0, at which a burst differs from the header that was reported. */
export function disagreements(burst: BurstEvent, header: string): number[] {
  const places = Array.from({ length: Math.max(burst.text.length, header.length) }, (_, i) => i);
  return places.filter((i) => burst.text[i] !== header[i]);
}

function isBeyondReach(speed = 1): boolean {
  return Math.abs(speed - 1) > SPEED_REACH;
}

/**
 * How many times too fast the bursts run, if bit rate and tones agree on it, as they do when a sample rate is wrong.
 */
export function speedOf(bursts: BurstEvent[]): number | undefined {
  if (bursts.length === 0) return undefined;
  const speed = median(bursts, ({ baud }) => baud / BAUD);
  const space = median(bursts, ({ spaceHz }) => spaceHz / SPACE_HZ);
  const tones = isBeyondReach(speed) ? [space] : [space, median(bursts, ({ markHz }) => markHz / MARK_HZ)];
  return tones.every((ratio) => Math.abs(ratio - speed) < SPEED_TOLERANCE / 2) ? speed : undefined;
}

function* headerFindings({ header }: HeardTransmission, bursts: BurstEvent[]): Generator<string, void, void> {
  if (!header) return yield 'No header was read.';
  if (bursts.length < BURSTS) {
    yield `Only ${bursts.length} of the ${BURSTS} header bursts ${bursts.length === 1 ? 'was' : 'were'} heard (§11.31(c)).`;
  }
  const places = new Set(bursts.flatMap((burst) => disagreements(burst, header.header))).size;
  if (places > 0 && bursts.length > 1) {
    yield `The header bursts disagree on ${counted(places, 'character')}.`;
  }
}

function* signalFindings(bursts: BurstEvent[]): Generator<string, void, void> {
  if (bursts.length === 0) return;
  const speed = speedOf(bursts);
  const isOff = (ratio: number): boolean => Math.abs(ratio - 1) > SPEED_TOLERANCE;
  if (speed !== undefined && isOff(speed)) {
    const error = percent(speed, 'fast', 'slow');
    yield `Bit rate and tones are all ${error}: the clock of the encoder or of the recording is off (§11.31(a)(1)).`;
    if (isBeyondReach(speed)) return;
  } else {
    const measures = [
      ['bit rate', 'baud', BAUD, 'baud'],
      ['mark tone', 'markHz', MARK_HZ, 'Hz'],
      ['space tone', 'spaceHz', SPACE_HZ, 'Hz'],
    ] as const;
    for (const [name, field, nominal, unit] of measures) {
      const value = median(bursts, (burst) => burst[field]);
      if (isOff(value / nominal)) {
        const error = percent(value / nominal, 'above', 'below');
        yield `The ${name} is ${value.toFixed(1)} ${unit}, ${error} ${nominal.toFixed(1)} (§11.31(a)(1)).`;
      }
    }
  }
  const twistDb = median(bursts, (burst) => burst.twistDb);
  if (Math.abs(twistDb) > TWIST_TOLERANCE_DB) {
    const twist = `${Math.abs(twistDb).toFixed(0)} dB ${twistDb > 0 ? 'louder' : 'weaker'}`;
    yield `The mark tone is ${twist} than the space tone: the audio path is not flat.`;
  }
  const snrDb = median(bursts, (burst) => burst.snrDb);
  if (snrDb < WEAK_SNR_DB) {
    return yield `The signal is weak or distorted: SNR ${snrDb.toFixed(0)} dB, where bursts need about ${WEAK_SNR_DB} dB to match reliably.`;
  }
  const preamble = median(bursts, (burst) => burst.preambleBytes);
  if (Math.abs(preamble - PREAMBLE_BYTES) > PREAMBLE_TOLERANCE_BYTES) {
    yield `The preamble has ${preamble} bytes, not ${PREAMBLE_BYTES} (§11.31(c)).`;
  }
}

function* pauseFindings(bursts: BurstEvent[], name: string): Generator<string, void, void> {
  // With a burst missing, a long pause may be only the place where it was.
  if (bursts.length !== BURSTS || median(bursts, (burst) => burst.snrDb) < WEAK_SNR_DB) return;
  const pauses = bursts.slice(1).map((burst, i) => burst.at - bursts[i].at - bursts[i].seconds);
  if (pauses.some((pause) => Math.abs(pause - PAUSE_SECONDS) > PAUSE_TOLERANCE_SECONDS)) {
    const lengths = pauses.map((pause) => pause.toFixed(2)).join(' and ');
    yield `The pauses between the ${name} bursts last ${lengths} s, not ${PAUSE_SECONDS} s (§11.31(c)).`;
  }
}

function* attentionFindings(
  { kind, seconds, hz }: NonNullable<HeardTransmission['attention']>,
  speed = 1,
): Generator<string, void, void> {
  const isAt = (ratio: number): boolean =>
    hz?.every((measured, i) => Math.abs(measured - ratio * ATTENTION_HZ[kind][i]) <= TONE_TOLERANCE_HZ[kind]) ?? true;
  // A tone that is off just as the bursts are has their cause, which is named already.
  const sharesSpeed = Math.abs(speed - 1) > SPEED_TOLERANCE && hz !== undefined && isAt(speed);
  if (isBeyondReach(speed) && !sharesSpeed) return;
  const sentSeconds = sharesSpeed ? seconds * speed : seconds;
  const { min, max } = ATTENTION_SECONDS;
  if (sentSeconds < min - TONE_TOLERANCE_SECONDS || sentSeconds > max + TONE_TOLERANCE_SECONDS) {
    const fault = sentSeconds < min ? 'too short' : 'too long';
    yield `The attention signal is ${fault}: ${seconds.toFixed(1)} s, not ${min} to ${max} s (§11.31(a)(2)).`;
  }
  if (hz && !isAt(1) && !sharesSpeed) {
    const rule = kind === 'two-tone' ? ' (§11.32(a)(9))' : '';
    const heard = hz.map((tone) => tone.toFixed(1)).join(' and ');
    const nominal = ATTENTION_HZ[kind].join(' and ');
    yield `The attention signal is off frequency: ${heard} Hz, not ${nominal}${rule}.`;
  }
}

function* messageFindings(
  { header, attention, eom }: HeardTransmission,
  headerBursts: BurstEvent[],
): Generator<string, void, void> {
  const before = attention ?? headerBursts.at(-1);
  if (!header || !eom || !before) return;
  const seconds = eom.at - before.at - before.seconds;
  const hasMessage = headerBursts.length === BURSTS && seconds > MESSAGE_GAP_SECONDS;
  if (hasMessage && !attention && !isBeyondReach(speedOf(headerBursts))) {
    yield `No attention signal was heard in the ${seconds.toFixed(0)} s between header and EOM; a message needs one (§11.51(a)).`;
  }
  if (seconds > RESET_SECONDS + MESSAGE_GAP_SECONDS && !/-EAN-/i.test(header.header)) {
    yield `The message lasts ${seconds.toFixed(0)} s; a decoder may cut it off after ${RESET_SECONDS} s (§11.33(a)(9)).`;
  }
}

export function findingsOf(heard: HeardTransmission): string[] {
  const headerBursts = heard.bursts.filter(({ kind }) => kind === 'header');
  const eomBursts = heard.bursts.filter(({ kind }) => kind === 'eom');
  const findings = [
    ...headerFindings(heard, headerBursts),
    ...signalFindings(headerBursts.length > 0 ? headerBursts : eomBursts),
    ...pauseFindings(headerBursts, 'header'),
    ...(heard.attention ? attentionFindings(heard.attention, speedOf(headerBursts)) : []),
    ...messageFindings(heard, headerBursts),
    ...pauseFindings(eomBursts, 'EOM'),
  ];
  if (!heard.eom) findings.push('No EOM was heard (§11.31(c)).');
  else if (eomBursts.length < BURSTS) {
    findings.push(
      `Only ${eomBursts.length} of the ${BURSTS} EOM bursts ${eomBursts.length === 1 ? 'was' : 'were'} heard (§11.31(c)).`,
    );
  }
  return findings;
}
