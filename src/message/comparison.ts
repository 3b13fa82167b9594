// What one other copy shows about the copy that is on air, once the two have lined up.
//  1. Words that it has where ours has silence or hiss are missing from ours.
//  2. Where one stops at its EOM: if the other paused there too, or turned to programme, the message is over.
//     If the other spoke straight through, or went on to an EOM of its own, the first was cut short.
//  3. If ours turns to music or noise while it goes on speaking, ours has failed.
//  4. If they parted and it then came to its EOM, its rest is owed. So is its start, if ours lacks that.
import { RESET_SECONDS } from '../modem/signal.js';
import { Alignment, type Match, WINDOW_FRAMES } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { framesIn } from './frames.js';

/** A gap that may hide a word, and the voice that makes one. */
const GAP_FRAMES = framesIn(0.6);
const WORD_FRAMES = framesIn(0.35);
/** How far back a gap is still made good, when the other copy is the later one. */
const LOOK_BACK_FRAMES = framesIn(30);
/**
 * A gap this long is a failure if the other speaks through it. One of the second length is, whatever the other does.
 */
const DOUBTFUL_GAP_FRAMES = framesIn(2);
export const FAILED_GAP_FRAMES = framesIn(5);
/** A word must be this far above a copy's noise to be missed in it. */
const AUDIBLE_DB = 6;
/** The edges of a pause are this uncertain, and more so in noise. It is judged over 0.6 to 1.3 s. */
const EDGE_FRAMES = framesIn(0.15);
const NOISY_EDGE_FRAMES = framesIn(1.5);
const EOM_EDGE_FRAMES = framesIn(0.04);
const LONGEST_PAUSE_FRAMES = framesIn(1.3);
/** A station that has lost an EOM sends its own after two minutes. One that comes sooner was the message's. */
const TIMED_OUT_FRAMES = framesIn(RESET_SECONDS - 10);
/** Programme or noise has less contrast than this, and less by the second figure than the speech before it. */
const FLAT_DB = 17;
export const CONTRAST_DROP_DB = 10;
const OPENING_FRAMES = framesIn(10);
export const SHORTEST_COMPARABLE_FRAMES = WINDOW_FRAMES + framesIn(1);
/** Two copies' EOMs may come this far apart after the same last word. */
const EOM_SPREAD_FRAMES = framesIn(4);

/**
 * Leave the copy on air at its frame `at`: for the other's frame `resume` or, without one, because the message is over.
 */
export interface Handover {
  at: number;
  resume?: number;
}

interface Gap {
  from: number;
  to: number;
}

export function isFlat(copy: Copy, from: number, to: number): boolean {
  return copy.contrastDb(from, to) < FLAT_DB;
}

/** Whether a copy that began as clear speech is something else in this stretch. */
export function hasTurnedFlat(copy: Copy, from: number, to = from + WINDOW_FRAMES): boolean {
  if (from < copy.oldest + WINDOW_FRAMES) return false;
  const openingDb = copy.contrastDb(copy.oldest + HANG_FRAMES, Math.min(from, copy.oldest + OPENING_FRAMES));
  return isFlat(copy, from, to) && copy.contrastDb(from, to) < openingDb - CONTRAST_DROP_DB;
}

/** Those that have voice on both sides. */
function gapsIn(copy: Copy, from: number, to: number): Gap[] {
  const gaps: Gap[] = [];
  let voice = copy.nextVoice(from);
  while (voice !== undefined && voice < to) {
    const next = copy.nextVoice(voice + 1);
    if (next !== undefined && next - voice > GAP_FRAMES) gaps.push({ from: voice + 1, to: next });
    voice = next;
  }
  return gaps;
}

function voiceFramesIn(copy: Copy, from: number, to: number, leastDb = -Infinity): number {
  return copy.framesBetween(from, to).filter(({ kind, levelDb }) => kind === 'voice' && levelDb > leastDb).length;
}

/** The pause after a copy's last word, as far as its EOM. */
function finalPause(copy: Copy): Gap {
  const { voiceEnd } = copy;
  const eomAt = copy.ending === 'eom' ? copy.measuredEnd - EOM_EDGE_FRAMES : Infinity;
  const latestStart = Math.min(voiceEnd + NOISY_EDGE_FRAMES, eomAt - GAP_FRAMES);
  const from = Math.max(voiceEnd + EDGE_FRAMES, copy.isClean ? 0 : latestStart);
  return { from, to: Math.max(from + GAP_FRAMES, Math.min(eomAt, voiceEnd + LONGEST_PAUSE_FRAMES)) };
}

/**
 * Whether `other` goes on with the message where `stopped` has its final pause. Undefined while it is too soon to say.
 */
function speaksThrough(stopped: Copy, other: Copy, offset: number): boolean | undefined {
  const pause = finalPause(stopped);
  const hasReached = (frame: number): boolean => other.ending !== undefined || other.measuredEnd >= frame;
  const next = other.nextVoice(pause.from + offset) ?? Infinity;
  const hasKeptItsEom = other.isWhole && (other.endless || other.measuredEnd - other.start < TIMED_OUT_FRAMES);
  const endsThere = next === Infinity || !hasKeptItsEom;
  if (next >= pause.to + offset && endsThere) return hasReached(pause.to + offset) ? false : undefined;
  if (!hasReached(next + WINDOW_FRAMES)) return undefined;
  return voiceFramesIn(other, next, next + WINDOW_FRAMES) >= WORD_FRAMES && !hasTurnedFlat(other, next);
}

export class Comparison {
  private readonly alignment: Alignment;

  /** `ours` has been on air from its frame `since`, and nothing before that is made good. */
  constructor(
    private readonly ours: Copy,
    private readonly other: Copy,
    private readonly since: number,
  ) {
    this.alignment = new Alignment(ours, other, since - 2 * WINDOW_FRAMES);
  }

  get hasLinedUp(): boolean {
    return this.alignment.last !== undefined;
  }

  /** How far the other must still come to show whether ours was cut short at its EOM. Undefined if it has no say. */
  get framesToVerdict(): number | undefined {
    const { ours, other } = this;
    const { last } = this.alignment;
    if (other.ending) return undefined;
    const lengthOf = (copy: Copy): number => copy.measuredEnd - copy.start;
    const isTooShortToLineUp = other.announced && lengthOf(other) < SHORTEST_COMPARABLE_FRAMES;
    if (!last) return isTooShortToLineUp ? lengthOf(ours) - lengthOf(other) : undefined;
    if (!this.agreeSoFar(last)) return undefined;
    const isKnown = speaksThrough(ours, other, last.offset) !== undefined;
    return isKnown ? undefined : ours.voiceEnd + last.offset - other.measuredEnd;
  }

  /** Looks from a little behind the `cursor` as far as the `horizon`. */
  handover(cursor: number, horizon: number, otherHasAired = false): Handover | undefined {
    this.alignment.update(horizon);
    const { last } = this.alignment;
    if (!last) return undefined;
    const reachesEnd = this.ours.voiceEnd <= horizon;
    const handovers = [
      otherHasAired ? undefined : this.atOurStart(),
      this.atOthersEom(last, horizon, otherHasAired),
      this.atGap(Math.max(this.since, cursor - LOOK_BACK_FRAMES), horizon),
      this.atProgramme(last, horizon),
      reachesEnd ? this.atOurLastWord(last) : undefined,
    ];
    return handovers.filter((handover) => handover !== undefined).sort((a, b) => a.at - b.at)[0];
  }

  private agreeSoFar({ offset }: Match): boolean {
    return this.alignment.upTo(Math.min(this.ours.voiceEnd, this.other.voiceEnd - offset)) !== undefined;
  }

  /** Where they parted is known only to within the last window that matched. */
  private atParting({ at, offset }: Match, leaveAt = at + WINDOW_FRAMES): Handover | undefined {
    const resume = Math.min(at + WINDOW_FRAMES / 3, leaveAt);
    return leaveAt > this.since ? { at: leaveAt, resume: resume + offset } : undefined;
  }

  private atOurStart(): Handover | undefined {
    const { ours, other } = this;
    const match = this.since === ours.start ? this.alignment.from(ours.nextVoice(ours.start) ?? 0) : undefined;
    const missing = match ? voiceFramesIn(other, other.start, ours.start + match.offset) : 0;
    return missing >= 3 * WORD_FRAMES ? { at: ours.start, resume: other.start } : undefined;
  }

  private atGap(from: number, to: number): Handover | undefined {
    const { ours, other, alignment } = this;
    for (const gap of gapsIn(ours, from, to)) {
      const before = alignment.upTo(gap.from);
      if (!before) continue;
      // Ours may have gone on with something else, and then only a long gap shows that it failed.
      const after = alignment.from(gap.to) ?? (gap.to - gap.from >= FAILED_GAP_FRAMES ? before : undefined);
      const missing =
        after && voiceFramesIn(other, gap.from + before.offset, gap.to + after.offset, AUDIBLE_DB - ours.snrDb);
      if ((missing ?? 0) >= WORD_FRAMES) return { at: gap.from, resume: gap.from + before.offset };
    }
    return undefined;
  }

  private atOurLastWord(last: Match): Handover | undefined {
    const { ours, other } = this;
    const at = ours.voiceEnd;
    const gapFrames = ours.measuredEnd - at;
    const hasFailed = ours.ending !== undefined || ours.isDown || ours.idleSeconds > FAILED_GAP_FRAMES / framesIn(1);
    const isDoubtful = gapFrames >= DOUBTFUL_GAP_FRAMES && !ours.isBuried;
    if (at <= this.since || !(hasFailed || isDoubtful)) return undefined;
    const match = this.alignment.upTo(at);
    const mustSpeakThrough = ours.ending === 'eom' || !hasFailed;
    if (!match) {
      const hasRest = voiceFramesIn(other, last.at + last.offset + WINDOW_FRAMES, Infinity) >= WORD_FRAMES;
      const isSound = other.isWhole || !other.ending;
      return hasRest && isSound && !mustSpeakThrough ? this.atParting(last, at) : undefined;
    }
    const resume = at + match.offset;
    const hasMore = voiceFramesIn(other, resume + EDGE_FRAMES, Infinity) >= WORD_FRAMES;
    const takesOver = mustSpeakThrough ? speaksThrough(ours, other, match.offset) : hasMore;
    return takesOver ? { at, resume } : undefined;
  }

  private atProgramme(last: Match, horizon: number): Handover | undefined {
    const { ours, other } = this;
    const to = Math.min(ours.measuredEnd, other.measuredEnd - last.offset, horizon);
    const from = to - WINDOW_FRAMES;
    const isNearParting = from < last.at + WINDOW_FRAMES + OPENING_FRAMES;
    if (!isNearParting || from <= this.since || !hasTurnedFlat(ours, from)) return undefined;
    const theirs = from + last.offset;
    const speaks = other.isMostlyVoice(theirs, theirs + WINDOW_FRAMES);
    const isClearer = other.contrastDb(theirs, theirs + WINDOW_FRAMES) > ours.contrastDb(from, to) + CONTRAST_DROP_DB;
    const hadPausedWithUs = other.ending === 'eom' && other.voiceEnd <= theirs + WINDOW_FRAMES / 2;
    return speaks && isClearer && !hadPausedWithUs
      ? this.atParting(last, Math.min(from, last.at + WINDOW_FRAMES))
      : undefined;
  }

  private atOthersEom(last: Match, horizon: number, otherHasAired: boolean): Handover | undefined {
    const { ours, other } = this;
    const lastWord = other.voiceEnd - last.offset;
    const isInSight = Math.min(lastWord, ours.ending ? ours.voiceEnd : Infinity) <= horizon;
    if (other.ending !== 'eom' || !isInSight) return undefined;
    const match = this.alignment.upTo(lastWord);
    if (match) {
      const oursStoppedSooner = ours.voiceEnd < lastWord - WORD_FRAMES;
      const isOver = !oursStoppedSooner && speaksThrough(other, ours, -match.offset) === false;
      return isOver ? { at: finalPause(other).from - match.offset + HANG_FRAMES - EDGE_FRAMES } : undefined;
    }
    const otherFailed = !other.isWhole || hasTurnedFlat(other, last.at + last.offset + WINDOW_FRAMES);
    const partedEarlier = last.at + WINDOW_FRAMES < lastWord;
    if (otherFailed || !partedEarlier || otherHasAired) return undefined;
    // When both come to an EOM, either may be the right one, so both air.
    if (ours.ending === 'eom') return this.alignment.upTo(ours.voiceEnd) ? undefined : this.atParting(last, ours.end);
    return ours.measuredEnd > lastWord + EOM_SPREAD_FRAMES ? this.atParting(last) : undefined;
  }
}
