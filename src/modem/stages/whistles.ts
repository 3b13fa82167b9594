// Finds steady tones, such as the beat of another station's carrier, for the front end to cancel before anything else
// listens. They are looked for when the power has been steady for half a second and no burst is being followed, as in
// a pause, and are then canceled through bursts too.
import { sumAbove } from './back-end.js';
import { type FrontEnd, slot } from './front-end.js';
import { LineSpectrum, type SpectralLine, SPECTRUM_BLOCKS } from './spectral-lines.js';
import { blocksIn } from './units.js';

/** Above the attention tones, which must be heard. */
const LOW_HZ = 1100;
const HIGH_HZ = 3000;
/** A whistle's line is this far above the hiss, and holds this share of the power in the data's band or more. */
const OVER_HISS = 60;
const MIN_SHARE = 0.05;
/** A burst has lines too, but they hold less of its power than this. */
const PURE_SHARE = 0.8;
const STEADY_RATIO = 2;
/** After a search, the next waits for a change of level, or this long. */
const SEARCH_BLOCKS = blocksIn(8);

export class WhistleFinder {
  private searchedAt = 0;
  private searchedLevel = 0;

  constructor(private readonly front: FrontEnd) {}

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
    for (const { frequency } of lines) this.front.followWhistle(frequency);
  }

  /** The lines that stand out, strongest first, and their share of all the power. */
  private linesAt(now: number, level: number): { lines: SpectralLine[]; share: number } {
    const spectrum = new LineSpectrum(this.front, now);
    // Under a Hann window, a tone's bin is its amplitude times half the number of samples.
    const threshold = Math.max(OVER_HISS * spectrum.hiss, MIN_SHARE * level * (spectrum.bins.length / 2) ** 2);
    const total = sumAbove(spectrum.bins, 0);
    const lines: SpectralLine[] = [];
    for (let line = spectrum.peak(LOW_HZ, HIGH_HZ); line.power > threshold; line = spectrum.peak(LOW_HZ, HIGH_HZ)) {
      spectrum.around(line).fill(0);
      lines.push(line);
    }
    return { lines, share: lines.length > 0 ? 1 - sumAbove(spectrum.bins, 0) / total : 0 };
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
