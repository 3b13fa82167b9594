// Fits one start and one bit length to a whole burst. The discriminator is largest when its window holds exactly one
// bit, so its square has a spectral line at the baud rate.
import { BIT_SAMPLES, BLOCK_SAMPLES, TURN } from '../constants.generated';
import { evenEdges } from './correlator';
import {
  add,
  all,
  markOf,
  power,
  Quads,
  quads,
  Reals,
  reals,
  scaled,
  spaceOf,
  sub,
  sumOf,
  times,
  TINY,
  turned,
} from './quads';
import { vertex } from './spectrum';
import { localGain } from './tracking';

const MAX_CLOCK_ERROR = 0.055;
/** The error of the preamble's own clock, times the blocks that it was measured over. */
const SIGHTING_CLOCK_ERROR = 0.05;
/** The preamble's edge counts as much as this many blocks of line. */
const SIGHTING_WEIGHT = 10;
/** Between one clock tried and the next, the end of the burst moves by this many bits. */
const SEARCH_STEP_BITS = 0.25;
const WANDER_REACH_BLOCKS = 3;

/** The preamble as the front end saw it. With no `blocks`, none was seen. */
export class PreambleTiming {
  constructor(
    public blocks: i32,
    public clock: f64,
    public edge: f64,
  ) {}
}

function angleOf(line: v128): f64 {
  return Math.atan2(f32x4.extract_lane(line, 1), f32x4.extract_lane(line, 0)) / TURN;
}

function windowPower(sums: Quads, start: i32): v128 {
  return power(sub(sums[min(start + BIT_SAMPLES, sums.length - 1)], sums[max(start, 0)]));
}

function contrast(both: v128): f32 {
  return abs(markOf(both) - spaceOf(both));
}

/** The line's complex amplitude in each block. Its phase is zero when a bit starts with the block. */
function baudLine(sums: Quads): Quads {
  const line = quads((sums.length - 2) / BLOCK_SAMPLES);
  for (let block = 0; block < line.length; block++) {
    let x: f32 = 0;
    let y: f32 = 0;
    let total = all(TINY);
    for (let at = block * BLOCK_SAMPLES; at < (block + 1) * BLOCK_SAMPLES; at += BIT_SAMPLES) {
      const across = windowPower(sums, at - 4);
      const early = windowPower(sums, at - 2);
      const aligned = windowPower(sums, at);
      const late = windowPower(sums, at + 2);
      x += contrast(aligned) - contrast(across);
      y += contrast(early) - contrast(late);
      total = add(total, add(add(across, early), add(aligned, late)));
    }
    line[block] = scaled(f32x4(x, y, x, y), 1 / sumOf(total));
  }
  return line;
}

/** Evenly spaced bits. */
export class BitGrid {
  /** In samples. */
  start: f64 = 0;
  step: f64 = 0;
  count: i32 = 0;

  edges(): Reals {
    return evenEdges(this.start, this.step, this.count);
  }

  /** The same stretch at `clock` times the nominal baud rate, with the middle bit where it is. */
  runningAt(clock: f64): BitGrid {
    const grid = new BitGrid();
    grid.step = BIT_SAMPLES / clock;
    grid.start = (this.start + (this.count / 2) * this.step) % grid.step;
    grid.count = <i32>((this.start + this.count * this.step - grid.start) / grid.step);
    return grid;
  }
}

export class BitClock extends BitGrid {
  private line: Quads;
  private noise: f64 = TINY;
  private spread: f64;

  constructor(
    sums: Quads,
    private sighting: PreambleTiming,
  ) {
    super();
    this.line = baudLine(sums);
    this.spread = sighting.blocks > 0 ? SIGHTING_CLOCK_ERROR / sighting.blocks : MAX_CLOCK_ERROR;
    const blocks = this.line.length;
    for (let i = 0; i < blocks; i++) this.noise += markOf(power(this.line[i]));

    const step = SEARCH_STEP_BITS / (8 * blocks);
    const range = min(4 * this.spread, MAX_CLOCK_ERROR);
    let clock = sighting.clock;
    let best = -Infinity;
    for (let tried = sighting.clock - range; tried <= sighting.clock + range; tried += step) {
      const fit = this.fit(tried);
      if (fit <= best) continue;
      clock = tried;
      best = fit;
    }
    clock += step * vertex(this.fit(clock - step) - best, this.fit(clock + step) - best);
    this.step = BIT_SAMPLES / clock;
    this.start = ((blocks - 0.5) * BLOCK_SAMPLES - angleOf(this.lineAtEnd(clock)) * this.step) % this.step;
    this.count = <i32>((blocks * BLOCK_SAMPLES - this.start) / this.step);
  }

  /** Edges that follow the line's phase from block to block, for a tape that does not run evenly. */
  wanderingEdges(): Reals {
    const blocks = this.line.length;
    const errors = quads(blocks);
    const weights = quads(blocks);
    for (let block = 0; block < blocks; block++) {
      const expected = (this.start - (block + 0.5) * BLOCK_SAMPLES) / this.step;
      errors[block] = times(this.line[block], turned(expected, expected));
      weights[block] = all(1);
    }
    const local = localGain(errors, weights, <f32>WANDER_REACH_BLOCKS);
    const earlyBits = reals(blocks);
    let before = 0.0;
    for (let block = 0; block < blocks; block++) {
      const angle = angleOf(add(local[block], scaled(errors[block], 0.5 / <f32>WANDER_REACH_BLOCKS)));
      before = angle - Math.round(angle - before);
      earlyBits[block] = <f32>before;
    }
    const edges = this.edges();
    for (let i = 0; i < edges.length; i++) {
      const at = max<f32>(0, edges[i] / <f32>BLOCK_SAMPLES - 0.5);
      const block = min(<i32>at, blocks - 1);
      const next = min(block + 1, blocks - 1);
      edges[i] -= <f32>this.step * (earlyBits[block] + (at - <f32>block) * (earlyBits[next] - earlyBits[block]));
    }
    return edges;
  }

  /**
   * The whole line summed as it would stand at the middle of the last block, if the baud rate is `clock` times nominal.
   */
  private lineAtEnd(clock: f64): v128 {
    const line = this.line;
    const turn = turned(8 * clock, 0);
    let sum = all(0);
    for (let i = 0; i < line.length; i++) sum = add(times(sum, turn), line[i]);
    if (this.sighting.blocks === 0) return sum;
    const edgePhase = (clock * ((line.length - 0.5) * BLOCK_SAMPLES - this.sighting.edge)) / BIT_SAMPLES;
    return add(sum, scaled(turned(edgePhase, 0), <f32>(SIGHTING_WEIGHT * Math.sqrt(this.noise / line.length))));
  }

  private fit(clock: f64): f64 {
    const surprise = (clock - this.sighting.clock) / this.spread;
    return markOf(power(this.lineAtEnd(clock))) / this.noise - (surprise * surprise) / 2;
  }
}
