// Cancels steady tones, such as the beat of another station's carrier, before anything else listens.
// 1. Whistles are looked for when the power has been steady for half a second and no burst is being followed, as in a
//    pause.
// 2. Each is then followed in amplitude and phase and subtracted, through bursts too. That is a notch a few hertz wide.
// 3. One that has stopped is let go.
import { MARK_HZ } from '../signal.js';
import { type FrontEnd, slot } from './front-end.js';
import { LineSpectrum, type SpectralLine, SPECTRUM_BLOCKS } from './spectral-lines.js';
import { BLOCK_SAMPLES, blocksIn, INNER_RATE, TURN } from './units.js';

/** Above the attention tones, which must be heard. */
const LOW_HZ = 1100;
const HIGH_HZ = 3000;
const MAX_WHISTLES = 4;
/** From each other, and from the mark tone, which some encoders send alone before a burst. */
const APART_HZ = 8;
/** A whistle's line is this far above the hiss, and holds this share of the power in the data's band or more. */
const OVER_HISS = 60;
const MIN_SHARE = 0.05;
/** A burst has lines too, but they hold less of its power than this. */
const PURE_SHARE = 0.8;
const STEADY_RATIO = 2;
/** After a search, the next waits for a change of level, or this long. */
const SEARCH_BLOCKS = blocksIn(8);
/** The share of its error by which the estimate moves in a block: as a rule, and under something much louder. */
const GAIN = 0.25;
const LEAST_GAIN = 0.06;
/** It has stopped when its power has fallen to this share of what it was. */
const GONE = 0.05;

class Whistle {
  /** The complex amplitude at the start of the next block. Zero until the first block has been measured. */
  private x = 0;
  private y = 0;
  private firstPower = 0;

  constructor(public frequency: number) {}

  get gone(): boolean {
    return this.x ** 2 + this.y ** 2 <= GONE * this.firstPower;
  }

  /** Subtracts it from one block. */
  cancel(real: Float32Array, imaginary: Float32Array, start: number): void {
    const stepCos = Math.cos(TURN * this.frequency);
    const stepSin = Math.sin(TURN * this.frequency);
    let { x, y } = this;
    let cos = 1;
    let sin = 0;
    let errorX = 0;
    let errorY = 0;
    let left = 1e-30;
    for (let i = start; i < start + BLOCK_SAMPLES; i++) {
      const restX = real[i] - (x * cos - y * sin);
      const restY = imaginary[i] - (x * sin + y * cos);
      real[i] = restX;
      imaginary[i] = restY;
      errorX += (restX * cos + restY * sin) / BLOCK_SAMPLES;
      errorY += (restY * cos - restX * sin) / BLOCK_SAMPLES;
      left += (restX * restX + restY * restY) / BLOCK_SAMPLES;
      const next = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = next;
    }
    const power = x * x + y * y;
    const gain = power === 0 ? 1 : Math.max(LEAST_GAIN, GAIN * Math.min(1, (4 * power) / left));
    // A phase that runs ahead means a higher frequency.
    this.frequency += (((gain * gain) / 2) * Math.atan2(x * errorY - y * errorX, power)) / (TURN * BLOCK_SAMPLES);
    x += gain * errorX;
    y += gain * errorY;
    this.x = x * cos - y * sin;
    this.y = x * sin + y * cos;
    this.firstPower ||= x * x + y * y;
  }
}

export class WhistleFilter {
  private whistles: Whistle[] = [];
  private searchedAt = 0;
  private searchedLevel = 0;

  constructor(private readonly front: FrontEnd) {}

  /** Changes the samples of the blocks from one up to another. */
  cancel(from: number, to: number): void {
    if (this.whistles.length === 0) return;
    const { real, imaginary } = this.front;
    for (let block = from; block < to; block++) {
      for (const whistle of this.whistles) whistle.cancel(real, imaginary, slot(block) * BLOCK_SAMPLES);
    }
    this.whistles = this.whistles.filter(({ gone }) => !gone);
  }

  /** No burst has been heard since the block `quietSince`. */
  search(now: number, quietSince: number, mayBeBurst: boolean): void {
    if (now - Math.max(quietSince, this.searchedAt) < SPECTRUM_BLOCKS) return;
    const level = this.steadyLevel(now);
    const changed = level > STEADY_RATIO * this.searchedLevel || STEADY_RATIO * level < this.searchedLevel;
    const due = changed || now - this.searchedAt >= SEARCH_BLOCKS;
    if (level === 0 || !due) return;
    this.searchedAt = now;
    const { lines, share } = this.linesAt(now, level);
    if (mayBeBurst && share < PURE_SHARE) return;
    this.searchedLevel = level;
    for (const line of lines) this.takeUp(line);
  }

  /** The lines that stand out, strongest first, and their share of all the power. */
  private linesAt(now: number, level: number): { lines: SpectralLine[]; share: number } {
    const spectrum = new LineSpectrum(this.front, now);
    // Under a Hann window, a tone's bin is its amplitude times half the number of samples.
    const threshold = Math.max(OVER_HISS * spectrum.hiss, MIN_SHARE * level * (spectrum.bins.length / 2) ** 2);
    const total = spectrum.total();
    const lines: SpectralLine[] = [];
    for (let line = spectrum.peak(LOW_HZ, HIGH_HZ); line.power > threshold; line = spectrum.peak(LOW_HZ, HIGH_HZ)) {
      spectrum.around(line).fill(0);
      lines.push(line);
    }
    return { lines, share: lines.length > 0 ? 1 - spectrum.total() / total : 0 };
  }

  private takeUp({ frequency }: SpectralLine): void {
    const taken = [MARK_HZ / INNER_RATE, ...this.whistles.map((whistle) => whistle.frequency)];
    const isApart = taken.every((other) => Math.abs(other - frequency) * INNER_RATE > APART_HZ);
    if (isApart && this.whistles.length < MAX_WHISTLES) this.whistles.push(new Whistle(frequency));
  }

  /** The power in the data's band, or 0 if it has not been steady. */
  private steadyLevel(now: number): number {
    const { dataPower } = this.front;
    let least = Infinity;
    let most = 0;
    for (let block = now - SPECTRUM_BLOCKS; block < now; block += 4) {
      let power = 0;
      for (let i = 0; i < 4; i++) power += dataPower[slot(block + i)] / 4;
      least = Math.min(least, power);
      most = Math.max(most, power);
      if (most > STEADY_RATIO * least) return 0;
    }
    return (least + most) / 2;
  }
}
