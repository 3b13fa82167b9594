// The spectrum around each frame of an input, on one scale whatever its rate, and a filter that takes bands out.
import FFT from 'fft.js';
import { FRAME_SECONDS, framesIn } from './frames.js';
import type { InputBuffer } from './input-buffer.js';

/** Long enough to part the harmonics of a voice, and the attention tones. */
const WINDOW_SECONDS = 0.064;
export const BIN_HZ = 1 / WINDOW_SECONDS;
/** Twice as long, so that a notch can be narrow. */
const FILTER_SECONDS = 2 * WINDOW_SECONDS;
const CACHED_FRAMES = framesIn(3);

export interface Band {
  lowHz: number;
  highHz: number;
}

export const SPEECH_BAND: Band = { lowHz: 200, highHz: 3400 };

export function binOf(hz: number): number {
  return Math.round(hz / BIN_HZ);
}

export function powerIn(spectrum: Float32Array, { lowHz, highHz }: Band): number {
  let sum = 0;
  const last = binOf(highHz);
  for (let bin = binOf(lowHz); bin <= last; bin++) sum += spectrum[bin];
  return sum;
}

export function densityIn(spectrum: Float32Array, band: Band): number {
  return powerIn(spectrum, band) / (binOf(band.highHz) - binOf(band.lowHz) + 1);
}

/** A Fourier transform under a Hann window. */
class WindowedTransform {
  readonly weights: Float32Array;
  readonly fft: FFT;
  private readonly input: Float64Array;
  private readonly output: Float64Array;

  constructor(length: number) {
    this.weights = Float32Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
    this.fft = new FFT(2 ** Math.ceil(Math.log2(length)));
    this.input = new Float64Array(this.fft.size);
    this.output = new Float64Array(2 * this.fft.size);
  }

  /** Real and imaginary parts in turn, without any DC offset. Good until the next call. */
  of(samples: Float32Array): Float64Array {
    const { weights, input } = this;
    let offset = 0;
    for (let i = 0; i < weights.length; i++) offset += (2 * samples[i] * weights[i]) / weights.length;
    for (let i = 0; i < weights.length; i++) input[i] = (samples[i] - offset) * weights[i];
    this.fft.realTransform(this.output, input);
    return this.output;
  }
}

export class Spectrogram {
  private readonly analysis: WindowedTransform;
  private readonly filter: WindowedTransform;
  private readonly cache = new Map<number, Float32Array>();

  constructor(private readonly buffer: InputBuffer) {
    this.analysis = new WindowedTransform(Math.round(WINDOW_SECONDS * buffer.rate));
    this.filter = new WindowedTransform(Math.round(FILTER_SECONDS * buffer.rate));
  }

  /** The power in each bin up to the top of the speech band. Together they make the mean square of the samples. */
  at(frame: number): Float32Array {
    const known = this.cache.get(frame);
    if (known) return known;
    const spectrum = this.measure(frame);
    this.cache.set(frame, spectrum);
    const [oldest] = this.cache.keys();
    if (this.cache.size > CACHED_FRAMES) this.cache.delete(oldest);
    return spectrum;
  }

  /** The frame's samples with nothing left in the bands. */
  without(frame: number, bands: Band[]): Float32Array {
    const { rate } = this.buffer;
    const { fft, weights } = this.filter;
    const { samples, frameStart, frameLength } = this.around(frame, weights.length);
    const bins = this.filter.of(samples);
    const binsPerHz = fft.size / rate;
    for (const { lowHz, highHz } of bands) {
      bins.fill(0, 2 * Math.round(lowHz * binsPerHz), 2 * Math.round(highHz * binsPerHz) + 2);
    }
    fft.completeSpectrum(bins);
    const filtered = new Float64Array(bins.length);
    fft.inverseTransform(filtered, bins);
    return new Float32Array(frameLength).map((_, i) => filtered[2 * (frameStart + i)] / weights[frameStart + i]);
  }

  private measure(frame: number): Float32Array {
    const { fft, weights } = this.analysis;
    const spectrum = new Float32Array(binOf(SPEECH_BAND.highHz) + 1);
    const { samples } = this.around(frame, weights.length);
    if (samples.every((sample) => sample === 0)) return spectrum;
    const bins = this.analysis.of(samples);
    // The squares of a Hann window average 3/8, and half of the power lies at negative frequencies.
    const scale = 16 / 3 / weights.length ** 2;
    const step = (BIN_HZ * fft.size) / this.buffer.rate;
    for (let bin = 0; bin < spectrum.length; bin++) {
      const at = 2 * Math.round(bin * step);
      spectrum[bin] = scale * (bins[at] ** 2 + bins[at + 1] ** 2);
    }
    return spectrum;
  }

  /** `length` samples with the frame in their middle. */
  private around(frame: number, length: number): { samples: Float32Array; frameStart: number; frameLength: number } {
    const { rate } = this.buffer;
    const [from, to] = [frame, frame + 1].map((edge) => Math.round(edge * FRAME_SECONDS * rate));
    const frameStart = (length - (to - from)) >> 1;
    const first = from - frameStart;
    return { samples: this.buffer.read(first / rate, (first + length) / rate), frameStart, frameLength: to - from };
  }
}
