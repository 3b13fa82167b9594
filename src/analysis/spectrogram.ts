import FFT from 'fft.js';
import type { Samples } from '../audio/pcm.js';

export const TOP_HZ = 4000;
export const ROWS = 240;
/** Long enough to part 853 Hz from 960 Hz. */
const WINDOW_SECONDS = 0.04;
const FIRST_COLUMN_SECONDS = 0.005;
const MAX_COLUMNS = 4096;
/** Wide columns take a spectrum this often, so that no burst falls between two. */
const LONGEST_HOP_SECONDS = 0.32;

/**
 * Power by time and frequency of a stream of unknown length, in constant memory: when it is full, columns merge in
 * pairs.
 */
export class PlotSpectrogram {
  private readonly fft: FFT;
  private readonly window: Float64Array;
  private readonly frame: Float64Array;
  private readonly spectrum: Float64Array;
  /** The latest samples, as a ring. */
  private readonly latest: Float32Array;
  private columns: Float32Array[] = [];
  private columnSamples: number;
  private position = 0;
  private nextCenter = 0;

  constructor(private readonly rate: number) {
    const length = Math.round(WINDOW_SECONDS * rate);
    // A Hann window, scaled so that a full-scale tone has a power of 1.
    this.window = Float64Array.from({ length }, (_, i) => (4 / length) * Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
    this.fft = new FFT(2 ** Math.ceil(Math.log2(1.4 * length)));
    this.frame = new Float64Array(this.fft.size);
    this.spectrum = new Float64Array(2 * this.fft.size);
    this.latest = new Float32Array(length);
    this.columnSamples = Math.round(FIRST_COLUMN_SECONDS * rate);
  }

  get seconds(): number {
    return this.position / this.rate;
  }

  push(samples: Samples): void {
    const { latest } = this;
    const scale = samples instanceof Int16Array ? 2 ** -15 : 1;
    const start = this.position;
    this.position += samples.length;
    for (let read = start; read < this.position;) {
      const frameEnd = this.nextCenter + (latest.length >> 1);
      const stop = Math.min(frameEnd, this.position);
      for (read = Math.max(read, stop - latest.length); read < stop; read++) {
        latest[read % latest.length] = samples[read - start] * scale;
      }
      if (stop === frameEnd) this.addFrame(frameEnd);
    }
  }

  /** The greatest power in each row, lowest frequency first, between two times. */
  between(fromSeconds: number, toSeconds: number): Float32Array {
    const first = Math.round((fromSeconds * this.rate) / this.columnSamples);
    const last = Math.round((toSeconds * this.rate) / this.columnSamples);
    return this.columns.slice(first, Math.max(last, first + 1)).reduce(greater, new Float32Array(ROWS));
  }

  private addFrame(frameEnd: number): void {
    const { fft, window, frame, spectrum, latest } = this;
    for (let i = 0; i < window.length; i++) frame[i] = window[i] * latest[(frameEnd + i) % latest.length];
    fft.realTransform(spectrum, frame);

    if (this.nextCenter >= MAX_COLUMNS * this.columnSamples) {
      this.columns = this.columns.flatMap((column, i, all) =>
        i % 2 === 0 ? [greater(column, all[i + 1] ?? column)] : [],
      );
      this.columnSamples *= 2;
    }
    const index = Math.floor(this.nextCenter / this.columnSamples);
    this.columns[index] ??= new Float32Array(ROWS);
    const column = this.columns[index];
    for (let row = 0; row < ROWS; row++) {
      const bin = 2 * Math.round((((row + 0.5) / ROWS) * TOP_HZ * fft.size) / this.rate);
      column[row] = Math.max(column[row], spectrum[bin] ** 2 + spectrum[bin + 1] ** 2);
    }
    this.nextCenter += Math.min(this.columnSamples, Math.round(LONGEST_HOP_SECONDS * this.rate));
  }
}

function greater(a: Float32Array, b: Float32Array): Float32Array {
  return a.map((power, row) => Math.max(power, b[row]));
}
