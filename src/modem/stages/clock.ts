// Fits one start and one bit length to a whole burst. The discriminator is largest when its window holds exactly one bit,
// so its square has a spectral line at the baud rate.
import { amplitudes, type Grid } from './correlator.js';
import type { Sighting } from './front-end.js';
import { powers } from './spectrum.js';
import { BIT_SAMPLES, BLOCK_SAMPLES, type Complexes, type Pair, TURN } from './units.js';

const MAX_CLOCK_ERROR = 0.055;
/** The error of the preamble's own clock, times the blocks that it was measured over. */
const SIGHTING_CLOCK_ERROR = 0.05;
/** The preamble's edge counts as much as this many blocks of line. */
const SIGHTING_WEIGHT = 10;
/** Between one clock tried and the next, the end of the burst moves by this many bits. */
const SEARCH_STEP_BITS = 0.25;

/** The line's complex amplitude in each block. Its phase is zero when a bit starts with the block. */
function baudLine(sums: Pair<Complexes>): Complexes {
  const blocks = (sums.mark.length / 2 - 1) / BLOCK_SAMPLES;
  const quarters = { start: -BIT_SAMPLES / 2, step: BIT_SAMPLES / 4, count: 32 * blocks };
  const mark = powers(amplitudes(sums.mark, quarters, BIT_SAMPLES));
  const space = powers(amplitudes(sums.space, quarters, BIT_SAMPLES));
  const line = new Float64Array(2 * blocks);
  for (let block = 0; block < blocks; block++) {
    let x = 0, y = 0, power = 1e-30;
    for (let i = 32 * block; i < 32 * block + 32; i += 4) {
      x += Math.abs(mark[i + 2] - space[i + 2]) - Math.abs(mark[i] - space[i]);
      y += Math.abs(mark[i + 1] - space[i + 1]) - Math.abs(mark[i + 3] - space[i + 3]);
      power += mark[i] + space[i] + mark[i + 1] + space[i + 1] + mark[i + 2] + space[i + 2] + mark[i + 3] + space[i + 3];
    }
    line[2 * block] = x / power;
    line[2 * block + 1] = y / power;
  }
  return line;
}

/** `sighting.edge` counts from the first sample. Without a sighting, every likely clock is tried. */
export function fitClock(sums: Pair<Complexes>, sighting?: Sighting): Grid {
  const line = baudLine(sums);
  const blocks = line.length / 2;
  const noise = powers(line).reduce((sum, power) => sum + power, 1e-30);
  const anchor = sighting ? SIGHTING_WEIGHT * Math.sqrt(noise / blocks) : 0;
  const { clock: expected, edge } = sighting ?? { clock: 1, edge: 0 };
  const spread = sighting ? SIGHTING_CLOCK_ERROR / sighting.blocks : MAX_CLOCK_ERROR;

  /** How well `clock` fits, and the line's phase in cycles at the middle of the last block. */
  const trial = (clock: number): { fit: number; phase: number } => {
    const cos = Math.cos(TURN * 8 * clock), sin = Math.sin(TURN * 8 * clock);
    const edgePhase = (TURN * clock * ((blocks - 0.5) * BLOCK_SAMPLES - edge)) / BIT_SAMPLES;
    let x = 0, y = 0;
    for (let i = 0; i < line.length; i += 2) {
      const turned = x * cos - y * sin;
      y = x * sin + y * cos + line[i + 1];
      x = turned + line[i];
    }
    x += anchor * Math.cos(edgePhase);
    y += anchor * Math.sin(edgePhase);
    return { fit: (x * x + y * y) / noise - ((clock - expected) / spread) ** 2 / 2, phase: Math.atan2(y, x) / TURN };
  };

  const step = SEARCH_STEP_BITS / (8 * blocks);
  const range = Math.min(4 * spread, MAX_CLOCK_ERROR);
  let clock = expected, best = -Infinity;
  for (let tried = expected - range; tried <= expected + range; tried += step) {
    const { fit } = trial(tried);
    if (fit > best) [clock, best] = [tried, fit];
  }
  const below = trial(clock - step).fit - best, above = trial(clock + step).fit - best;
  if (below < 0 && above < 0) clock += (step * (below - above)) / (2 * (below + above));

  const bit = BIT_SAMPLES / clock;
  const start = ((blocks - 0.5) * BLOCK_SAMPLES - trial(clock).phase * bit) % bit;
  return { start, step: bit, count: Math.floor((blocks * BLOCK_SAMPLES - start) / bit) };
}
