// Holds what was measured of a transmission against Part 11. The findings and `endec verify` both take their answers
// from here. A reading is a range, and only one that lies wholly outside its limit fails.
import { ATTENTION_SECONDS } from './encoder.js';
import type { AttentionEvent, BurstEvent, EomEvent, HeaderEvent } from './events.js';
import { amplitudeOf } from './level.js';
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

// Part 11 gives these no tolerance, so they are ours.
export const SPEED_TOLERANCE = 0.005;
export const PAUSE_TOLERANCE_SECONDS = 0.15;
export const TONE_TOLERANCE_SECONDS = 0.25;
/** §11.32(a)(9)(i) for the two tones; 0.3% for Weather Radio's. */
export const TONE_TOLERANCE_HZ = { 'two-tone': 0.5, nws: 3.15 };

/** From about here the receiver cannot follow the mark tone, and what it measures of the tones and the noise is wrong. */
const SPEED_REACH = 0.055;
/** What a recorder's own clock may be off by. */
const RECORDER_CLOCK = 1e-4;
/** The error of a measured rate or tone, as a share of it, when the noise is as loud as the burst. */
const ERROR_AT_0_DB = 0.01;
/** An EOM is short, so noise moves its readings `times` as far, and its bit rate is never better than this share. */
const EOM_ERROR = { times: 2, baud: 0.002 };
const MISCOUNTED_BYTES = 2;
/** What a splice in a delay unit, or a lost packet, can do to one burst on a path that is otherwise clear. */
const SPLICE = { bytes: 4, slipBits: 1 };
/** A burst this near the start of a recording may have begun before it. A codec puts some silence ahead. */
const LATE_START_SECONDS = 0.15;
const EDGE_SECONDS = { burst: 0.01, blurred: 0.08, tone: 0.05 };
/** What follows a burst this closely may be its echo, read as another. */
const ECHO_SECONDS = 0.2;
/** Bursts this far over the noise, and this even in level, came by a path that loses nothing. */
const CLEAR = { snrDb: 20, fadeDb: 2, rippleDb: 3 };
/** A longer wait between header and EOM than any encoder's pauses. */
const MESSAGE_GAP_SECONDS = 6;

export const NOMINAL = { baud: BAUD, markHz: MARK_HZ, spaceHz: SPACE_HZ };

export interface MeasuredTone extends AttentionEvent {
  /** The tones as measured. */
  hz?: number[];
  /** How far any one second of them strays from that. */
  strayHz?: number;
  /** The recording ends before it does. */
  isCutOff?: boolean;
}

/** What one channel heard from a header to its EOM. Any part may be missing. */
export interface HeardTransmission {
  header?: HeaderEvent;
  attention?: MeasuredTone;
  eom?: EomEvent;
  bursts: BurstEvent[];
}

/** What the encoder sent lies from `low` to `high`. */
export interface Reading {
  value: number;
  low: number;
  high: number;
}

export type Result = 'pass' | 'fail' | 'unknown';

export interface Judgment extends Reading {
  result: Result;
}

export function judge(reading: Reading, min: number, max: number): Judgment {
  if (reading.high < min || reading.low > max) return { ...reading, result: 'fail' };
  return { ...reading, result: reading.low >= min && reading.high <= max ? 'pass' : 'unknown' };
}

export function around(value: number, error: number): Reading {
  return { value, low: value - error, high: value + error };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Several measurements of one thing, each good to `error`. */
export function spanning(values: number[], error: number): Reading {
  return { value: median(values), low: Math.min(...values) - error, high: Math.max(...values) + error };
}

export function medianOf(bursts: BurstEvent[], field: keyof typeof NOMINAL | 'snrDb' | 'twistDb'): number {
  return median(bursts.map((burst) => burst[field]));
}

export function burstsOf({ bursts }: HeardTransmission, kind: BurstEvent['kind']): BurstEvent[] {
  return bursts.filter((burst) => burst.kind === kind);
}

/** The headers if there are any, since they are longer. */
export function measuredBursts(heard: HeardTransmission): BurstEvent[] {
  const headers = burstsOf(heard, 'header');
  return headers.length > 0 ? headers : heard.bursts;
}

/** A burst is sent at one level, so a swing shows noise, tilt or echoes. The receiver's SNR leaves echoes out. */
export function rippleOf(bursts: BurstEvent[]): number {
  const rippleDb = median(bursts.map((burst) => burst.rippleDb ?? 0));
  return rippleDb > CLEAR.rippleDb ? Infinity : rippleDb;
}

/** Whether the starts and ends of the bursts may be far from where they were heard. */
function isBlurred(bursts: BurstEvent[]): boolean {
  return medianOf(bursts, 'snrDb') < WEAK_SNR_DB || rippleOf(bursts) === Infinity;
}

/** Whether what is missing from such a recording, or wrong in it, can be laid to the encoder. */
export function isClear(bursts: BurstEvent[]): boolean {
  const levels = bursts.map(({ levelDbfs }) => levelDbfs);
  const isEven = Math.max(...levels) - Math.min(...levels) <= CLEAR.fadeDb;
  return bursts.length > 0 && isEven && !isBlurred(bursts) && bursts.every(({ snrDb }) => snrDb >= CLEAR.snrDb);
}

export function isBeyondReach(speed = 1): boolean {
  return Math.abs(speed - 1) > SPEED_REACH;
}

/**
 * How many times too fast the bursts run, if bit rate and tones agree on it, as they do when a sample rate is wrong.
 */
export function speedOf(bursts: BurstEvent[]): number | undefined {
  if (bursts.length === 0) return undefined;
  const speed = medianOf(bursts, 'baud') / BAUD;
  const space = medianOf(bursts, 'spaceHz') / SPACE_HZ;
  const tones = isBeyondReach(speed) ? [space] : [space, medianOf(bursts, 'markHz') / MARK_HZ];
  return tones.every((ratio) => Math.abs(ratio - speed) < SPEED_TOLERANCE / 2) ? speed : undefined;
}

function judgeSpeed(reading: Reading, nominal: number): Judgment {
  return judge(reading, nominal * (1 - SPEED_TOLERANCE), nominal * (1 + SPEED_TOLERANCE));
}

/** The bit rate or one of the two tones, of bursts of one kind taken together. */
export function judgeKeying(bursts: BurstEvent[], field: keyof typeof NOMINAL): Judgment {
  const nominal = NOMINAL[field];
  const isEom = bursts[0]?.kind === 'eom';
  const noise = ERROR_AT_0_DB * amplitudeOf(-Math.max(0, medianOf(bursts, 'snrDb')));
  const least = isEom && field === 'baud' ? EOM_ERROR.baud : RECORDER_CLOCK;
  const share = least + noise * (isEom ? EOM_ERROR.times : 1);
  const speed = speedOf(bursts) ?? 1;
  const values = bursts.map((burst) => burst[field]);
  const isLost = isBeyondReach(speed) && Math.abs(median(values) / nominal - speed) > SPEED_TOLERANCE;
  const reading = spanning(values, isLost ? Infinity : share * nominal);
  return judgeSpeed(reading, nominal);
}

function judgeAlone(burst: BurstEvent, field: keyof typeof NOMINAL): Judgment {
  const own = judgeKeying([burst], field);
  if (own.result !== 'fail') return own;
  const slip = (own.value * SPLICE.slipBits) / (burst.seconds * BAUD);
  return judgeSpeed({ ...own, low: own.low - slip, high: own.high + slip }, NOMINAL[field]);
}

/** The same for each burst of a series. Only on a clear path can one differ from the rest by the encoder's doing. */
export function judgeEachKeying(series: BurstEvent[], field: keyof typeof NOMINAL, headers: BurstEvent[]): Judgment[] {
  const together = judgeKeying(series, field);
  const isOneOdd = together.result === 'unknown' && isClear(series);
  const each = series.map((burst) => (isOneOdd ? judgeAlone(burst, field) : together));
  if (series[0].kind === 'header' || headers.length === 0) return each;
  const ofHeaders = judgeKeying(headers, field);
  return each.map((own) => {
    // An EOM that is near the limit, and no different from the headers, has their clock, which is better measured.
    const isClose = own.high - own.low < SPEED_TOLERANCE * NOMINAL[field];
    const agrees = isClose && own.low <= ofHeaders.value && ofHeaders.value <= own.high;
    if (own.result === 'unknown' && agrees) return ofHeaders;
    const mayBeEcho = own.result === 'fail' && ofHeaders.result !== 'fail' && isBlurred(series);
    return mayBeEcho ? { ...own, low: -Infinity, high: Infinity, result: 'unknown' } : own;
  });
}

function readAlike(bursts: BurstEvent[]): boolean {
  return bursts.every(({ text }) => text === bursts[0].text);
}

export function startsLate({ at }: BurstEvent): boolean {
  return at < LATE_START_SECONDS;
}

/** A preamble lacks just as much as the pause ahead of it has gained, as after a squelch or a dropout. */
function wasMuted(burst: BurstEvent, earlier?: BurstEvent): boolean {
  if (!earlier) return false;
  const lostSeconds = (8 * (PREAMBLE_BYTES - burst.preambleBytes)) / BAUD;
  const gainedSeconds = burst.at - earlier.at - earlier.seconds - PAUSE_SECONDS;
  return Math.abs(gainedSeconds - lostSeconds) < lostSeconds / 2;
}

/** For each burst of a series. Noise can hide bytes or pass for them, but seldom leaves just the right number. */
export function judgePreambles(bursts: BurstEvent[], headers = bursts): Judgment[] {
  const counts = bursts.map(({ preambleBytes }) => preambleBytes);
  const isClearPath = bursts.length >= BURSTS && isClear(bursts);
  // A path that splices may by chance do the same to each preamble, but then it damages the headers too.
  const isUnspliced = new Set(counts).size === 1 && readAlike(headers);
  const together = spanning(counts, isBlurred(bursts) ? Infinity : MISCOUNTED_BYTES);
  const isMutedPath = bursts.some((burst, i) => wasMuted(burst, bursts[i - 1]));
  return counts.map((value, i) => {
    const isExact = value === PREAMBLE_BYTES || (isClearPath && isUnspliced);
    const inexact = isClearPath ? around(value, SPLICE.bytes) : { ...together, value };
    const reading = isExact ? around(value, 0) : inexact;
    const mayBeCutOff = value < PREAMBLE_BYTES && (isMutedPath || startsLate(bursts[i]));
    return judge(mayBeCutOff ? { ...reading, high: Infinity } : reading, PREAMBLE_BYTES, PREAMBLE_BYTES);
  });
}

/** How far the ends of these bursts may be misplaced: by bytes of preamble or text that were lost. */
export function edgeError(bursts: BurstEvent[]): number {
  if (medianOf(bursts, 'snrDb') < WEAK_SNR_DB) return Infinity;
  if (isClear(bursts) && readAlike(bursts)) return EDGE_SECONDS.burst;
  const lengths = bursts.map(({ seconds }) => seconds);
  const blur = isBlurred(bursts) ? EDGE_SECONDS.blurred : EDGE_SECONDS.burst;
  return blur + Math.max(...lengths) - Math.min(...lengths);
}

/** None with a burst missing, since a long pause may be only the place where it was. */
export function judgePauses(bursts: BurstEvent[]): Judgment[] {
  if (bursts.length !== BURSTS) return [];
  const pauses = bursts.slice(1).map((burst, i) => burst.at - bursts[i].at - bursts[i].seconds);
  const mayHoldEcho = !isClear(bursts) && Math.min(...pauses) < ECHO_SECONDS;
  const error = mayHoldEcho ? Infinity : edgeError(bursts);
  return pauses.map((pause) =>
    judge(around(pause, error), PAUSE_SECONDS - PAUSE_TOLERANCE_SECONDS, PAUSE_SECONDS + PAUSE_TOLERANCE_SECONDS),
  );
}

/** A tone that is off just as the bursts are may owe that to the recorder's clock, so the reading takes in both. */
export function judgeToneHz({ kind, hz = [], strayHz = 0 }: MeasuredTone, bursts: BurstEvent[]): Judgment[] {
  const speed = speedOf(bursts) ?? 1;
  return hz.map((value, i) => {
    const nominal = ATTENTION_HZ[kind][i];
    const error = strayHz + RECORDER_CLOCK * nominal;
    const limits = [nominal - TONE_TOLERANCE_HZ[kind], nominal + TONE_TOLERANCE_HZ[kind]] as const;
    const asRecorded = judge(around(value, error), ...limits);
    if (asRecorded.result === 'pass') return asRecorded;
    const clocks = [1 - RECORDER_CLOCK, 1 + RECORDER_CLOCK, speed];
    const sent = clocks.map((clock) => value / clock);
    // That far off speed, the receiver takes the upper of the two tones for Weather Radio's.
    const mayBeMisnamed = kind === 'nws' && isBeyondReach(speed);
    return judge({ ...spanning(sent, mayBeMisnamed ? Infinity : strayHz), value }, ...limits);
  });
}

/** A poor path can break a tone in pieces, of which only the longest is measured. */
export function judgeToneSeconds({ seconds, isCutOff }: MeasuredTone, bursts: BurstEvent[]): Judgment {
  const { low, high } = spanning([seconds, seconds * (speedOf(bursts) ?? 1)], EDGE_SECONDS.tone);
  const { min, max } = ATTENTION_SECONDS;
  const isPoorPath = bursts.length > 0 && !isClear(bursts);
  const mayBePiece = seconds < min && (isCutOff || isPoorPath);
  const reading = { value: seconds, low, high: mayBePiece ? max : high };
  return judge(reading, min - TONE_TOLERANCE_SECONDS, max + TONE_TOLERANCE_SECONDS);
}

/** From the attention signal, or else the last header burst, to the EOM. */
function gapSeconds(heard: HeardTransmission): number | undefined {
  const before = heard.attention ?? burstsOf(heard, 'header').at(-1);
  return heard.header && heard.eom && before && heard.eom.at - before.at - before.seconds;
}

/** Whether header and EOM leave room for a message, and no attention signal was heard ahead of it. */
export function lacksAttention(heard: HeardTransmission): boolean {
  const headers = burstsOf(heard, 'header');
  const hasMessage = headers.length === BURSTS && (gapSeconds(heard) ?? 0) > MESSAGE_GAP_SECONDS;
  return hasMessage && !heard.attention && !isBeyondReach(speedOf(headers));
}

/** The pauses around a message may be longer than they need be, and a tone that was missed is not part of it. */
export function judgeMessageSeconds(heard: HeardTransmission): Judgment | undefined {
  const gap = gapSeconds(heard);
  if (gap === undefined) return undefined;
  const value = Math.max(0, gap - 2 * PAUSE_SECONDS);
  const missed = heard.attention && isClear(heard.bursts) ? 0 : ATTENTION_SECONDS.max - (heard.attention?.seconds ?? 0);
  const reading = { value, low: Math.max(0, gap - MESSAGE_GAP_SECONDS - missed), high: value };
  return judge(reading, 0, /-EAN-/i.test(heard.header!.header) ? Infinity : RESET_SECONDS + TONE_TOLERANCE_SECONDS);
}
