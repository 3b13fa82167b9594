// Likely reasons why a recording did not read as it should: it is empty, silent, damaged or labeled with the wrong rate.
import type { AudioStream } from '../audio/source.js';
import { FULL_SCALE, type Samples } from '../audio/pcm.js';
import type { BurstEvent, SpanEvent } from '../modem/events.js';
import { speedOf } from '../modem/limits.js';
import { Receiver } from '../modem/receiver.js';
import { BAUD, BURSTS, MAX_RATE, MIN_RATE } from '../modem/signal.js';
import { type Misframing, misframingIn, MISFRAMINGS } from './misframing.js';

/** Shared among the channels. Bounded so that the look costs little beside decoding a long file. */
const KEPT_SAMPLES = 4_000_000;
export const USUAL_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000];
const RATE_TOLERANCE = 0.015;
/** Besides the usual rates, as multiples of the label: a tape or a turntable may be off by anything. */
const ODD_SPEEDS = [0.92, 1.08, 0.85, 1.17];
const SILENCE = 1e-4;
/** At each rate, this much of a likely burst is tried. It holds the preamble and the first fields. */
const TRIED_SECONDS = 1;
/** Music passes for a burst now and then, but does not repeat one as a transmission does. */
const REPEAT = { leastSeconds: 0.25, lengthShare: 0.1, leastPause: 0.5, longestPause: 2.5 };
const UNREAD =
  'It holds bursts of the SAME tones, but none reads as a header or an EOM: they are too damaged, or framed in another way.';
/** Other framings are tried on the first few spans that are as long as a header. */
const REFRAMED = { spans: 6, leastSeconds: 0.5 };

/** At 192 kHz a window holds eight cycles of a tone. At 8 kHz a pause holds seven windows, and a header six. */
const WINDOW_SAMPLES = 1024;
const STRETCH_WINDOWS = 6;
const MIN_RISE = 1.5;
/** The fourth moment over the square of the second: 1.5 for a clean burst, 3 for noise, and more for speech. */
const MAX_KURTOSIS = 2.8;
const MOST_TRIED = 4;
const LEAD_WINDOWS = 2;

export function misframingHint(misframing: Misframing): string {
  const fault = `they would read as a header with ${MISFRAMINGS[misframing].name}`;
  return `It holds bursts of the SAME tones, and ${fault}. SAME sends eight bits a character, the lowest first, and no others.`;
}

interface SpanRun {
  start: number;
  /** Of the last span that ended. */
  end: number;
  seconds: number;
  repeats: number;
}

function rateHint({ rate }: AudioStream, trueRate: number): string {
  return `It was read at ${rate} Hz, but it holds SAME bursts that are right at ${trueRate} Hz. Try --rate ${trueRate}.`;
}

function canRelabel({ format }: AudioStream): boolean {
  return format === 'wav' || format === 'raw';
}

function speedHint(audio: AudioStream, speed: number): string {
  const error = `${(100 * Math.abs(speed - 1)).toFixed(1)}% ${speed > 1 ? 'fast' : 'slow'}`;
  const wayOut = canRelabel(audio) ? `Try --rate ${Math.round(audio.rate / speed)}` : 'Correct its speed in an editor';
  return `It runs ${error}, which is more than a decoder can be expected to follow. ${wayOut}.`;
}

/** A hint if `burst`, though it was read, runs far too fast or slow, as with the wrong one of the usual rates. */
export function hintFromBurst(audio: AudioStream, burst: BurstEvent, readAtRate = audio.rate): string | undefined {
  const exactRate = (readAtRate * BAUD) / burst.baud;
  const isOff = (rate: number): boolean => Math.abs(rate / audio.rate - 1) > 3 * RATE_TOLERANCE;
  const usualRate = USUAL_RATES.find((rate) => Math.abs(rate / exactRate - 1) < RATE_TOLERANCE);
  if (usualRate && canRelabel(audio)) return isOff(usualRate) ? rateHint(audio, usualRate) : undefined;
  return isOff(exactRate) && speedOf([burst]) ? speedHint(audio, audio.rate / exactRate) : undefined;
}

function isSilent(samples: Samples): boolean {
  const fullScale = samples instanceof Int16Array ? FULL_SCALE : 1;
  return samples.every((sample) => Math.abs(sample) < SILENCE * fullScale);
}

interface LikelyBurst {
  /** From `lead` samples before the rise, to the end of the audio. */
  samples: Samples;
  lead: number;
  kurtosis: number;
}

function moments(samples: Samples, from: number): { second: number; fourth: number } {
  let offset = 0;
  for (let i = from; i < from + WINDOW_SAMPLES; i++) offset += samples[i];
  offset /= WINDOW_SAMPLES;
  let second = 0;
  let fourth = 0;
  for (let i = from; i < from + WINDOW_SAMPLES; i++) {
    const square = (samples[i] - offset) ** 2;
    second += square;
    fourth += square * square;
  }
  return { second, fourth };
}

/** Where bursts may start, whatever the true rate: the sound rises out of a pause, and keeps a steady amplitude. */
function onsetsIn(samples: Samples): LikelyBurst[] {
  const length = Math.floor(samples.length / WINDOW_SAMPLES);
  const windows = Array.from({ length }, (_, index) => moments(samples, index * WINDOW_SAMPLES));
  const found: LikelyBurst[] = [];
  for (let at = 0; at + STRETCH_WINDOWS < length; at++) {
    // The window at `at` may hold the edge.
    const stretch = windows.slice(at + 1, at + 1 + STRETCH_WINDOWS);
    const before = Math.max(0, ...windows.slice(Math.max(0, at - STRETCH_WINDOWS / 2), at).map(({ second }) => second));
    if (stretch.some(({ second }) => second <= MIN_RISE * before)) continue;
    const sumOf = (moment: 'second' | 'fourth'): number => stretch.reduce((sum, window) => sum + window[moment], 0);
    const kurtosis = (STRETCH_WINDOWS * WINDOW_SAMPLES * sumOf('fourth')) / sumOf('second') ** 2;
    if (kurtosis > MAX_KURTOSIS) continue;
    const from = Math.max(0, at - LEAD_WINDOWS) * WINDOW_SAMPLES;
    found.push({ samples: samples.subarray(from), lead: (LEAD_WINDOWS + 1) * WINDOW_SAMPLES, kurtosis });
    at += STRETCH_WINDOWS;
  }
  return found;
}

/** The few likeliest on any channel, best first. */
function likelyBursts(channels: Samples[]): LikelyBurst[] {
  const all = channels.flatMap(onsetsIn);
  return all.sort((a, b) => a.kurtosis - b.kurtosis).slice(0, MOST_TRIED);
}

/** Gathers what may explain a recording that gives no burst: its opening, and what only looked like bursts. */
export class NoBurstDiagnosis {
  /** One array a channel, filled up to `kept`. */
  private opening: Samples[] = [];
  private kept = 0;
  private readonly runs = new Map<number, SpanRun>();
  private readonly longSpansAt: number[] = [];
  private whole = true;
  private holdsBursts = false;

  constructor(private readonly audio: AudioStream) {}

  keep(block: Samples[]): void {
    const room = Math.floor(KEPT_SAMPLES / block.length);
    if (this.kept === 0) {
      this.opening = block.map((samples) => new (samples instanceof Int16Array ? Int16Array : Float32Array)(room));
    }
    const length = Math.min(block[0].length, room - this.kept);
    if (length < block[0].length) this.whole = false;
    if (length === 0) return;
    block.forEach((samples, channel) => this.opening[channel].set(samples.subarray(0, length), this.kept));
    this.kept += length;
  }

  noteSpan({ kind, edge, at }: SpanEvent, channel: number): void {
    if (kind !== 'burst') return;
    const run = this.runs.get(channel) ?? { start: at, end: -Infinity, seconds: 0, repeats: 0 };
    if (edge === 'start') return void this.runs.set(channel, { ...run, start: at });
    const seconds = at - run.start;
    if (seconds >= REFRAMED.leastSeconds && this.longSpansAt.length < REFRAMED.spans) this.longSpansAt.push(run.start);
    const pause = run.start - run.end;
    const isAlike = seconds >= REPEAT.leastSeconds && Math.abs(seconds - run.seconds) <= REPEAT.lengthShare * seconds;
    const isRepeat = isAlike && pause >= REPEAT.leastPause && pause <= REPEAT.longestPause;
    const repeats = isRepeat ? run.repeats + 1 : 1;
    this.runs.set(channel, { start: at, end: at, seconds, repeats });
    if (repeats >= BURSTS) this.holdsBursts = true;
  }

  misframing(): Misframing | undefined {
    const { rate } = this.audio;
    const starts = this.longSpansAt.map((at) => Math.round(at * rate));
    const tried = starts.flatMap((start) =>
      this.opening.map((samples) => samples.subarray(start, start + TRIED_SECONDS * rate)),
    );
    return tried.map((samples) => misframingIn(samples, rate)).find(Boolean);
  }

  hint(): string | undefined {
    if (this.kept === 0) return 'It holds no samples.';
    const opening = this.opening.map((samples) => samples.subarray(0, this.kept));
    if (this.whole && opening.every(isSilent)) return 'It is silent.';
    return this.wrongRate(opening) ?? (this.holdsBursts ? UNREAD : undefined);
  }

  private wrongRate(opening: Samples[]): string | undefined {
    const likely = likelyBursts(opening);
    if (likely.length === 0) return undefined;
    const usualRates = canRelabel(this.audio) ? USUAL_RATES.filter((usual) => usual !== this.audio.rate) : [];
    const oddRates = ODD_SPEEDS.map((speed) => Math.round(this.audio.rate / speed));
    for (const rate of [...usualRates, ...oddRates.filter((odd) => odd >= MIN_RATE && odd <= MAX_RATE)]) {
      const receiver = new Receiver(rate);
      for (const { samples, lead } of likely) {
        const events = [...receiver.push(samples.subarray(0, lead + TRIED_SECONDS * rate)), ...receiver.flush()];
        const burst = events.find((event) => event.type === 'burst');
        const hint = burst && hintFromBurst(this.audio, burst, rate);
        if (hint) return hint;
      }
    }
    return undefined;
  }
}
