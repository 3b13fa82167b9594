// Finds attention signals. Music has notes at the same pitches, so a tone must be steady in level and phase, and stand
// nearly alone.
// Just after a header a tone is expected, and less is asked of it.
import type { AttentionKind } from '../../same/validation.js';
import { ATTENTION_HZ } from '../signal.js';
import { sumAbove, toneAmplitudes } from './back-end.js';
import { type FrontEnd, slot } from './front-end.js';
import { type SpectralLine, LineSpectrum, SPECTRUM_BLOCKS } from './spectral-lines.js';
import { BLOCK_SAMPLES, blocksIn, decibels, quantile, rounded } from './units.js';

/** Measured in groups of blocks, over which the beat of the two tones evens out. */
const GROUP_BLOCKS = 4;
/** A tone that fades or wavers passes if it is purer than `unsteadyPurity`. */
const CRITERIA = {
  expected: {
    groups: 8,
    bandShare: 0.2,
    bandRange: 40,
    purity: 0.3,
    steadiness: 0.8,
    unsteadyPurity: 0.8,
    tolerance: 0.015,
    minSeconds: { 'two-tone': 0, nws: 0 },
  },
  unexpected: {
    groups: 11,
    bandShare: 0.4,
    bandRange: 1.8,
    purity: 0.85,
    steadiness: 0.985,
    unsteadyPurity: Infinity,
    tolerance: 0.012,
    minSeconds: { 'two-tone': 0, nws: 2 },
  },
};
/** Weather Radio waits up to 3 s; the third header burst may have been lost. */
const EXPECT_BLOCKS = blocksIn(9);
/** Two tones in the right ratio are proof enough, even from a source whose clock is this far out. */
const TWO_TONE_TOLERANCE = 0.04;
const RATIO_TOLERANCE = 0.006;
const MAX_IMBALANCE = 12;
/**
 * A tone is there while its power is within this factor of the usual, and over the noise. Speech can pass for one
 * fading tone, but not for two.
 */
const RANGE = { steady: 3.2, fading: 30 };
const OVER_NOISE = 4;
/** The front end is centered on the data's tones, and passes these a little weaker. */
const FILTER_LOSS_DB = { 'two-tone': 3.7, nws: 2.7 };
const END_BLOCKS = blocksIn(0.45);
const LOOK_BACK_BLOCKS = blocksIn(3);

type ToneCriteria = typeof CRITERIA.expected;

export interface AttentionSink {
  start(kind: AttentionKind, sample: number): void;
  /** What was too short to be told from a note has no level. */
  end(kind: AttentionKind, start: number, end: number, levelDbfs?: number): void;
}

/** Frequencies are in cycles a sample, positions in blocks. */
interface TrackedTone {
  kind: AttentionKind;
  frequencies: number[];
  power: number;
  range: number;
  floor: number;
  minBlocks: number;
  start: number;
  end: number;
  watched: number;
  lead: number;
}

/**
 * The share of the power of one of the two tones in `amplitudes` that keeps one level and phase, allowing for the
 * noise.
 */
function steadiness(amplitudes: Float32Array, tone: number, noise: number): number {
  const count = amplitudes.length / 4;
  let x = 0;
  let y = 0;
  let power = 0;
  for (let i = 2 * tone; i < amplitudes.length; i += 4) {
    x += amplitudes[i] / count;
    y += amplitudes[i + 1] / count;
    power += (amplitudes[i] ** 2 + amplitudes[i + 1] ** 2) / count;
  }
  return (x * x + y * y + Math.min(1.5 * noise, power / 4)) / power;
}

/**
 * The share of the lines in all that stands out of the hiss. Hiss does not count against a tone, but other lines do.
 */
function purityOf(lines: SpectralLine[], spectrum: LineSpectrum): number {
  const floor = 6 * spectrum.hiss;
  const inLines = lines.reduce((sum, line) => sum + sumAbove(spectrum.around(line), floor), 0);
  return inLines / sumAbove(spectrum.bins, floor);
}

export class AttentionDetector {
  private tone?: TrackedTone;
  private expectedUntil = -Infinity;
  private clock = 1;
  private notBefore = 0;
  private quietUntil = 0;

  constructor(
    private readonly front: FrontEnd,
    private readonly sink: AttentionSink,
  ) {}

  /** A header burst has ended at `block`, with its tones at `clock` times nominal. */
  expect(block: number, clock: number): void {
    this.expectedUntil = block + EXPECT_BLOCKS;
    this.clock = clock;
  }

  advance(now: number): void {
    if (this.tone) return this.follow(this.tone, now);
    const expected = now < this.expectedUntil;
    const criteria = expected ? CRITERIA.expected : CRITERIA.unexpected;
    if (now < this.quietUntil || !this.bandIsSteady(now, criteria)) return;
    this.tone = this.identify(now, criteria, expected ? this.clock : 1);
    if (this.tone) this.sink.start(this.tone.kind, this.tone.start * BLOCK_SAMPLES);
    else this.quietUntil = now + 2 * GROUP_BLOCKS;
  }

  private bandIsSteady(now: number, { groups, bandShare, bandRange }: ToneCriteria): boolean {
    const { attentionPower, totalPower } = this.front;
    let least = Infinity;
    let most = 0;
    for (let group = 0; group < groups; group++) {
      let band = 0;
      let total = 0;
      for (let i = 1; i <= GROUP_BLOCKS; i++) {
        band += attentionPower[slot(now - group * GROUP_BLOCKS - i)];
        total += totalPower[slot(now - group * GROUP_BLOCKS - i)];
      }
      least = Math.min(least, band);
      most = Math.max(most, band);
      if (band <= bandShare * total || most > bandRange * least) return false;
    }
    return true;
  }

  private identify(now: number, criteria: ToneCriteria, clock: number): TrackedTone | undefined {
    const spectrum = new LineSpectrum(this.front, now);
    const near = (hz: number, tolerance: number): SpectralLine =>
      spectrum.peak(hz * (Math.min(1, clock) - tolerance), hz * (Math.max(1, clock) + tolerance));
    const [lowHz, highHz] = ATTENTION_HZ['two-tone'];
    const low = near(lowHz, TWO_TONE_TOLERANCE);
    const high = near(highHz, TWO_TONE_TOLERANCE);
    const single = near(ATTENTION_HZ.nws[0], criteria.tolerance);
    const inRatio = Math.abs((high.frequency / low.frequency) * (lowHz / highHz) - 1) < RATIO_TOLERANCE;
    const balanced = Math.max(low.power / high.power, high.power / low.power) < MAX_IMBALANCE;
    const paired = inRatio && balanced;
    const kind = paired && low.power + high.power > single.power ? 'two-tone' : 'nws';
    const lines = kind === 'nws' ? [single] : [low, high];

    if (lines.some(({ power }) => power < 30 * spectrum.hiss)) return undefined;
    const purity = purityOf(lines, spectrum);
    if (!(purity > criteria.purity)) return undefined;
    const frequencies = lines.map(({ frequency }) => frequency);
    const amplitudes = toneAmplitudes(this.front, now - criteria.groups * GROUP_BLOCKS, now, frequencies, GROUP_BLOCKS);
    const groupNoise = spectrum.hiss / (0.375 * spectrum.bins.length * GROUP_BLOCKS * BLOCK_SAMPLES);
    const wavers = (tone: number): boolean => steadiness(amplitudes, tone, groupNoise) < criteria.steadiness;
    if (purity < criteria.unsteadyPurity && lines.some((_, tone) => wavers(tone))) return undefined;

    const history = this.tonePowers(frequencies, Math.max(this.notBefore, now - LOOK_BACK_BLOCKS), now).reverse();
    const power = quantile(history.slice(0, SPECTRUM_BLOCKS), 0.5);
    const overNoise = OVER_NOISE * GROUP_BLOCKS * groupNoise;
    const floor = Math.min(power / RANGE.steady, Math.max(power / RANGE.fading, overNoise));
    const range = kind === 'two-tone' && purity >= criteria.unsteadyPurity ? RANGE.fading : RANGE.steady;
    const tone: TrackedTone = {
      kind,
      frequencies,
      power,
      range,
      floor: range === RANGE.fading ? floor : 0,
      minBlocks: blocksIn(criteria.minSeconds[kind]),
      start: now,
      end: now,
      watched: now,
      lead: 0,
    };
    let lead = 0;
    for (let back = 0; back < history.length && lead > -END_BLOCKS; back++) {
      lead += isThere(history[back], tone) ? 1 : -2;
      if (lead > 0 || back < SPECTRUM_BLOCKS / 2) {
        tone.start = now - back - 1;
        lead = 0;
      }
    }
    return tone;
  }

  /** For each block, the geometric mean of the tones' powers. */
  private tonePowers(frequencies: number[], from: number, to: number): Float32Array {
    const parts = toneAmplitudes(this.front, from, to, frequencies);
    const powers = new Float32Array(to - from);
    for (let i = 0; i < parts.length; i += 4) {
      powers[i / 4] = Math.sqrt((parts[i] ** 2 + parts[i + 1] ** 2) * (parts[i + 2] ** 2 + parts[i + 3] ** 2));
    }
    return powers;
  }

  private follow(tone: TrackedTone, now: number): void {
    if (now - tone.watched < 4 * GROUP_BLOCKS) return;
    for (const power of this.tonePowers(tone.frequencies, tone.watched, now)) {
      tone.watched++;
      const there = isThere(power, tone);
      if (there) tone.power += (power - tone.power) / 16;
      tone.lead += there ? 1 : -1.5;
      if (tone.lead > 0 || (there && tone.lead > -2)) {
        tone.end = tone.watched;
        tone.lead = 0;
      }
    }
    if (now - tone.end < END_BLOCKS) return;
    this.tone = undefined;
    this.notBefore = tone.end;
    this.quietUntil = tone.end + SPECTRUM_BLOCKS;
    const longEnough = tone.end - tone.start >= tone.minBlocks;
    const levelDbfs = rounded(decibels(tone.power * tone.frequencies.length ** 2) + FILTER_LOSS_DB[tone.kind], 1);
    this.sink.end(tone.kind, tone.start * BLOCK_SAMPLES, tone.end * BLOCK_SAMPLES, longEnough ? levelDbfs : undefined);
  }
}

function isThere(power: number, { power: usual, range, floor }: TrackedTone): boolean {
  return power > Math.max(floor, usual / range) && power < usual * range;
}
