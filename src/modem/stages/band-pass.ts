// Designs the front end's filter: it keeps the positive frequencies around the two tones, and nothing at 0 Hz.
import { MARK_HZ, SPACE_HZ } from '../signal.js';
import { TURN } from './units.js';

const CENTER_HZ = (MARK_HZ + SPACE_HZ) / 2;
const CUTOFF_HZ = 1900;
const LENGTH_SECONDS = 24 / 22_050;
/** The kernel takes twelve taps at a time. */
const TAP_GROUP = 12;
/** Sampling instants are rounded to this rate or finer, which leaves their jitter 50 dB down. */
const PHASE_RATE = 1_200_000;

export interface BandPass {
  taps: number;
  phaseBits: number;
  /**
   * For each phase, four real then four imaginary coefficients in turn. A tone of amplitude 1 comes out with magnitude
   * 1.
   */
  coefficients: Float32Array;
}

export function designBandPass(rate: number): BandPass {
  const taps = TAP_GROUP * Math.ceil((LENGTH_SECONDS * rate) / TAP_GROUP - 0.01);
  const phaseBits = Math.ceil(Math.log2(PHASE_RATE / rate));
  const coefficients = new Float32Array((2 * taps) << phaseBits);
  const window = new Float64Array(taps);
  for (let phase = 0; phase < 1 << phaseBits; phase++) {
    const row = coefficients.subarray(2 * taps * phase);
    let gain = 0;
    let windowSum = 0;
    let dcReal = 0;
    let dcImaginary = 0;
    for (let tap = 0; tap < taps; tap++) {
      const age = (taps / 2 - 1 + phase / (1 << phaseBits) - tap) / rate;
      const angle = TURN * CUTOFF_HZ * age;
      window[tap] = Math.abs(age) < LENGTH_SECONDS / 2 ? 0.5 + 0.5 * Math.cos((TURN * age) / LENGTH_SECONDS) : 0;
      const weight = window[tap] * (angle === 0 ? 1 : Math.sin(angle) / angle);
      const at = 2 * tap - (tap & 3);
      const tapReal = weight * Math.cos(TURN * CENTER_HZ * age);
      const tapImaginary = weight * Math.sin(TURN * CENTER_HZ * age);
      row[at] = tapReal;
      row[at + 4] = tapImaginary;
      dcReal += tapReal;
      dcImaginary += tapImaginary;
      gain += (weight * Math.cos(TURN * (MARK_HZ - CENTER_HZ) * age)) / 2;
      windowSum += window[tap];
    }
    for (let tap = 0; tap < taps; tap++) {
      const at = 2 * tap - (tap & 3);
      row[at] = (row[at] - (dcReal * window[tap]) / windowSum) / gain;
      row[at + 4] = (row[at + 4] - (dcImaginary * window[tap]) / windowSum) / gain;
    }
  }
  return { taps, phaseBits, coefficients };
}
