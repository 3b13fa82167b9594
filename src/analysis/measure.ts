// Measurements of a transmission that the receiver does not make.
import FFT from 'fft.js';
import { amplitudeOf } from '../modem/level.js';
import { median } from '../modem/limits.js';
import { BAUD } from '../modem/signal.js';
import { decibels, quantile, rounded } from '../modem/stages/units.js';

const BASEBAND_RATE = 200;
const FFT_SIZE = 4096;
const SEARCH_HZ = 45;
/** A piece of a tone that is measured alone. */
const PIECE_SECONDS = 1;
/** A burst's tone is taken as measured if this share of its half bits agree to within this share of it. */
const AGREEMENT = { share: 0.3, within: 0.002 };
/** Harmonics and noise move a reading, so a half bit counts only if all but this share of its power is one sine. */
const MISFIT = 3e-4;
const FRAME_SECONDS = 0.05;
/** Voice is sound within this much of the bursts' level, and this much above the noise that was measured under them. */
const VOICE_RANGE_DB = 36;
const OVER_NOISE_DB = 3;
/** Skipped after a tone or burst and ahead of the EOM, where stray bytes and echoes are. */
const GUARD_SECONDS = 0.3;

export interface Stretch {
  at: number;
  seconds: number;
}

/** As the square of the peak of a sine that is as loud, and without any DC offset. */
export function powerOf(samples: Float32Array): number {
  let total = 0;
  let squares = 0;
  for (const sample of samples) {
    total += sample;
    squares += sample * sample;
  }
  return samples.length === 0 ? 0 : 2 * Math.max(0, squares / samples.length - (total / samples.length) ** 2);
}

/** The strongest tone near `nominalHz`. */
function strongest(samples: Float32Array, rate: number, nominalHz: number): { hz: number; magnitude: number } {
  const baseband = new Float64Array(2 * FFT_SIZE);
  const turn = (2 * Math.PI * nominalHz) / rate;
  const stepCos = Math.cos(turn);
  const stepSin = Math.sin(turn);
  let cos = 1;
  let sin = 0;
  for (let i = 0; i < samples.length; i++) {
    const bin = 2 * Math.floor((i * BASEBAND_RATE) / rate);
    baseband[bin] += samples[i] * cos;
    baseband[bin + 1] -= samples[i] * sin;
    const nextCos = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = nextCos;
  }
  const spectrum = new Float64Array(2 * FFT_SIZE);
  new FFT(FFT_SIZE).transform(spectrum, baseband);
  const magnitude = (bin: number): number => Math.hypot(spectrum.at(2 * bin)!, spectrum.at(2 * bin + 1)!);
  const reach = Math.floor((SEARCH_HZ * FFT_SIZE) / BASEBAND_RATE);
  let best = 0;
  for (let bin = -reach; bin <= reach; bin++) if (magnitude(bin) > magnitude(best)) best = bin;
  const [below, peak, above] = [best - 1, best, best + 1].map(magnitude);
  // The top of a parabola through the three bins.
  const between = peak > Math.max(below, above) ? (above - below) / (2 * (2 * peak - below - above)) : 0;
  return { hz: nominalHz + ((best + between) * BASEBAND_RATE) / FFT_SIZE, magnitude: peak };
}

/**
 * The tones in at least a second of audio, and how far any one second strays from them. They are near `nominalHz`, or
 * as far off as the bursts' `speed`, if they share the bursts' clock.
 */
export function measureTones(
  samples: Float32Array,
  rate: number,
  nominalHz: readonly number[],
  speed = 1,
): { hz: number[]; strayHz: number } {
  const size = PIECE_SECONDS * rate;
  const pieces = Array.from({ length: Math.floor(samples.length / size) }, (_, i) =>
    samples.subarray(i * size, (i + 1) * size),
  );
  const weakest = (tones: readonly number[]): number =>
    Math.min(...tones.map((near) => strongest(pieces[0], rate, near).magnitude));
  const shifted = nominalHz.map((near) => near * speed);
  const expected = weakest(shifted) >= weakest(nominalHz) ? shifted : nominalHz;
  const readings = expected.map((near) => pieces.map((piece) => strongest(piece, rate, near).hz));
  const hz = readings.map(median);
  return { hz, strayHz: Math.max(...readings.flatMap((each, tone) => each.map((one) => Math.abs(one - hz[tone])))) };
}

/** How far a burst's level swings from bit to bit, without its loudest and weakest tenths. */
export function rippleDb(samples: Float32Array, bitSamples: number): number {
  const bits = Array.from({ length: Math.floor(samples.length / bitSamples) }, (_, bit) =>
    samples.subarray(Math.round(bit * bitSamples), Math.round((bit + 1) * bitSamples)),
  );
  const powers = Float32Array.from(bits, powerOf);
  return rounded(decibels(quantile(powers, 0.9) / quantile(powers, 0.1)), 1);
}

/** The middle of the closest cluster of `readings`, if it is close enough. */
function agreedHz(readings: number[]): number | undefined {
  const sorted = Float64Array.from(readings).sort();
  const count = Math.ceil(AGREEMENT.share * sorted.length);
  const widthFrom = (first: number): number => sorted[first + count] - sorted[first];
  let best = 0;
  for (let first = 1; first + count < sorted.length; first++) if (widthFrom(first) < widthFrom(best)) best = first;
  const hz = sorted[best + (count >> 1)];
  return widthFrom(best) < AGREEMENT.within * hz ? rounded(hz, 1) : undefined;
}

/**
 * The two tones of a clean burst, each by itself. The receiver takes them to lie a bit rate apart, and so shares an
 * error in one between both. For a sine, x[n - d] + x[n + d] = 2 cos(wd) x[n].
 */
export function keyingTones(
  samples: Float32Array,
  rate: number,
  middleHz: number,
): { markHz: number; spaceHz: number } | undefined {
  const lag = Math.max(1, Math.round(rate / middleHz / 4));
  const halfBit = Math.round(rate / BAUD / 2);
  const readings: number[] = [];
  for (let start = lag; start + halfBit + lag <= samples.length; start += halfBit >> 1) {
    let shared = 0;
    let power = 0;
    let beside = 0;
    for (let i = start; i < start + halfBit; i++) {
      const mean = (samples[i - lag] + samples[i + lag]) / 2;
      shared += samples[i] * mean;
      power += samples[i] * samples[i];
      beside += mean * mean;
    }
    const cosine = shared / power;
    if (beside / power - cosine ** 2 < MISFIT) readings.push((Math.acos(cosine) * rate) / (2 * Math.PI * lag));
  }
  const isMostlySines = readings.length * (halfBit >> 1) > samples.length / 3;
  if (!isMostlySines) return undefined;
  const markHz = agreedHz(readings.filter((hz) => hz > middleHz));
  const spaceHz = agreedHz(readings.filter((hz) => hz < middleHz));
  return markHz && spaceHz ? { markHz, spaceHz } : undefined;
}

/**
 * From the first sound to the last in `gap`, which starts `at` seconds into the recording and holds no burst or tone.
 */
export function voiceIn(
  gap: Float32Array,
  at: number,
  rate: number,
  bursts: { levelDbfs: number; snrDb: number },
): Stretch | undefined {
  const floor = amplitudeOf(bursts.levelDbfs - Math.min(VOICE_RANGE_DB, bursts.snrDb - OVER_NOISE_DB)) ** 2;
  const frame = Math.round(FRAME_SECONDS * rate);
  const guard = Math.round(GUARD_SECONDS * rate);
  const sounding: number[] = [];
  for (let start = guard; start + frame + guard <= gap.length; start += frame) {
    if (powerOf(gap.subarray(start, start + frame)) > floor) sounding.push(start / rate);
  }
  if (sounding.length * FRAME_SECONDS < GUARD_SECONDS) return undefined;
  return { at: at + sounding[0], seconds: sounding.at(-1)! - sounding[0] + FRAME_SECONDS };
}
