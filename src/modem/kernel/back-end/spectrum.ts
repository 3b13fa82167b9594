// Spectra of both tones' series at once. Frequencies are in cycles a sample.
// It has an FFT of its own, so that one SIMD vector can hold both tones.
import { add, larger, markOf, powers, Quads, quads, spaceOf, sub, times, turned } from './quads';

/** The power in each of `size` bins, a power of two, by a radix-2 FFT. The series is padded with zeros. */
export function powerSpectrum(series: Quads, size: i32): Quads {
  const bins = quads(size);
  const twiddles = quads(size / 2);
  let reversed = 0;
  for (let i = 0; i < series.length; i++) {
    bins[reversed] = series[i];
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  const step = turned(-1.0 / size, -1.0 / size);
  twiddles[0] = turned(0, 0);
  for (let i = 1; i < twiddles.length; i++) twiddles[i] = times(twiddles[i - 1], step);
  for (let half = 1, stride = size / 2; half < size; half *= 2, stride /= 2) {
    for (let first = 0; first < size; first += 2 * half) {
      for (let i = 0; i < half; i++) {
        const even = bins[first + i];
        const odd = times(bins[first + half + i], twiddles[i * stride]);
        bins[first + i] = add(even, odd);
        bins[first + half + i] = sub(even, odd);
      }
    }
  }
  return powers(bins);
}

function binPower(spectrum: Quads, bin: i32, ofMark: bool): f32 {
  const both = spectrum[bin & (spectrum.length - 1)];
  return ofMark ? markOf(both) : spaceOf(both);
}

/** The power of each tone's strongest line within `range` of zero. */
export function linePowers(spectrum: Quads, range: f64): v128 {
  const limit = <i32>(range * spectrum.length);
  let most = spectrum[0];
  for (let bin = -limit; bin <= limit; bin++) most = larger(most, spectrum[bin & (spectrum.length - 1)]);
  return most;
}

/** The frequency of one tone's strongest line within `range` of zero, interpolated between bins. */
export function strongestLine(spectrum: Quads, range: f64, ofMark: bool): f64 {
  const limit = <i32>(range * spectrum.length);
  let best = 0;
  for (let bin = -limit; bin <= limit; bin++) {
    if (binPower(spectrum, bin, ofMark) > binPower(spectrum, best, ofMark)) best = bin;
  }
  const top = binPower(spectrum, best, ofMark);
  const below = Math.log(binPower(spectrum, best - 1, ofMark) / top);
  const above = Math.log(binPower(spectrum, best + 1, ofMark) / top);
  return (best + vertex(below, above)) / spectrum.length;
}

/** Where a parabola peaks, from how far its values one step to each side lie below the middle one. */
export function vertex(below: f64, above: f64): f64 {
  return below < 0 && above < 0 && isFinite(below + above) ? (below - above) / (2 * (below + above)) : 0;
}
