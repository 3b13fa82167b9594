// Level and distortion of a steady tone.
import FFT from 'fft.js';

const LONGEST_WINDOW_SECONDS = 0.18;
/** Four-term Blackman-Harris: beyond four bins to either side, a tone is 92 dB down. */
const WINDOW_TERMS = [0.35875, -0.48829, 0.14128, -0.01168];
export const TONE_BINS = 5;
const WINDOWS = 3;

export interface ToneReading {
  /** Peak level of the tone itself. */
  levelDbfs: number;
  /** Harmonics and noise as a share of the whole, by amplitude (THD+N). */
  distortion: number;
}

/** The power in each bin. Those of a tone add up to the square of its peak level. The length is a power of two. */
export function powersOf(samples: Float32Array): Float64Array {
  const size = samples.length;
  const weights = Array.from(samples, (_, i) =>
    WINDOW_TERMS.reduce((sum, term, order) => sum + term * Math.cos((2 * Math.PI * order * i) / size), 0),
  );
  const spectrum = new Float64Array(2 * size);
  const windowed = weights.map((weight, i) => weight * samples[i]);
  new FFT(size).realTransform(spectrum, windowed);
  const fullScale = (size / 4) * weights.reduce((sum, weight) => sum + weight ** 2, 0);
  return new Float64Array(size / 2).map((_, bin) => (spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2) / fullScale);
}

function read(samples: Float32Array, rate: number, hz: number): ToneReading {
  const size = samples.length;
  const powers = powersOf(samples);
  let tone = 0;
  let rest = 0;
  // The lowest bins hold the card's DC offset, which is no sound.
  for (let bin = TONE_BINS; bin < size / 2; bin++) {
    const power = powers[bin];
    if (Math.abs(bin - (hz * size) / rate) <= TONE_BINS) tone += power;
    else rest += power;
  }
  return { levelDbfs: 10 * Math.log10(tone), distortion: tone > 0 ? Math.sqrt(rest / (tone + rest)) : 1 };
}

/** The middle one of three readings across `samples`, so that a single dropout is not taken for distortion. */
export function measureTone(samples: Float32Array, rate: number, hz: number): ToneReading {
  const size = 2 ** Math.floor(Math.log2(LONGEST_WINDOW_SECONDS * rate));
  if (samples.length < size) return { levelDbfs: -Infinity, distortion: 1 };
  const readings = Array.from({ length: WINDOWS }, (_, index) => {
    const start = Math.floor((index * (samples.length - size)) / (WINDOWS - 1));
    return read(samples.subarray(start, start + size), rate, hz);
  });
  return readings.sort((a, b) => a.distortion - b.distortion)[WINDOWS >> 1];
}
