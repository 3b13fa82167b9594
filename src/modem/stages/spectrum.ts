// Spectra and spectral lines of complex series. Frequencies are in cycles a sample.
import FFT from 'fft.js';
import { type Complexes, TURN } from './units.js';

const transforms = new Map<number, { fft: FFT; input: Complexes; output: Complexes }>();

/** The power in each of `size` bins. The series is padded with zeros. */
export function powerSpectrum(series: Complexes, size: number): Float64Array {
  let transform = transforms.get(size);
  if (!transform) transforms.set(size, (transform = { fft: new FFT(size), input: new Float64Array(2 * size), output: new Float64Array(2 * size) }));
  const { fft, input, output } = transform;
  input.fill(0, series.length).set(series);
  fft.transform(output, input);
  return powers(output);
}

export function powers(series: Complexes): Float64Array {
  const result = new Float64Array(series.length / 2);
  for (let i = 0; i < result.length; i++) result[i] = series[2 * i] ** 2 + series[2 * i + 1] ** 2;
  return result;
}

/** The strongest bin between two frequencies, as a frequency interpolated between its neighbours. */
export function peak(spectrum: Float64Array, low: number, high: number): { frequency: number; power: number } {
  const size = spectrum.length;
  const mask = size - 1;
  let best = Math.round(low * size);
  for (let bin = best + 1; bin <= high * size; bin++) if (spectrum[bin & mask] > spectrum[best & mask]) best = bin;
  const power = spectrum[best & mask];
  const below = Math.log(spectrum[(best - 1) & mask] / power);
  const above = Math.log(spectrum[(best + 1) & mask] / power);
  const shift = below < 0 && above < 0 ? (below - above) / (2 * (below + above)) : 0;
  return { frequency: (best + (shift || 0)) / size, power };
}

/** The frequency of the strongest line within `range` of zero. */
export function strongestLine(series: Complexes, range: number): number {
  return peak(powerSpectrum(series, 2 ** Math.ceil(Math.log2(Math.max(64, 0.75 * series.length)))), -range, range).frequency;
}

/** The series under a Hann window. */
export function tapered(series: Complexes): Complexes {
  const result = new Float64Array(series.length);
  const twiceCos = 2 * Math.cos((2 * TURN) / series.length);
  for (let i = 0, cos = 1, before = twiceCos / 2; i < series.length; i += 2) {
    result[i] = (series[i] * (1 - cos)) / 2;
    result[i + 1] = (series[i + 1] * (1 - cos)) / 2;
    const next = twiceCos * cos - before;
    before = cos;
    cos = next;
  }
  return result;
}
