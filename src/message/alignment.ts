// Lines two copies up by their sound. They differ in delay, level, tone color and noise, so what is compared is the
// way that each frame changes. Its rules:
//  1. Every offset keeps a running score. The same words add 4 to 8 a second, other words take away, and pauses do neither.
//  2. A stretch that scores enough is a match. The further its offset is from the expected one, the more it needs.
//  3. While a match grows no other offset is tried, and the next must begin after it in both copies. So a message that
//     is read twice stays in its order.
import type { Copy } from './copy.js';
import { framesIn } from './frames.js';

/** Every third frame is enough, since their spectra overlap. */
const STRIDE = 3;
/** Other words are alike by 0 on average, and the same words by 0.7 or more in strong noise. */
const LEAST_LIKENESS = 0.4;
/** What a match needs at the expected offset, and at the furthest. A phrase that is said twice may score 20. */
const NEEDED_SCORE = { near: 10, far: 26 };
/** A stretch is over once it has lost this much of its score. */
const LOST_SCORE = 8;
const REACH_FRAMES = framesIn(20);
const ROUND_FRAMES = framesIn(1);
/** Pairs of frames in one call of `lineUp`, which then takes a few milliseconds. */
const COMPARISONS_AT_A_TIME = 100_000;

/** Frames of the first copy, which the second has `offset` later. */
interface Match {
  offset: number;
  from: number;
  to: number;
  score: number;
}

/** One offset: the stretch that has scored best, its score since, and the frame to compare next. */
interface Trial {
  match: Match;
  sum: number;
  next: number;
}

function trialAt(offset: number, frame: number): Trial {
  return { match: { offset, from: frame, to: frame, score: 0 }, sum: 0, next: frame };
}

export class Alignment {
  private readonly matches: Match[] = [];
  private readonly trials = new Map<number, Trial>();
  /** The frames that the two had between them when nothing was left to compare. */
  private caughtUpAt = 0;

  constructor(private readonly copies: [Copy, Copy]) {}

  get hasLinedUp(): boolean {
    return this.matches.length > 0;
  }

  /** Tries each offset on a little more. Gives how many frames it compared, which is none once it has caught up. */
  advance(): number {
    const [first, second] = this.copies;
    const frames = first.measuredEnd + second.measuredEnd;
    if (frames === this.caughtUpAt) return 0;
    const last = this.matches.at(-1);
    const expected = last?.offset ?? second.start - first.start;
    const followed = last && this.trials.get(expected);
    const isGrowing = last && followed?.match === last && followed.next < last.to + ROUND_FRAMES;
    const reach = isGrowing ? 0 : REACH_FRAMES;
    let compared = 0;
    let best = { match: last, excess: 0 };
    for (let offset = expected - reach; offset <= expected + reach; offset++) {
      const afterLast = last ? last.to + Math.max(0, expected - offset) : 0;
      const from = Math.max(afterLast, first.oldest, second.oldest - offset);
      let trial = this.trials.get(offset);
      if (!trial || (trial.match !== last && trial.match.from < from)) trial = trialAt(offset, from);
      this.trials.set(offset, trial);
      compared += this.extend(trial);
      const distance = Math.abs(offset - expected) / REACH_FRAMES;
      const excess = trial.match.score - NEEDED_SCORE.near - distance * (NEEDED_SCORE.far - NEEDED_SCORE.near);
      if (excess > best.excess && trial.match !== last) best = { match: trial.match, excess };
    }
    if (best.match && best.match !== last) this.matches.push(best.match);
    if (compared === 0) this.caughtUpAt = frames;
    return compared;
  }

  /**
   * Where the other copy has a frame of this one, by the matches before and after it. They differ only around a cut,
   * and a frame that the cut took out has no place.
   */
  placesOf(copy: Copy, frame: number): number[] {
    const index = this.matches.findLastIndex((match) => this.seenFrom(copy, match).from <= frame);
    const [before, after] = [this.matches[index], this.matches[index + 1]].map(
      (match) => match && this.seenFrom(copy, match),
    );
    if (before && frame < before.to) return [frame + before.offset];
    const least = before ? before.to + before.offset : -Infinity;
    const most = after ? after.from + after.offset : Infinity;
    const places = [before, after].flatMap((match) => (match ? frame + match.offset : []));
    return places.filter((place) => place >= least && place <= most);
  }

  /** Whether the two have the same words all through these frames of `copy`. */
  agrees(copy: Copy, from: number, to: number): boolean {
    return this.matches
      .map((match) => this.seenFrom(copy, match))
      .some((match) => match.from <= from && to <= match.to);
  }

  /** Where the two last had the same words: the frame in `copy`, and that in the other. */
  parting(copy: Copy): [number, number] | undefined {
    const last = this.matches.at(-1);
    if (!last) return undefined;
    const { to, offset } = this.seenFrom(copy, last);
    return [to, to + offset];
  }

  private seenFrom(copy: Copy, match: Match): Match {
    const { offset, from, to, score } = match;
    return copy === this.copies[0] ? match : { offset: -offset, from: from + offset, to: to + offset, score };
  }

  private extend(trial: Trial): number {
    const [first, second] = this.copies;
    const { offset } = trial.match;
    const to = Math.min(trial.next + ROUND_FRAMES, first.measuredEnd, second.measuredEnd - offset);
    let compared = 0;
    for (; trial.next < to; trial.next += STRIDE, compared++) {
      const ours = first.frameAt(trial.next);
      const theirs = second.frameAt(trial.next + offset);
      if (!ours || !theirs) continue;
      for (let band = 0; band < ours.change.length; band++) trial.sum += ours.change[band] * theirs.change[band];
      trial.sum -= (LEAST_LIKENESS * (ours.liveliness + theirs.liveliness)) / 2;
      const { match, sum, next } = trial;
      if (sum > match.score) {
        if (match.score === 0) match.from = next;
        match.score = sum;
        match.to = next;
      } else if (sum < Math.max(0, match.score - LOST_SCORE)) {
        trial.sum = 0;
        if (match.score > 0) trial.match = { offset, from: next, to: next, score: 0 };
      }
    }
    return compared;
  }
}

const alignments = new WeakMap<Copy, WeakMap<Copy, Alignment>>();

/** There is one for any two copies, so a preview, the air and the log share the work. */
export function alignmentOf(one: Copy, other: Copy): Alignment {
  const known = alignments.get(one) ?? new WeakMap<Copy, Alignment>();
  const alignment = known.get(other) ?? alignments.get(other)?.get(one) ?? new Alignment([one, other]);
  alignments.set(one, known.set(other, alignment));
  return alignment;
}

/** Lines up a little more of every two copies, and answers whether all that has come in is done. */
export function lineUp(copies: Copy[]): boolean {
  const spoken = copies.filter(({ hasVoice }) => hasVoice);
  const pairs = spoken.flatMap((one, i) => spoken.slice(i + 1).map((other) => alignmentOf(one, other)));
  let left = COMPARISONS_AT_A_TIME;
  for (const pair of pairs) {
    for (let compared = 1; compared > 0 && left > 0; left -= compared) compared = pair.advance();
  }
  return left > 0;
}
