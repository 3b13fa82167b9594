// The spectrum of a stretch of audio, and where tones, their distortion and their images lie in it.
import { median } from '../../modem/limits.js';
import { TONE_BINS } from '../distortion.js';
import { USUAL_RATES } from '../hints.js';

const HIGHEST_HARMONIC = 9;
/** A line in the spectrum stands this many times over the usual power within `hz` of it. */
export const LINE = { ratio: 10, hz: 400 };
/** The images of two tones are within this ratio of power of the strongest. */
const IMAGE_RATIO = 30;

export const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);

export class Spectrum {
  constructor(
    readonly powers: Float64Array,
    readonly binHz: number,
  ) {}

  get topHz(): number {
    return this.powers.length * this.binHz;
  }

  private near(hz: number, bins: number): Float64Array {
    const bin = Math.round(hz / this.binHz);
    return this.powers.subarray(Math.max(0, bin - bins), bin + bins + 1);
  }

  /** The power of a component. */
  at(hz: number): number {
    return sum(this.near(hz, TONE_BINS - 2));
  }

  /** What `at` would give if there were only the noise that lies around `hz`. */
  floorAt(hz: number): number {
    return (2 * TONE_BINS - 3) * median([...this.near(hz, Math.round(LINE.hz / this.binHz))]);
  }

  /** The frequency of the strongest component but those at `known`. */
  strongest(known: number[] = []): number {
    const others = this.frequencies().filter((hz) =>
      known.every((each) => Math.abs(hz - each) > TONE_BINS * this.binHz),
    );
    const powerIn = (hz: number): number => this.near(hz, 0)[0];
    const peak = others.reduce((best, hz) => (powerIn(hz) > powerIn(best) ? hz : best));
    const lobe = this.near(peak, TONE_BINS - 2);
    return peak + (this.binHz * sum(lobe.map((power, i) => power * (i - (TONE_BINS - 2))))) / sum(lobe);
  }

  /** The frequency of every bin but those of a card's DC offset. */
  frequencies(): number[] {
    return Array.from(this.powers, (_, bin) => bin * this.binHz).slice(TONE_BINS + 1);
  }
}

export function meanOf(spectra: Spectrum[]): Spectrum {
  const [{ powers, binHz }] = spectra;
  return new Spectrum(
    powers.map((_, bin) => sum(spectra.map((each) => each.powers[bin])) / spectra.length),
    binHz,
  );
}

/** Each tone's harmonics, and the sums and differences of the two, below `topHz`. */
export function productsOf([low, high]: number[], topHz: number): { harmonics: number[][]; products: number[] } {
  const orders = Array.from({ length: HIGHEST_HARMONIC }, (_, i) => i + 1);
  const mixed = orders.flatMap((m) =>
    orders.filter((n) => m + n <= HIGHEST_HARMONIC).flatMap((n) => [m * low + n * high, Math.abs(m * low - n * high)]),
  );
  const harmonics = [low, high].map((hz) =>
    orders
      .slice(1)
      .map((order) => order * hz)
      .filter((each) => each < topHz),
  );
  // The tones are nearly 8 and 9 times their difference, so many products fall together, and each place counts once.
  const taken = [low, high, ...harmonics.flat()];
  const products: number[] = [];
  for (const hz of mixed) {
    const isNew = [...taken, ...products].every((other) => Math.abs(other - hz) > (high - low) / 2);
    if (isNew && hz < topHz) products.push(hz);
  }
  return { harmonics, products };
}

/** Whether the tones are mirrored, at about `power`, around some usual sample rate, as a poor resampler leaves them. */
export function hasImages(spectrum: Spectrum, tones: number[], power: number): boolean {
  const rate = 2 * spectrum.topHz;
  const folded = (hz: number): number => Math.abs(hz - rate * Math.round(hz / rate));
  const isImage = (hz: number): boolean =>
    tones.every((tone) => Math.abs(tone - hz) > LINE.hz / 10) && spectrum.at(hz) > power / IMAGE_RATIO;
  return USUAL_RATES.some((usual) => tones.every((hz) => isImage(folded(usual - hz))));
}
