// Lines two copies up by their sound. They differ in delay, level, tone color and noise, so what is compared is how
// the loudness of each band changes over 3 s. The same words score 0.7 or more in strong noise; other words, under 0.45.
// Each copy's newest stretch is looked for in the other, since either may be the one that is behind.
import type { Copy } from './copy.js';
import { framesIn } from './frames.js';
import { BAND_COUNT } from './sound-meter.js';

export const WINDOW_FRAMES = framesIn(3);
const HALF_WINDOW = WINDOW_FRAMES / 2;
const STEP_FRAMES = framesIn(0.5);
/** A change is measured over this many frames. Every second one is enough, since their spectra overlap. */
const CHANGE_FRAMES = 4;
const STRIDE = 2;
const SAME_WORDS = { kept: 0.55, found: 0.68, frameByFrame: 0.4 };
/** How far from the last offset the words are looked for: first allowing for clocks that drift, then for cuts. */
const REACH_FRAMES = { drift: 2, search: framesIn(20) };
const BORNE_OUT_MATCHES = 4;
/** After so many searches in vain, only one window in a few is searched for. */
const BACK_OFF = { after: 12, oneIn: 4 };
/** How many frames are tried as a window's start in one call of `lineUp`. It takes about 10 ms. */
const TRIES_AT_A_TIME = 5000;

/** A frame in each of the two copies. */
type Pair = [number, number];
type Side = 0 | 1;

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

/** The correlation of each band, weighted by how much both copies have in it. Level and tone color cancel. */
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

/** For how many frames two stretches that begin alike stay so: as far as their likeness, summed, keeps rising. */
function framesAlike(ours: Float32Array, theirs: Float32Array): number {
  const sizeOf = (changes: Float32Array): number => Math.hypot(...changes.subarray(0, HALF_WINDOW * BAND_COUNT));
  const gain = sizeOf(ours) / sizeOf(theirs) || 1;
  let best = { frames: 0, sum: 0 };
  for (let i = 0, sum = 0; i < Math.min(ours.length, theirs.length); i++) {
    const other = gain * theirs[i];
    sum += ours[i] * other - (SAME_WORDS.frameByFrame * (ours[i] ** 2 + other ** 2)) / 2;
    if (sum > best.sum) best = { frames: Math.floor(i / BAND_COUNT), sum };
  }
  return best.frames;
}

export class Alignment {
  /** The middles of the windows that have the same words, in order. */
  private matches: Pair[] = [];
  /** The start of the next window to look for, in each copy. */
  private readonly next: Pair = [0, 0];
  private misses: Pair = [0, 0];
  private tries = 0;

  constructor(private readonly copies: [Copy, Copy]) {}

  get hasLinedUp(): boolean {
    return this.matches.length > 0;
  }

  /** All that has come in has been compared. */
  get isCaughtUp(): boolean {
    return this.sideToCompare() === undefined;
  }

  /** Gives what is left of `tries`. */
  advance(tries: number): number {
    this.tries = tries;
    while (this.matches.length > 1 && this.matches[0][0] < this.copies[0].oldest) this.matches.shift();
    for (let side = this.sideToCompare(); side !== undefined && this.tries > 0; side = this.sideToCompare()) {
      this.compare(side, this.next[side]);
      this.next[side] += STEP_FRAMES;
    }
    return this.tries;
  }

  /**
   * Where the other copy has a frame of this one, by the matches before and after it. They differ only around a cut,
   * and a frame that the cut took out has no place.
   */
  placesOf(copy: Copy, frame: number): number[] {
    const side = this.sideOf(copy);
    const index = this.matches.findLastIndex((match) => match[side] <= frame);
    const [before, after] = [this.matches[index], this.matches[index + 1]];
    const isInOrder = (place: number): boolean =>
      place > (before?.[1 - side] ?? -Infinity) - STEP_FRAMES && place < (after?.[1 - side] ?? Infinity) + STEP_FRAMES;
    return [before, after].flatMap((match) => (match ? frame + match[1 - side] - match[side] : [])).filter(isInOrder);
  }

  /** Whether a frame lies in a window that matched. */
  isMatched(copy: Copy, frame: number): boolean {
    const side = this.sideOf(copy);
    return this.matches.some((match) => Math.abs(match[side] - frame) <= HALF_WINDOW);
  }

  /** Where the two last had the same words: the frame in `copy`, and that in the other. */
  parting(copy: Copy): Pair | undefined {
    const { copies } = this;
    const last = this.matches.at(-1)?.map((middle) => middle - HALF_WINDOW);
    if (!last) return undefined;
    const [ours, theirs] = copies.map((one, side) => changesOf(one, last[side], last[side] + 3 * HALF_WINDOW));
    const alike = framesAlike(ours, theirs);
    // A last word that is this near gives the place more exactly.
    const lastWords = copies.flatMap(({ voiceEnd, measuredEnd, ending }, side) =>
      ending || measuredEnd > voiceEnd + STEP_FRAMES ? voiceEnd - last[side] : [],
    );
    const near = lastWords.filter((frames) => Math.abs(frames - alike) < 2 * STEP_FRAMES);
    const frames = near.length > 0 ? Math.min(...near) : alike;
    const side = this.sideOf(copy);
    return [last[side] + frames, last[1 - side] + frames];
  }

  private sideOf(copy: Copy): Side {
    return copy === this.copies[0] ? 0 : 1;
  }

  /** The nearest match, or failing any the starts, which move when a first sound proves to be a click. */
  private anchor(side: Side, frame: number): number[] {
    const before = this.matches.findLast((match) => match[side] <= frame + WINDOW_FRAMES);
    return before ?? this.matches.at(0) ?? this.copies.map(({ start }) => start);
  }

  /** That whose next window comes first in the message. */
  private sideToCompare(): Side | undefined {
    const { copies, next } = this;
    for (const side of [0, 1]) next[side] = Math.max(next[side], copies[side].oldest);
    const [first, second] = this.anchor(0, next[0]);
    const sides: Side[] = next[0] - first <= next[1] - second ? [0, 1] : [1, 0];
    return sides.find((side) => next[side] + WINDOW_FRAMES <= copies[side].measuredEnd);
  }

  private compare(side: Side, start: number): void {
    const [copy, other] = [this.copies[side], this.copies[1 - side]];
    const middle = start + HALF_WINDOW;
    const anchor = this.anchor(side, start);
    const expected = start + anchor[1 - side] - anchor[side];
    const isKnown = this.hasLinedUp && Math.abs(anchor[side] - middle) < STEP_FRAMES;
    const agreesToItsEnd = this.hasLinedUp && anchor[1 - side] + WINDOW_FRAMES > other.measuredEnd;
    const isYetToCome = agreesToItsEnd && expected + WINDOW_FRAMES > other.measuredEnd;
    if (isKnown || isYetToCome || (copy.nextVoice(start) ?? Infinity) >= start + WINDOW_FRAMES) return;
    const window = changesOf(copy, start, start + WINDOW_FRAMES);
    const found =
      this.find(window, other, expected, REACH_FRAMES.drift, SAME_WORDS.kept) ??
      this.search(window, side, start, expected);
    if (found !== undefined) this.add(side === 0 ? [middle, found + HALF_WINDOW] : [found + HALF_WINDOW, middle]);
  }

  /** One that would put the words in another order is a phrase that was said twice. */
  private add(match: Pair): void {
    // So is a first match that is given up as soon as this.
    const isElsewhere = ([first, second]: Pair): boolean =>
      Math.abs(second - first - match[1] + match[0]) > STEP_FRAMES;
    if (this.matches.length < BORNE_OUT_MATCHES && this.matches.some(isElsewhere)) this.matches = [];
    const index = this.matches.findLastIndex(([first]) => first <= match[0]) + 1;
    const [before, after] = [this.matches[index - 1], this.matches[index]];
    if (match[1] < (before?.[1] ?? -Infinity) || match[1] > (after?.[1] ?? Infinity)) return;
    this.matches.splice(index, 0, match);
    this.misses = [0, 0];
  }

  /** To move an offset takes the same words for longer than one window, since an announcer may say a phrase twice. */
  private search(window: Float32Array, side: Side, start: number, expected: number): number | undefined {
    const [copy, other] = [this.copies[side], this.copies[1 - side]];
    const misses = other.voiceEnd - other.oldest < HALF_WINDOW ? 0 : ++this.misses[side];
    if (misses > BACK_OFF.after && misses % BACK_OFF.oneIn > 0) return undefined;
    const near = this.find(window, other, expected, REACH_FRAMES.search, SAME_WORDS.kept);
    const found = near === undefined ? undefined : this.find(window, other, near, REACH_FRAMES.drift, SAME_WORDS.found);
    if (found === undefined || !this.hasLinedUp) return found;
    const earlier = changesOf(copy, start - WINDOW_FRAMES, start);
    const isBorneOut = this.find(earlier, other, found - WINDOW_FRAMES, REACH_FRAMES.drift, SAME_WORDS.kept);
    return isBorneOut === undefined ? undefined : found;
  }

  /** Where the window starts in `copy`, if that is within `reach` of `expected`. */
  private find(window: Float32Array, copy: Copy, expected: number, reach: number, least: number): number | undefined {
    const first = Math.max(copy.oldest, expected - reach);
    const last = Math.min(copy.measuredEnd - WINDOW_FRAMES, expected + reach);
    if (last < first) return undefined;
    const stretch = changesOf(copy, first, last + WINDOW_FRAMES);
    let best: { at?: number; score: number } = { score: least };
    for (let at = first; at <= last; at += reach > REACH_FRAMES.drift ? STRIDE : 1) {
      const score = likeness(window, stretch, at - first);
      if (score > best.score) best = { at, score };
      this.tries--;
    }
    return best.at;
  }
}

const alignments = new WeakMap<Copy, WeakMap<Copy, Alignment>>();

/** There is one for any two copies, so a preview, the air and the log share the work. */
export function alignmentOf(one: Copy, other: Copy): Alignment {
  const alignment = alignments.get(one)?.get(other) ?? alignments.get(other)?.get(one);
  if (alignment) return alignment;
  const made = new Alignment([one, other]);
  alignments.set(one, (alignments.get(one) ?? new WeakMap()).set(other, made));
  return made;
}

/** Lines up a little more of every two copies, and answers whether all that has come in is done. */
export function lineUp(copies: Copy[]): boolean {
  const spoken = copies.filter(({ hasVoice }) => hasVoice);
  const pairs = spoken.flatMap((one, i) => spoken.slice(i + 1).map((other) => alignmentOf(one, other)));
  pairs.reduce((tries, pair) => pair.advance(tries), TRIES_AT_A_TIME);
  return pairs.every(({ isCaughtUp }) => isCaughtUp);
}
