// Samples that hold a burst, to soft bits: the clock, each tone's frequency, then detection.
import { Clock, Sighting } from './clock';
import { amplitudes, meanPower, runningSums } from './correlator';
import { detect, Detection, Evidence, guess } from './detector';
import { equalise } from './equaliser';
import { findFrame } from './frame';
import { BIT_SAMPLES, mul, power, Quads, quads } from './quads';
import { powerSpectrum, strongestLine } from './spectrum';

/** In cycles a sample. */
const MARK = 4.0 / BIT_SAMPLES;
const SPACE = 3.0 / BIT_SAMPLES;
/** How far a tone may be from nominal, in cycles a bit: 125 Hz. */
const MAX_TONE_ERROR = 0.24;
/** A wandering clock must lower the misfit to this share to be believed. */
const WANDER_GAIN: f32 = 0.97;
/** Dropping the phase lowers the residual even of white noise, so it must do much better than that. */
const ENERGY_GAIN: f32 = 0.4;

function magnitudes(heard: Quads): Quads {
  const result = quads(heard.length);
  for (let i = 0; i < heard.length; i++) result[i] = mul(f32x4.sqrt(power(heard[i])), f32x4(1, 0, 1, 0));
  return result;
}

/** The plain detector's, unless that leaves doubt and a wandering clock, an echo or a phase that does not hold explains more. */
function bestDetection(sums: Quads, clock: Clock): Detection {
  let plain = detect(amplitudes(sums, clock.edges()));
  if (plain.isSure()) return plain;
  const wandering = detect(amplitudes(sums, clock.wanderingEdges()));
  if (wandering.misfit() < WANDER_GAIN * plain.misfit()) plain = wandering;
  const coherent = equalise(plain);
  const byEnergy = detect(magnitudes(plain.heard));
  const best = byEnergy.noise < ENERGY_GAIN * coherent.noise ? byEnergy : coherent;
  if (findFrame(best.llr)) return best;
  // An EOM is nearly all one repeated byte, so under a strong echo a wrong byte can explain it well. Energy is a second start.
  plain.llr = guess(plain.heard).llr;
  const again = equalise(plain);
  return again !== plain && findFrame(again.llr) ? again : best;
}

export class Demodulation {
  /** The samples were multiplied by this. */
  constructor(
    public gain: f32,
    public clock: Clock,
    public mark: f64,
    public space: f64,
    public detection: Detection,
  ) {}
}

export function demodulate(samples: i32, sighting: Sighting): Demodulation {
  const gain: f32 = 1 / sqrt(meanPower(samples) + 1e-24);
  const nominal = runningSums(samples, MARK, SPACE, gain);
  const clock = new Clock(nominal, sighting);
  const products = new Evidence(guess(amplitudes(nominal, clock.edges()))).products;
  const spectrum = powerSpectrum(products, 1 << (32 - clz(max(63, (3 * products.length) / 2))));
  const mark = MARK + strongestLine(spectrum, MAX_TONE_ERROR, true) / clock.step;
  const space = SPACE + strongestLine(spectrum, MAX_TONE_ERROR, false) / clock.step;
  return new Demodulation(gain, clock, mark, space, bestDetection(runningSums(samples, mark, space, gain), clock));
}
