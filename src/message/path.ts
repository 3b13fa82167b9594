// The way that a transmission has taken through an alert's copies, and so which words the listener is still owed.
// The choice of copy, the log's account and the watch on late copies all ask this one question.
// It is found one change at a time, not by pricing every frame. A change costs repeated words or a wait, and only a
// missing word costs more, so the cheapest path stays on a copy until that lacks a word.
import type { AiredCopy } from '../same/message.js';
import { alignmentOf, isIn } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { departureOf, disputesOf, EDGE_FRAMES, partingOf, speaksIn, strayShareOf, WORD_FRAMES } from './doubt.js';
import { type Frame, FRAME_SECONDS, framesIn, isAlive, SAMPLE_FRAMES } from './frames.js';

/** A pause up to this long is part of the speech around it. */
const SPOKEN_PAUSE_FRAMES = framesIn(1.5);
/** A word must be this far above a copy's noise to be missed in it. */
const AUDIBLE_DB = 6;
/** Words are looked for at every so many frames. */
const STRIDE = 5;

/** A stretch of one copy that has been handed to the air. */
export interface Leg {
  copy: Copy;
  from: number;
  to: number;
  voiceFrames: number;
  /** Where hiss or an outage first took the place of words, until a later leg makes that good. */
  spoiledAt?: number;
}

/** The first word of a copy that the listener lacks, and the frame of the last leg's copy at which it belongs. */
export interface Owed {
  copy: Copy;
  from: number;
  at: number;
}

/** A breath is voice in one copy and a pause in the next. A vowel is voice in all. */
function isVowel(frame?: Frame): boolean {
  return frame?.kind === 'voice' && frame.pitch > 0;
}

export function legOf(copy: Copy, from = copy.oldest): Leg {
  return { copy, from, to: from, voiceFrames: 0 };
}

/** Whether the listener has had a frame of some copy. It is undefined under the noise of the one that aired. */
type Holder = (frame: number) => boolean | undefined;

/** Asks about another copy's frames, given which of ours the listener has had. */
function holderOf(ours: Copy, hasAired: Holder, other: Copy): Holder {
  if (ours === other) return hasAired;
  const alignment = alignmentOf(ours, other);
  const [partsAt = -Infinity] = alignment.parting(other) ?? [];
  // Noise may hide a word that is there, but not a sentence, since the two have lined up on either side of it.
  const lacking = alignment.gaps(other).filter(([gap]) => speaksIn(other, gap));
  const isForgotten = (place: number): boolean => place >= ours.start && place < ours.oldest;
  return (frame) => {
    if (frame >= partsAt || lacking.some(([gap]) => isIn(gap, frame))) return false;
    const isTooWeakToMiss = (other.frameAt(frame)?.levelDb ?? 0) < AUDIBLE_DB - ours.snrDb;
    const places = alignment.placesOf(other, frame).filter(hasAired);
    if (places.some((place) => isForgotten(place) || ours.isAliveNear(place, EDGE_FRAMES))) return true;
    return isTooWeakToMiss && places.length > 0 ? undefined : false;
  };
}

function holdersOf(legs: Leg[], other: Copy): Holder[] {
  return legs.map((leg) => holderOf(leg.copy, (frame) => isIn(leg, frame, EDGE_FRAMES), other));
}

export class Path {
  private pauseFrames = Infinity;
  private silentFrames = 0;

  constructor(readonly legs: Leg[] = []) {}

  get last(): Leg | undefined {
    return this.legs.at(-1);
  }

  /** The silence that has gone out since the last word, beyond the little that belongs to it. */
  get silenceSeconds(): number {
    return Math.max(0, this.silentFrames - HANG_FRAMES) * FRAME_SECONDS;
  }

  /** The path as it will be if its last copy airs to its end. */
  get ahead(): Path {
    return new Path(this.legs.map((leg) => (leg === this.last ? { ...leg, to: Infinity } : leg)));
  }

  /** A new leg, which repeats all from `at` in the last one. At -Infinity it repeats the whole message. */
  turn(leg: Leg, at: number): void {
    for (const earlier of at === -Infinity ? this.legs : this.legs.slice(-1)) {
      if ((earlier.spoiledAt ?? Infinity) >= at - HANG_FRAMES) earlier.spoiledAt = undefined;
    }
    this.legs.push(leg);
  }

  extend(leg: Leg, frames: number): void {
    for (const frame of leg.copy.framesBetween(leg.to, leg.to + frames)) {
      const isVoice = isAlive(frame);
      if (isVoice) leg.voiceFrames += 1 + (this.pauseFrames <= SPOKEN_PAUSE_FRAMES ? this.pauseFrames : 0);
      this.pauseFrames = isVoice ? 0 : this.pauseFrames + 1;
      this.silentFrames = frame.sounds ? 0 : this.silentFrames + 1;
      if (frame.kind === 'lost') leg.spoiledAt ??= leg.to;
      leg.to++;
    }
  }

  /** The first word of the message in a copy, from `since` on, that no leg has had. */
  firstUnheard(copy: Copy, all: Copy[], since = copy.oldest, until = Infinity): number | undefined {
    // A copy may have lined up with the last leg's and not with the earlier ones', so they are asked through it too.
    const ours = this.last?.copy ?? copy;
    const ofOurs = holdersOf(this.legs, ours);
    const holders = [...holdersOf(this.legs, copy), holderOf(ours, (at) => ofOurs.some((holds) => holds(at)), copy)];
    const strayShareAt = strayShareOf(copy, all);
    let run: number[] = [];
    for (let frame = Math.max(since, copy.oldest); frame < Math.min(until, copy.voiceEnd); frame += STRIDE) {
      if (!isVowel(copy.frameAt(frame))) continue;
      const answers = holders.map((holds) => holds(frame));
      if (answers.includes(true) || strayShareAt(frame) === 1) run = [];
      else if (!answers.includes(undefined)) run.push(frame);
      if (run.length * STRIDE >= WORD_FRAMES) return run[0];
    }
    return undefined;
  }

  /**
   * What a copy that lines up with the last leg's has of the message, and the listener has not had. Of the words up to
   * their parting, only those that belong after the frame `since` of the last leg's copy are asked about.
   */
  owedBy(copy: Copy, all: Copy[], since = -Infinity): Owed | undefined {
    const ours = this.last?.copy;
    const parting = ours && ours !== copy ? partingOf(ours, copy, all) : undefined;
    if (!ours || !parting) return undefined;
    const until = parting.isOwed ? Infinity : parting.theirs.at;
    const recent = this.firstUnheard(copy, all, parting.theirs.at - Math.max(0, parting.ours.at - since), until);
    // Going back costs so much that it had better not begin in the middle of what was missed.
    const from = recent && this.firstUnheard(copy, all, recent - SAMPLE_FRAMES, until);
    if (from === undefined || from + WORD_FRAMES > (departureOf(copy, all)?.ours.at ?? Infinity)) return undefined;
    if (from >= parting.theirs.at - WORD_FRAMES) {
      return { copy, from, at: parting.hasLeft ? parting.ours.at : ours.end };
    }
    // Where either may be right, ours has its say first.
    const { rival, strayShare } = disputesOf(copy, ours, all).find((one) => isIn(one, from)) ?? {};
    if (rival) return { copy, from, at: strayShare === 0 ? rival.from : rival.to };
    // Words that were cut out of ours have no place in it but the cut.
    const alignment = alignmentOf(ours, copy);
    const [, cut] = alignment.gaps(copy).find(([gap]) => isIn(gap, from)) ?? [];
    return { copy, from, at: alignment.placesOf(copy, from).at(0) ?? cut?.from ?? ours.end };
  }

  /** Whether the listener has missed words, by the copy that aired last or by any that lines up with it. */
  lacksWords(all: Copy[]): boolean {
    const { last, legs } = this;
    const hasSkipped = last !== undefined && this.firstUnheard(last.copy, all, 0, last.from) !== undefined;
    const isSpoiled = legs.some(({ spoiledAt }) => spoiledAt !== undefined);
    return hasSkipped || isSpoiled || all.some((copy) => this.owedBy(copy, all));
  }

  /** How much has aired that was not the message. */
  strayedSeconds(all: Copy[]): number {
    let frames = 0;
    for (const { copy, from, to } of this.legs) {
      const strayShareAt = strayShareOf(copy, all);
      for (let frame = from; frame < Math.min(to, copy.voiceEnd); frame += STRIDE) {
        frames += STRIDE * strayShareAt(frame);
      }
    }
    return frames * FRAME_SECONDS;
  }

  /** The last `unplayedSeconds` were thrown away before they left the output. */
  airedCopies(unplayedSeconds: number): AiredCopy[] {
    const legs = this.legs.filter(({ voiceFrames }) => voiceFrames > 0);
    const totals = new Map<Copy, number>(legs.map(({ copy }) => [copy, 0]));
    let unplayed = framesIn(unplayedSeconds);
    for (const { copy, voiceFrames } of legs.toReversed()) {
      totals.set(copy, (totals.get(copy) ?? 0) + Math.max(0, voiceFrames - unplayed));
      unplayed = Math.max(0, unplayed - voiceFrames);
    }
    return [...totals].flatMap(([{ origin }, frames]) => {
      const voiceSeconds = Math.round(frames * FRAME_SECONDS * 10) / 10;
      return voiceSeconds > 0 ? { alert: origin.id, input: origin.input, source: origin.source, voiceSeconds } : [];
    });
  }
}
