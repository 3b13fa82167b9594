// Samples that hold a burst, to soft bits: the clock, each tone's frequency, then detection.
import { BLOCK_SAMPLES, INNER_RATE, MARK_HZ, SPACE_HZ } from '../constants.generated';
import { BitClock, BitGrid, PreambleTiming } from './bit-clock';
import { amplitudes, meanPower, runningSums } from './correlator';
import { detect, Detection, GainEvidence, guess } from './detector';
import { equalize } from './equalizer';
import { findFrame, FrameSync } from './frame-sync';
import { markOf, mul, power, Quads, quads, spaceOf } from './quads';
import { detectThroughRoom } from './room';
import { linePowers, powerSpectrum, strongestLine } from './spectrum';

/** In cycles a sample. */
const MARK = MARK_HZ / INNER_RATE;
const SPACE = SPACE_HZ / INNER_RATE;
/** How far a tone may be from nominal, in cycles a bit: 125 Hz. */
const MAX_TONE_ERROR = 0.24;
/** A wandering clock must lower the misfit to this share to be believed. */
const WANDER_GAIN: f32 = 0.97;
/** Dropping the phase lowers the residual even of white noise, so it must do much better than that. */
const ENERGY_GAIN: f32 = 0.4;
const ROOM_GAIN: f32 = 0.7;

function magnitudes(heard: Quads): Quads {
  const result = quads(heard.length);
  for (let i = 0; i < heard.length; i++) result[i] = mul(f32x4.sqrt(power(heard[i])), f32x4(1, 0, 1, 0));
  return result;
}

/** Soft bits, and where the text starts in them, if it can be found. */
class FramedDetection {
  constructor(
    public detection: Detection,
    public frame: FrameSync | null,
  ) {}
}

function framed(detection: Detection): FramedDetection {
  return new FramedDetection(detection, findFrame(detection.llr));
}

/**
 * The plain detector's, unless that leaves doubt and a wandering clock, an echo or a phase that does not hold explains
 * more.
 */
function bestDetection(sums: Quads, clock: BitClock, first: Detection): FramedDetection {
  let plain = first;
  if (plain.isSure()) return framed(plain);
  const wandering = detect(amplitudes(sums, clock.wanderingEdges()));
  if (wandering.misfit() < WANDER_GAIN * plain.misfit()) plain = wandering;
  const coherent = equalize(plain);
  const byEnergy = detect(magnitudes(plain.heard));
  const best = framed(byEnergy.noise < ENERGY_GAIN * coherent.noise ? byEnergy : coherent);
  if (best.frame) return best;
  // An EOM is nearly all one repeated byte, so under a strong echo a wrong byte can explain it well. Energy is a second
  // start.
  plain.llr = guess(plain.heard).llr;
  const equalized = equalize(plain);
  if (equalized !== plain) {
    const again = framed(equalized);
    if (again.frame) return again;
  }
  // The plain detection now holds the decisions by energy, which have not been searched yet.
  return best.detection === plain ? framed(plain) : best;
}

export class Demodulation {
  /** The samples were multiplied by this. */
  constructor(
    public gain: f32,
    public clock: BitGrid,
    public mark: f64,
    public space: f64,
    public detection: Detection,
    public frame: FrameSync | null,
  ) {}
}

/**
 * A room pulls the baud line about and may swallow one tone, so the clock and both tones are taken from the strongest
 * spectral `line`. Every line of a burst has a whole number of cycles in a byte.
 */
function throughRoom(samples: i32, gain: f32, heardClock: BitClock, line: f64, unexplained: f32): Demodulation | null {
  const cyclesInByte = line * BLOCK_SAMPLES;
  const pitch = cyclesInByte / Math.round(cyclesInByte);
  const sums = runningSums(samples, pitch * MARK, pitch * SPACE, gain);
  const clock = heardClock.runningAt(pitch);
  const detection = detectThroughRoom(amplitudes(sums, clock.edges()), unexplained);
  if (!detection) return null;
  const frame = findFrame(detection.llr);
  return frame ? new Demodulation(gain, clock, pitch * MARK, pitch * SPACE, detection, frame) : null;
}

/** Unless `isPromising`, the costly models are tried only if the plain detector finds the start of a text. */
export function demodulate(samples: i32, sighting: PreambleTiming, isPromising: bool): Demodulation {
  const gain: f32 = 1 / sqrt(meanPower(samples) + 1e-24);
  const nominal = runningSums(samples, MARK, SPACE, gain);
  const clock = new BitClock(nominal, sighting);
  const products = new GainEvidence(guess(amplitudes(nominal, clock.edges()))).products;
  const bins = 1 << (32 - clz(max(63, (3 * products.length) / 2)));
  const spectrum = powerSpectrum(products, bins);
  const mark = MARK + strongestLine(spectrum, MAX_TONE_ERROR, true) / clock.step;
  const space = SPACE + strongestLine(spectrum, MAX_TONE_ERROR, false) / clock.step;
  const sums = runningSums(samples, mark, space, gain);
  const plain = detect(amplitudes(sums, clock.edges()));
  if (!isPromising && !findFrame(plain.llr)) return new Demodulation(gain, clock, mark, space, plain, null);
  const best = bestDetection(sums, clock, plain);
  const result = new Demodulation(gain, clock, mark, space, best.detection, best.frame);
  if (best.frame && best.detection.isSure()) return result;
  const lines = linePowers(spectrum, MAX_TONE_ERROR);
  const strongerTone = markOf(lines) > spaceOf(lines) ? mark : space;
  const room = throughRoom(samples, gain, clock, strongerTone, best.frame ? best.detection.noise : Infinity);
  if (room && (!best.frame || room.detection.noise < ROOM_GAIN * best.detection.noise)) return room;
  return result;
}
