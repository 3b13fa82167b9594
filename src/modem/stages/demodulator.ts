// Samples that hold a burst, to soft bits: the clock, each tone's frequency, then detection.
import { MARK_HZ, SPACE_HZ } from '../signal.js';
import { fitClock } from './clock.js';
import { amplitudes, type Grid, runningSums } from './correlator.js';
import { detect, type Detection, energyLlr, firstNoise, isSure, weighted } from './detector.js';
import { equalise } from './equaliser.js';
import type { Sighting } from './front-end.js';
import { strongestLine } from './spectrum.js';
import { type Complexes, INNER_RATE, type Pair } from './units.js';

/** How far a tone may be from nominal, in cycles a bit: 125 Hz. */
const MAX_TONE_ERROR = 0.24;
/** The samples reach about this far past the burst at each end. */
const MARGIN_BITS = 24;
/** Dropping the phase lowers the residual even of white noise, so it must do much better than that. */
const ENERGY_GAIN = 0.4;

export interface SoftBits extends Detection {
  grid: Grid;
  heard: Pair<Complexes>;
  hz: Pair<number>;
}

export function demodulate(samples: Complexes, sighting?: Sighting): SoftBits {
  const nominal = { mark: runningSums(samples, MARK_HZ / INNER_RATE), space: runningSums(samples, SPACE_HZ / INNER_RATE) };
  const grid = fitClock(nominal, sighting);
  const rough = { mark: amplitudes(nominal.mark, grid), space: amplitudes(nominal.space, grid) };
  const llr = energyLlr(rough), noise = firstNoise(rough);
  const errorHz = (tone: Complexes, sign: number): number => (strongestLine(weighted(tone, llr, sign, noise).products, MAX_TONE_ERROR) * INNER_RATE) / grid.step;
  const hz = { mark: MARK_HZ + errorHz(rough.mark, 1), space: SPACE_HZ + errorHz(rough.space, -1) };
  const heard = { mark: amplitudes(runningSums(samples, hz.mark / INNER_RATE), grid), space: amplitudes(runningSums(samples, hz.space / INNER_RATE), grid) };
  return { ...bestDetection(heard), grid, hz };
}

function magnitudes(tone: Complexes): Complexes {
  const result = new Float64Array(tone.length);
  for (let i = 0; i < tone.length; i += 2) result[i] = Math.sqrt(tone[i] ** 2 + tone[i + 1] ** 2);
  return result;
}

/** The plain detector's, unless that leaves doubt and an echo or a phase that does not hold explains what was heard better. */
function bestDetection(heard: Pair<Complexes>): Detection & Pick<SoftBits, 'heard'> {
  const plain = detect(heard, MARGIN_BITS);
  if (isSure(plain, MARGIN_BITS)) return { ...plain, heard };
  const coherent = equalise(heard, plain) ?? plain;
  const sizes = { mark: magnitudes(heard.mark), space: magnitudes(heard.space) };
  const byEnergy = detect(sizes, MARGIN_BITS);
  return byEnergy.noise < ENERGY_GAIN * coherent.noise ? { ...byEnergy, heard: sizes } : { ...coherent, heard };
}
