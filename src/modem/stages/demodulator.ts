// Samples that hold a burst, to soft bits: the clock, each tone's frequency, then detection.
import { MARK_HZ, SPACE_HZ } from '../signal.js';
import { fitClock } from './clock.js';
import { amplitudes, type Grid, runningSums } from './correlator.js';
import { detect, type Detection, energyLlr, firstNoise, weighted } from './detector.js';
import type { Sighting } from './front-end.js';
import { strongestLine } from './spectrum.js';
import { type Complexes, INNER_RATE, type Pair } from './units.js';

/** How far a tone may be from nominal, in cycles a bit: 125 Hz. */
const MAX_TONE_ERROR = 0.24;
/** The samples reach about this far past the burst at each end. */
const MARGIN_BITS = 24;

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
  return { ...detect(heard, MARGIN_BITS), grid, heard, hz };
}
