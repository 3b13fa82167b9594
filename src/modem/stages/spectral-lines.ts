// Steady tones in the last half second. Frequencies are in cycles a sample.
import { powerSpectrum, strongestBin } from './back-end.js';
import type { FrontEnd } from './front-end.js';
import { INNER_RATE, quantile } from './units.js';

export const SPECTRUM_BLOCKS = 32;

export interface SpectralLine {
  frequency: number;
  power: number;
}

export class LineSpectrum {
  readonly bins: Float32Array;
  /** The mean power of a bin that holds only noise. */
  readonly hiss: number;

  constructor(front: FrontEnd, now: number) {
    const bins = powerSpectrum(front, now - SPECTRUM_BLOCKS, now);
    this.bins = bins;
    const sample = new Float32Array(bins.length / 32);
    for (let i = 0; i < sample.length; i++) sample[i] = bins[bins.length / 8 + 16 * i];
    this.hiss = quantile(sample, 0.5) / Math.LN2;
  }

  /** The strongest bin in a band, with its frequency interpolated between its neighbors. */
  peak(lowHz: number, highHz: number): SpectralLine {
    const { bins } = this;
    const first = Math.round((lowHz / INNER_RATE) * bins.length);
    const last = Math.floor((highHz / INNER_RATE) * bins.length);
    const best = strongestBin(bins, first, last);
    const below = Math.log(bins[best - 1] / bins[best]);
    const above = Math.log(bins[best + 1] / bins[best]);
    const shift = below < 0 && above < 0 ? (below - above) / (2 * (below + above)) : 0;
    return { frequency: (best + (shift || 0)) / bins.length, power: bins[best] };
  }

  /** The bins that a line spreads over. */
  around({ frequency }: SpectralLine): Float32Array {
    const bin = Math.round(frequency * this.bins.length);
    return this.bins.subarray(bin - 2, bin + 3);
  }
}
