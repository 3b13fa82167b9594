// Each input's level and spectrum, worked out once for all watchers and only while there is one.
import FFT from 'fft.js';
import { concat, peakOf } from '../audio/pcm.js';
import type { FrontPanel } from '../box/operator/front-panel.js';
import { SECOND_MS } from '../same/time.js';
import { type Meter, SPECTRUM_BANDS } from './answers.js';

const FRAME_MS = 100;
/** A card's audio comes this many frames at a time. */
const MOST_FRAMES_BEHIND = 3;
const TOP_HZ = 4000;
const FLOOR_DBFS = -100;
const FFT_SIZE = 2048;
/** Resolves the attention signal's 853 and 960 Hz. */
const WINDOW_SECONDS = 0.04;

const fft = new FFT(FFT_SIZE);
const windowed = new Float64Array(FFT_SIZE);
const bins = new Float64Array(2 * FFT_SIZE);
const toDbfs = (amplitude: number): number => Math.max(FLOOR_DBFS, 20 * Math.log10(amplitude));

/** The latest samples of one input. */
export class MeterTap {
  private readonly recent = new Float32Array(FFT_SIZE);
  private rate = 0;
  private unread: Float32Array = new Float32Array();

  push(samples: Float32Array, rate: number): void {
    this.unread = concat([this.unread.subarray(-rate), samples]);
    this.rate = rate;
  }

  /** Undefined if all that came has been read. */
  read(): Omit<Meter, 'input'> | undefined {
    const { length } = this.unread;
    if (length === 0) return undefined;
    const frames = Math.max(1, Math.round((SECOND_MS * length) / this.rate / FRAME_MS));
    const piece = this.unread.subarray(0, Math.ceil(length / Math.min(frames, MOST_FRAMES_BEHIND)));
    this.unread = this.unread.subarray(piece.length);
    const fresh = piece.subarray(-FFT_SIZE);
    this.recent.copyWithin(0, fresh.length).set(fresh, FFT_SIZE - fresh.length);
    const size = Math.min(FFT_SIZE, Math.round(this.rate * WINDOW_SECONDS));
    windowed.fill(0);
    for (let i = 0; i < size; i++) windowed[i] = this.recent[FFT_SIZE - size + i] * Math.sin((Math.PI * i) / size) ** 2;
    fft.realTransform(bins, windowed);

    const binsABand = (TOP_HZ / SPECTRUM_BANDS / this.rate) * FFT_SIZE;
    const spectrum = Array.from({ length: SPECTRUM_BANDS }, (_, band) => {
      let strongest = 0;
      const last = Math.min(FFT_SIZE / 2, Math.round((band + 1) * binsABand));
      for (let bin = Math.round(band * binsABand); bin <= last; bin++) {
        strongest = Math.max(strongest, Math.hypot(bins[2 * bin], bins[2 * bin + 1]));
      }
      // Under a Hann window a full-scale sine comes to a quarter of the window's length.
      return Math.round(toDbfs((4 * strongest) / size));
    });
    return { levelDbfs: Math.round(toDbfs(peakOf(piece))), spectrum };
  }
}

export class Meters {
  private readonly watchers = new Set<(meters: Meter[]) => void>();
  private stop?: () => void;

  constructor(private readonly panel: FrontPanel) {}

  /** Returns the function that ends it. */
  watch(watcher: (meters: Meter[]) => void): () => void {
    if (this.watchers.size === 0) this.start();
    this.watchers.add(watcher);
    return () => {
      if (this.watchers.delete(watcher) && this.watchers.size === 0) this.stop?.();
    };
  }

  private start(): void {
    const taps = this.panel.status().inputs.map(({ name }) => {
      const tap = new MeterTap();
      return { name, tap, end: this.panel.onAudio(name, (samples, rate) => tap.push(samples, rate)) };
    });
    const timer = setInterval(() => {
      const meters = taps.flatMap(({ name, tap }) => {
        const reading = tap.read();
        return reading ? [{ input: name, ...reading }] : [];
      });
      for (const watcher of this.watchers) watcher(meters);
    }, FRAME_MS);
    this.stop = () => {
      clearInterval(timer);
      for (const { end } of taps) end();
    };
  }
}
