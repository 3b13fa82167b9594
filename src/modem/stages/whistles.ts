// Removes steady tones, such as the beat of another station's carrier. The pause before a burst shows them alone.
import { amplitudes, runningSums } from './correlator.js';
import { peak, powers, powerSpectrum, tapered } from './spectrum.js';
import { localGain } from './tracking.js';
import { BLOCK_SAMPLES, type Complexes, INNER_RATE, quantile, TURN } from './units.js';

const LOW_HZ = 700;
const HIGH_HZ = 3000;
const MAX_WHISTLES = 4;
/** A line is this far above the median of the spectrum, and not this far below the strongest. */
const OVER_MEDIAN = 30;
const UNDER_STRONGEST = 300;
/** The whistle's amplitude is followed over this many blocks, which makes a notch about 3 Hz wide. */
const REACH_BLOCKS = 8;

function subtract(samples: Complexes, frequency: number, blockAmplitudes: Complexes): void {
  const stepCos = Math.cos(TURN * frequency), stepSin = Math.sin(TURN * frequency);
  for (let i = 0, cos = 1, sin = 0; i < samples.length; i += 2) {
    const block = 2 * Math.floor(i / (2 * BLOCK_SAMPLES));
    samples[i] -= blockAmplitudes[block] * cos - blockAmplitudes[block + 1] * sin;
    samples[i + 1] -= blockAmplitudes[block] * sin + blockAmplitudes[block + 1] * cos;
    const next = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = next;
  }
}

/** Changes `samples`. The length of `pause` is a power of two. */
export function removeWhistles(samples: Complexes, pause: Complexes): void {
  const size = pause.length / 2;
  const spectrum = powerSpectrum(tapered(pause), size);
  const band = spectrum.subarray((size * LOW_HZ) / INNER_RATE, (size * HIGH_HZ) / INNER_RATE);
  let threshold = OVER_MEDIAN * quantile(Float64Array.from({ length: band.length >> 4 }, (_, i) => band[i << 4]), 0.5);
  const grid = { start: 0, step: BLOCK_SAMPLES, count: samples.length / (2 * BLOCK_SAMPLES) };
  for (let found = 0; found < MAX_WHISTLES; found++) {
    const { frequency, power } = peak(spectrum, LOW_HZ / INNER_RATE, HIGH_HZ / INNER_RATE);
    if (power <= threshold) return;
    threshold = Math.max(threshold, power / UNDER_STRONGEST);
    spectrum.fill(0, Math.round(frequency * size) - 3, Math.round(frequency * size) + 4);
    const whistle = localGain(amplitudes(runningSums(samples, frequency), grid), new Float64Array(grid.count).fill(1), REACH_BLOCKS);
    // A note or a vowel has stopped or moved by now.
    const ratio = quantile(powers(whistle), 0.3) / (power / (size / 2) ** 2);
    if (ratio > 0.3) subtract(samples, frequency, whistle);
  }
}
