// Lines two copies up by their sound. They differ in delay, level, tone color and noise, so what is compared is the
// way that each frame changes. Its rules:
//  1. Every offset keeps a running score. The same words add 4 to 8 a second, other words take away, and pauses do neither.
//  2. A stretch that scores enough is a match. The further its offset is from the expected one, the more it needs.
//  3. Sentences may be said twice, or nearly so. The most exact and longest match is believed first, and each of the
//     rest as far as it keeps the words in order in both copies.
//  4. Once a match has held for a while, no other offset is tried until it ends.
// Unlike correlating windows, this knows the same words after about 2 s, and gives the frame at which two copies part.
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
/** A list's next sentence matches nearly as well as the same one, and may do so for longer. Likeness to this power tells. */
const EXACTNESS = 8;
const SETTLED_FRAMES = framesIn(20);
const ROUND_FRAMES = framesIn(1);
/** Pairs of frames in one call of `lineUp`, which then takes a few milliseconds. */
const COMPARISONS_AT_A_TIME = 200_000;

/** Frames of the first copy, which the second has `offset` later. */
interface Match extends Stretch {
  offset: number;
  score: number;
  /** The liveliness of all that was compared. */
  weight: number;
}

/** One offset: the stretch that has scored best, the sums since it began, and the frame to compare next. */
interface Trial {
  match: Match;
  score: number;
  weight: number;
  next: number;
}

export interface Stretch {
  from: number;
  to: number;
}

export function isIn({ from, to }: Stretch, frame: number, margin = 0): boolean {
  return frame >= from - margin && frame < to + margin;
}

function trialAt(offset: number, next: number): Trial {
  return { match: { offset, from: next, to: next, score: 0, weight: 0 }, score: 0, weight: 0, next };
}

/** By how much a score is more than enough, at an offset so far from the expected one. */
function excessOf(score: number, distance: number): number {
  return score - NEEDED_SCORE.near - (NEEDED_SCORE.far - NEEDED_SCORE.near) * Math.min(1, distance / REACH_FRAMES);
}

function inOrder(candidates: Match[], expected: number): Match[] {
  const merit = ({ offset, score, weight }: Match): number =>
    (NEEDED_SCORE.far + excessOf(score, Math.abs(offset - expected))) * (LEAST_LIKENESS + score / weight) ** EXACTNESS;
  const believed: Match[] = [];
  for (const match of candidates.toSorted((a, b) => merit(b) - merit(a))) {
    let { from, to } = match;
    for (const other of believed) {
      const shift = other.offset - match.offset;
      if (match.from + match.to < other.from + other.to) to = Math.min(to, other.from, other.from + shift);
      else from = Math.max(from, other.to, other.to + shift);
    }
    const offsets = believed.length > 0 ? believed.map(({ offset }) => offset) : [expected];
    const distance = Math.min(...offsets.map((offset) => Math.abs(offset - match.offset)));
    const score = (match.score * (to - from)) / (match.to - match.from);
    if (excessOf(score, distance) > 0) believed.push({ ...match, from, to });
  }
  return believed.sort((a, b) => a.from - b.from);
}

export class Alignment {
  private matches: Match[] = [];
  private readonly candidates = new Set<Match>();
  private readonly trials = new Map<number, Trial>();
  /** The frames that the two had between them when nothing was left to compare. */
  private caughtUpAt = 0;

  constructor(private readonly copies: [Copy, Copy]) {}

  /** Tries each offset on a little more. Gives how many frames it compared, which is none once it has caught up. */
  advance(): number {
    const [first, second] = this.copies;
    const frames = first.measuredEnd + second.measuredEnd;
    if (frames === this.caughtUpAt) return 0;
    const last = this.matches.at(-1);
    const settled = this.matches.findLast(({ from, to }) => to - from > SETTLED_FRAMES);
    const center = last?.offset ?? second.start - first.start;
    const isGrowing = settled && settled === last && (this.trials.get(center)?.next ?? 0) < last.to + ROUND_FRAMES;
    const reach = isGrowing ? 0 : REACH_FRAMES;
    let compared = 0;
    for (let offset = center - reach; offset <= center + reach; offset++) {
      const from = Math.max(settled?.to ?? 0, first.oldest, second.oldest - offset);
      let trial = this.trials.get(offset);
      if (!trial || trial.next < from) this.trials.set(offset, (trial = trialAt(offset, from)));
      compared += this.extend(trial);
      if (trial.match.score > NEEDED_SCORE.near) this.candidates.add(trial.match);
    }
    // An EAN may go on for hours.
    for (const match of this.candidates) {
      if (match.to < Math.min(first.oldest, last?.from ?? 0)) this.candidates.delete(match);
    }
    this.matches = inOrder([...this.candidates], second.start - first.start);
    if (compared === 0) this.caughtUpAt = frames;
    return compared;
  }

  /**
   * Where the other copy has a frame of this one, by the matches before and after it. They differ only around a cut,
   * and a frame that the cut took out has no place.
   */
  placesOf(copy: Copy, frame: number): number[] {
    const matches = this.seenFrom(copy);
    const before = matches.findLast(({ from }) => from <= frame);
    const after = matches.find(({ from }) => from > frame);
    if (before && frame < before.to) return [frame + before.offset];
    const least = before ? before.to + before.offset : -Infinity;
    const most = after ? after.from + after.offset : Infinity;
    const places = [before, after].flatMap((match) => (match ? frame + match.offset : []));
    return places.filter((place) => place >= least && place <= most);
  }

  /** What each has before a match, and after any before that: the frames of `copy`, and those of the other. */
  gaps(copy: Copy): [Stretch, Stretch][] {
    const other = this.copies[copy === this.copies[0] ? 1 : 0];
    const matches = this.seenFrom(copy);
    return matches.map(({ from, offset }, index) => {
      const before = matches[index - 1] ?? { to: copy.start, offset: other.start - copy.start };
      return [
        { from: before.to, to: from },
        { from: before.to + before.offset, to: from + offset },
      ];
    });
  }

  /** Whether the two have the same words all through these frames of `copy`. */
  agrees(copy: Copy, { from, to }: Stretch): boolean {
    return this.seenFrom(copy).some((match) => match.from <= from && to <= match.to);
  }

  /** Where the two last had the same words: the frame in `copy`, and that in the other. */
  parting(copy: Copy): [number, number] | undefined {
    const last = this.seenFrom(copy).at(-1);
    return last && [last.to, last.to + last.offset];
  }

  private seenFrom(copy: Copy): (Stretch & { offset: number })[] {
    if (copy === this.copies[0]) return this.matches;
    return this.matches.map(({ offset, from, to }) => ({ offset: -offset, from: from + offset, to: to + offset }));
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
      const weight = (ours.liveliness + theirs.liveliness) / 2;
      let { score } = trial;
      for (let band = 0; band < ours.change.length; band++) score += ours.change[band] * theirs.change[band];
      score -= LEAST_LIKENESS * weight;
      const { match, next } = trial;
      const isOver = score <= Math.max(0, match.score - LOST_SCORE);
      trial.score = isOver ? 0 : score;
      trial.weight = isOver ? 0 : trial.weight + weight;
      if (isOver && match.score > 0) trial.match = trialAt(offset, next).match;
      if (score <= match.score) continue;
      if (match.score === 0) match.from = next;
      match.to = next;
      match.score = score;
      match.weight = trial.weight;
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
