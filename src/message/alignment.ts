// Lines two copies up by their sound. They differ in delay, level, tone colour and noise, so what is compared is how
// the loudness of each band changes over 3 s. The same words score 0.7 or more in strong noise; other words, under
// 0.45.
// Each copy's newest stretch is looked for in the other, since either may be the one that is behind.
import type { Copy } from './copy.js';
import { framesIn } from './frames.js';
import { BAND_COUNT } from './sound-meter.js';

export const WINDOW_FRAMES = framesIn(3);
const STEP_FRAMES = framesIn(0.5);
/** A change is measured over this many frames. Every second one is enough, since their spectra overlap. */
const CHANGE_FRAMES = 4;
const STRIDE = 2;
const SAME_WORDS = 0.55;
/** How far from the last offset the words are looked for: first allowing for clocks that drift, then for cuts. */
const DRIFT_FRAMES = 2;
const SEARCH_FRAMES = framesIn(20);
/** The last window that matches may end this long before the copies part. */
const PARTING_SLACK_FRAMES = framesIn(1.5);

/** The window at `at` in the first copy has the same words as that at `at + offset` in the second. */
export interface Match {
  at: number;
  offset: number;
}

/** For each frame in turn, the change in each band. */
function changesOf(copy: Copy, from: number, to: number): Float32Array {
  const frames = copy.framesBetween(from, to);
  const changes = new Float32Array(frames.length * BAND_COUNT);
  for (let i = CHANGE_FRAMES; i < frames.length; i++) {
    const now = frames[i].bands;
    const before = frames[i - CHANGE_FRAMES].bands;
    for (let band = 0; band < BAND_COUNT; band++) changes[i * BAND_COUNT + band] = now[band] - before[band];
  }
  return changes;
}

/** The correlation of each band, weighted by how much both copies have in it. Level and tone colour cancel. */
function likeness(window: Float32Array, stretch: Float32Array, lag: number): number {
  let shared = 0;
  let most = Number.MIN_VALUE;
  for (let band = 0; band < BAND_COUNT; band++) {
    let ours = 0;
    let theirs = 0;
    for (let i = CHANGE_FRAMES * BAND_COUNT + band; i < window.length; i += STRIDE * BAND_COUNT) {
      const other = stretch[i + lag * BAND_COUNT];
      shared += window[i] * other;
      ours += window[i] * window[i];
      theirs += other * other;
    }
    most += Math.sqrt(ours * theirs);
  }
  return shared / most;
}

/** Where the window starts in `copy`, if that is within `reach` of `expected`. */
function find(window: Float32Array, copy: Copy, expected: number, reach: number): number | undefined {
  const first = Math.max(copy.oldest, expected - reach);
  const last = Math.min(copy.measuredEnd - WINDOW_FRAMES, expected + reach);
  const stretch = changesOf(copy, first, last + WINDOW_FRAMES);
  let best: number | undefined;
  let bestLikeness = SAME_WORDS;
  for (let at = first; at <= last; at += reach > DRIFT_FRAMES ? STRIDE : 1) {
    const score = likeness(window, stretch, at - first);
    if (score <= bestLikeness) continue;
    best = at;
    bestLikeness = score;
  }
  return best;
}

export class Alignment {
  /** In order of `at`. */
  private matches: Match[] = [];
  private offset: number;
  private nextInFirst: number;
  private nextInSecond: number;

  /** Nothing before `from` in the first copy is compared. */
  constructor(
    private readonly first: Copy,
    private readonly second: Copy,
    from: number,
  ) {
    this.offset = second.start - first.start;
    this.nextInFirst = from;
    this.nextInSecond = from + this.offset;
  }

  get last(): Match | undefined {
    return this.matches.at(-1);
  }

  /** The match that holds just before a frame of the first copy, unless the copies had parted by then. */
  upTo(frame: number): Match | undefined {
    const match = this.matches.findLast(({ at }) => at + WINDOW_FRAMES / 2 <= frame);
    return match && match.at + WINDOW_FRAMES + PARTING_SLACK_FRAMES >= frame ? match : undefined;
  }

  /** The match that holds just after it. */
  from(frame: number): Match | undefined {
    const match = this.matches.find(({ at }) => at + WINDOW_FRAMES / 2 >= frame);
    return match && match.at - PARTING_SLACK_FRAMES <= frame ? match : undefined;
  }

  /** A match whose window holds a frame of the first copy. */
  around(frame: number): Match | undefined {
    return this.matches.find(({ at }) => at <= frame && frame < at + WINDOW_FRAMES);
  }

  /** Compares what has come in, as far as `horizon` in the first copy. */
  update(horizon: number): void {
    const { first, second, last } = this;
    // A copy's start moves on when what seemed its voice turns out to be a click before its tone.
    if (!last) this.offset = second.start - first.start;
    this.matches = this.matches.filter((match) => match.at >= first.oldest || match === last);
    this.nextInFirst = Math.max(this.nextInFirst, first.oldest);
    this.nextInSecond = Math.max(this.nextInSecond, second.oldest);
    while (this.nextInFirst + WINDOW_FRAMES <= Math.min(first.measuredEnd, horizon)) {
      this.compare(first, this.nextInFirst);
      this.nextInFirst += STEP_FRAMES;
    }
    while (this.nextInSecond + WINDOW_FRAMES <= Math.min(second.measuredEnd, horizon + this.offset)) {
      this.compare(second, this.nextInSecond);
      this.nextInSecond += STEP_FRAMES;
    }
  }

  private agreesUpToEndOf(copy: Copy): boolean {
    return this.upTo(copy === this.first ? copy.measuredEnd : copy.measuredEnd - this.offset) !== undefined;
  }

  private compare(copy: Copy, start: number): void {
    const isFirst = copy === this.first;
    const other = isFirst ? this.second : this.first;
    const expected = isFirst ? start + this.offset : start - this.offset;
    const isKnown = this.matches.some(({ at }) => Math.abs(at - (isFirst ? start : expected)) < STEP_FRAMES / 2);
    const isYetToCome = this.agreesUpToEndOf(other) && expected + WINDOW_FRAMES > other.measuredEnd;
    const frames = copy.framesBetween(start, start + WINDOW_FRAMES);
    if (isKnown || isYetToCome || !frames.some(({ kind }) => kind === 'voice')) return;
    const window = changesOf(copy, start, start + WINDOW_FRAMES);
    const found = find(window, other, expected, DRIFT_FRAMES) ?? this.search(window, other, expected);
    if (found === undefined) return;
    const match = isFirst ? { at: start, offset: found - start } : { at: found, offset: start - found };
    this.offset = match.offset;
    this.matches.splice(this.matches.findLastIndex(({ at }) => at <= match.at) + 1, 0, match);
  }

  private search(window: Float32Array, other: Copy, expected: number): number | undefined {
    const near = find(window, other, expected, SEARCH_FRAMES);
    return near === undefined ? undefined : find(window, other, near, DRIFT_FRAMES);
  }
}
