// The spectrum around each frame of an input, on one scale whatever its rate, and a filter that takes bands out.
import FFT from 'fft.js';
import { FULL_SCALE } from '../audio/pcm.js';
import { FRAME_SECONDS, remembered } from './frames.js';
import type { InputBuffer } from './input-buffer.js';

/** Long enough to part the harmonics of a voice, and the attention tones. */
const WINDOW_SECONDS = 0.064;
export const BIN_HZ = 1 / WINDOW_SECONDS;
/** Twice as long, so that a notch can be narrow. */
const FILTER_SECONDS = 2 * WINDOW_SECONDS;
/** Enough to measure the speech band. Samples at a multiple of it are averaged, which shortens the transform. */
const LEAST_RATE = 12_000;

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

/** A Fourier transform under a Hann window, with a frame in its middle. Each `step` samples make one point. */
class WindowedTransform {
  readonly weights: Float32Array;
  readonly fft: FFT;
  readonly binsPerHz: number;
  private readonly input: Float64Array;
  private readonly output: Float64Array;

  constructor(
    private readonly buffer: InputBuffer,
    seconds: number,
    private readonly step: number,
  ) {
    const length = Math.round((seconds * buffer.rate) / step);
    this.weights = new Float32Array(length).map((_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
    this.fft = new FFT(2 ** Math.ceil(Math.log2(length)));
    this.binsPerHz = (this.fft.size * step) / buffer.rate;
    this.input = new Float64Array(this.fft.size);
    this.output = new Float64Array(2 * this.fft.size);
  }

  /** Real and imaginary parts in turn, without any DC offset. Good until the next call. */
  of(frame: number): { bins: Float64Array; frameStart: number; frameLength: number } {
    const { buffer, weights, input, step } = this;
    const from = Math.round(frame * FRAME_SECONDS * buffer.rate);
    const frameLength = Math.round((frame + 1) * FRAME_SECONDS * buffer.rate) - from;
    const frameStart = (weights.length * step - frameLength) >> 1;
    const samples = buffer.view(from - frameStart, from - frameStart + weights.length * step);
    let weighted = 0;
    for (let i = 0; i < weights.length; i++) {
      let sum = 0;
      for (let at = i * step; at < (i + 1) * step; at++) sum += samples[at];
      input[i] = sum / (step * FULL_SCALE);
      weighted += input[i] * weights[i];
    }
    const offset = (2 * weighted) / weights.length;
    for (let i = 0; i < weights.length; i++) input[i] = (input[i] - offset) * weights[i];
    this.fft.realTransform(this.output, input);
    return { bins: this.output, frameStart, frameLength };
  }
}

export class Spectrogram {
  private readonly analysis: WindowedTransform;
  private filter?: WindowedTransform;
  /** The power in each bin up to the top of the speech band. Together they make the mean square of the samples. */
  readonly at = remembered((frame) => this.measure(frame));

  constructor(private readonly buffer: InputBuffer) {
    this.analysis = new WindowedTransform(buffer, WINDOW_SECONDS, Math.max(1, Math.floor(buffer.rate / LEAST_RATE)));
  }

  /** The frame's samples with nothing left in the bands. */
  without(frame: number, bands: Band[]): Float32Array {
    this.filter ??= new WindowedTransform(this.buffer, FILTER_SECONDS, 1);
    const { fft, weights, binsPerHz } = this.filter;
    const { bins, frameStart, frameLength } = this.filter.of(frame);
    for (const { lowHz, highHz } of bands) {
      bins.fill(0, 2 * Math.round(lowHz * binsPerHz), 2 * Math.round(highHz * binsPerHz) + 2);
    }
    fft.completeSpectrum(bins);
    const filtered = new Float64Array(bins.length);
    fft.inverseTransform(filtered, bins);
    return new Float32Array(frameLength).map((_, i) => filtered[2 * (frameStart + i)] / weights[frameStart + i]);
  }

  private measure(frame: number): Float32Array {
    const { weights, binsPerHz } = this.analysis;
    const spectrum = new Float32Array(binOf(SPEECH_BAND.highHz) + 1);
    const { bins } = this.analysis.of(frame);
    // The squares of a Hann window average 3/8, and half of the power lies at negative frequencies.
    const scale = 16 / 3 / weights.length ** 2;
    for (let bin = 0; bin < spectrum.length; bin++) {
      const at = 2 * Math.round(bin * BIN_HZ * binsPerHz);
      spectrum[bin] = scale * (bins[at] ** 2 + bins[at + 1] ** 2);
    }
    return spectrum;
  }
}
