// The audio of one test file: a transmission, and what a path does to it.
import { concat } from '../audio/pcm.js';
import { attentionSamples, bitsOf, fskSamples, toneSamples } from '../modem/encoder.js';
import { amplitudeOf } from '../modem/level.js';
import { BAUD, BURSTS, EOM_TEXT, PAUSE_SECONDS, PREAMBLE_BYTE, PREAMBLE_BYTES } from '../modem/signal.js';
import type { AttentionKind } from '../same/validation.js';
import { gaussianNoise } from './chance.js';

/** multimon-ng takes no other rate, so at this one no decoder is judged through a converter. */
export const RATE = 22_050;
const LEVEL_DBFS = -12;
const LEAD_SECONDS = 1;
const MESSAGE = { hz: 400, seconds: 2 };
const SNR_BAND_HZ = 3000;
/** The characters of `-EEE-` in a header. */
const EVENT_FIELD = { from: 8, to: 13 };

const FRAMINGS = {
  same: bitsOf,
  'high-bit-first': (byte: number) => bitsOf(byte).reverse(),
  'start-stop-bits': (byte: number) => [0, ...bitsOf(byte), 1],
  'tones-swapped': (byte: number) => bitsOf(~byte),
  'half-rate': (byte: number) => bitsOf(byte).flatMap((bit) => [bit, bit]),
};

/** How a file departs from a clean weekly test. Levels in dB are against the bursts'. */
export interface Conditions {
  levelDbfs?: number;
  /** With a plain tone after it, for a message. */
  attention?: { kind: AttentionKind; seconds: number };
  eighthBit?: boolean;
  preambleBytes?: number;
  /** Sent after the text of each burst. */
  strayBytes?: number[];
  framing?: keyof typeof FRAMINGS;
  pauseSeconds?: number;
  eomBursts?: number;
  /** Silence in a header burst, counted from 1, at `atMs` from its start. */
  dropouts?: { burst: number; atMs: number; ms: number }[];
  /** The bit rate and both tones of the bursts are this much too high. */
  clockPercent?: number;
  /** Mark over space. The weaker is lowered. */
  twistDb?: number;
  echo?: { ms: number; db: number };
  /** The peaks are cut off this far down. */
  clipDb?: number;
  tone?: { hz: number; db: number };
  /** White noise, measured in 3 kHz. */
  snrDb?: number;
}

interface Span {
  from: number;
  to: number;
}

const samplesIn = (seconds: number): number => Math.round(seconds * RATE);
const samplesPerBit = ({ clockPercent = 0 }: Conditions): number => RATE / BAUD / (1 + clockPercent / 100);

function burst(text: string, conditions: Conditions): Float32Array {
  const { levelDbfs = LEVEL_DBFS, preambleBytes = PREAMBLE_BYTES, framing = 'same', twistDb = 0 } = conditions;
  const bytes = [
    ...Array<number>(preambleBytes).fill(PREAMBLE_BYTE),
    ...Array.from(text, (character) => character.charCodeAt(0) | (conditions.eighthBit ? 0x80 : 0)),
    ...(conditions.strayBytes ?? []),
  ];
  const bits = bytes.flatMap(FRAMINGS[framing]);
  const bitLength = samplesPerBit(conditions);
  const gains = [amplitudeOf(Math.min(0, -twistDb)), amplitudeOf(Math.min(0, twistDb))];
  return fskSamples(bits, bitLength * BAUD, levelDbfs).map(
    (sample, i) => sample * gains[bits[Math.floor(i / bitLength)]],
  );
}

function headerBurst(text: string, number: number, conditions: Conditions): Float32Array {
  const samples = burst(text, conditions);
  for (const { burst: damaged, atMs, ms } of conditions.dropouts ?? []) {
    if (damaged === number) samples.fill(0, samplesIn(atMs / 1000), samplesIn((atMs + ms) / 1000));
  }
  return samples;
}

function transmission(
  texts: (string | null)[],
  conditions: Conditions,
): { samples: Float32Array; eventFields: Span[] } {
  const { levelDbfs = LEVEL_DBFS, preambleBytes = PREAMBLE_BYTES, attention, eomBursts = BURSTS } = conditions;
  const pause = new Float32Array(samplesIn(conditions.pauseSeconds ?? PAUSE_SECONDS));
  const lead = new Float32Array(samplesIn(LEAD_SECONDS));
  const byteLength = 8 * samplesPerBit(conditions);
  const parts: Float32Array[] = [lead];
  const eventFields: Span[] = [];
  for (const [index, text] of texts.entries()) {
    const textStart = parts.reduce((length, part) => length + part.length, preambleBytes * byteLength);
    eventFields.push({ from: textStart + EVENT_FIELD.from * byteLength, to: textStart + EVENT_FIELD.to * byteLength });
    // A burst that is lost still takes its time.
    const samples = headerBurst(text ?? texts.find(Boolean) ?? '', index + 1, conditions);
    parts.push(text === null ? samples.fill(0) : samples, pause);
  }
  if (attention) {
    parts.push(attentionSamples(attention.kind, attention.seconds, RATE, levelDbfs), pause);
    parts.push(toneSamples([MESSAGE.hz], MESSAGE.seconds, RATE, levelDbfs), pause);
  }
  for (let count = 0; count < eomBursts; count++) parts.push(burst(EOM_TEXT, conditions), pause);
  return { samples: concat(parts), eventFields };
}

function withEcho(samples: Float32Array, { ms, db }: { ms: number; db: number }): Float32Array {
  const delay = samplesIn(ms / 1000);
  const gain = amplitudeOf(db);
  return samples.map((sample, i) => (i < delay ? sample : sample + gain * samples[i - delay]));
}

/** `texts` has one for each header burst, or null where it is lost. */
export function testSignal(texts: (string | null)[], conditions: Conditions, seed: string): Float32Array {
  const { levelDbfs = LEVEL_DBFS, echo, clipDb, tone, snrDb } = conditions;
  const sent = transmission(texts, conditions);
  let samples = echo ? withEcho(sent.samples, echo) : sent.samples;
  if (clipDb !== undefined) {
    const limit = amplitudeOf(levelDbfs - clipDb);
    samples = samples.map((sample) => Math.max(-limit, Math.min(limit, sample)));
  }
  if (tone) {
    const steady = toneSamples([tone.hz], samples.length / RATE, RATE, levelDbfs + tone.db);
    samples = samples.map((sample, i) => sample + steady[i]);
  }
  if (snrDb !== undefined) {
    const rmsInBand = amplitudeOf(levelDbfs - snrDb) / Math.SQRT2;
    const rms = rmsInBand * Math.sqrt(RATE / 2 / SNR_BAND_HZ);
    const noise = gaussianNoise(seed, samples.length);
    // Four wrong bits make RWT into SVR. The noise spares the event code, so that no seed turns a test into a warning.
    for (const { from, to } of sent.eventFields) noise.fill(0, from, to);
    samples = samples.map((sample, i) => sample + rms * noise[i]);
  }
  return samples;
}
