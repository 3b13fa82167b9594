// Chooses what the listener hears of an alert, from all its copies. Its rules:
//  1. It starts with the best copy that has a voice, and does not close without one while another may bring it.
//  2. When the copy on air fails and one that lines up with it has the rest, it goes on from the same word.
//  3. Copies that do not line up have different announcers, and are never spliced: the other airs from its start.
//  4. A person replaces a stand-in as soon as there is one.
//  5. When it cannot be known which copy is right, it goes on. No wait for a copy that is only better is a long one.
import type { CopyEnding, MessageAccount, MessageEnding } from '../same/message.js';
import type { LastSegment } from './unaired-words.js';
import { Comparison } from './comparison.js';
import { type Copy, LEAST_VOICE_FRAMES } from './copy.js';
import { FRAME_SECONDS, framesIn } from './frames.js';
import { hasFailed, isOutspoken } from './other-announcer.js';
import { bestFirst, isPromising, isStandIn, meritOf, WORTH_WAITING } from './ranking.js';
import { Tally } from './tally.js';

/** The longest silence on air for a cleaner copy to begin, or for a later one to confirm the end. */
const PATIENCE_SECONDS = 10;
/** A copy that seemed near may prove further behind, and is then given this long in all. */
const VERDICT_SECONDS = 25;
/** Copies are compared this far ahead of the air, and taken no further than the second figure between two looks. */
const HORIZON_FRAMES = framesIn(12);
const TAKE_FRAMES = framesIn(4);
/** Repeated at a change of copy, from the quietest moment in this range, so that no word is lost or split. */
const OVERLAP_FRAMES = { least: framesIn(0.6), most: framesIn(1.1) };

/** What follows the frame `at` of the copy on air. With neither a copy nor an ending, that is not yet known. */
interface Plan {
  at: number;
  next?: Copy;
  /** Absent when `next` airs from its start. */
  resume?: number;
  ending?: CopyEnding;
  /** The other copy whose EOM ends it. */
  closedBy?: Copy;
}

function quietestBefore(copy: Copy, frame: number): number {
  const from = Math.max(copy.oldest, frame - OVERLAP_FRAMES.most);
  const levels = copy.framesBetween(from, frame - OVERLAP_FRAMES.least).map(({ levelDb }) => levelDb);
  return from + Math.max(0, levels.lastIndexOf(Math.min(...levels)));
}

export class CopySelector {
  private current?: Copy;
  private cursor = 0;
  /** The frame from which the copy on air is the only one to have aired. */
  private since = 0;
  private plan: Plan = { at: 0 };
  private comparisons = new Map<Copy, Comparison>();
  /** How far each copy that has been on air had got. */
  private readonly leftAt = new Map<Copy, number>();
  private waitingSince?: number;
  private tally = new Tally();

  /** `copies` gives those known so far, with the one that was decided on first. */
  constructor(
    private readonly copies: () => Copy[],
    private readonly switched?: (from: Copy, to: Copy, isSplice: boolean) => void,
  ) {}

  get onAir(): Copy | undefined {
    return this.current;
  }

  get lastSegment(): LastSegment {
    const heardOut = [...this.leftAt.keys()].filter((copy) => copy.ending && !this.hasUnaired(copy));
    return { aired: this.current, since: this.since, until: this.cursor, heardOut };
  }

  /** What follows the header, once the copies have shown it. */
  get shape(): 'voice' | 'none' | undefined {
    const copies = this.copies();
    const open = copies.filter(({ ending }) => !ending);
    if (copies.some((copy) => copy.end > copy.start) || open.some(({ announced }) => announced)) return 'voice';
    const hasHadEom = copies.some(({ ending }) => ending === 'eom');
    return open.some((copy) => !hasHadEom || isPromising(copy)) ? undefined : 'none';
  }

  get readySeconds(): number {
    return Math.max(0, Math.min(this.plan.at, this.current?.end ?? 0) - this.cursor) * FRAME_SECONDS;
  }

  /** Nothing will follow what is ready. */
  get complete(): boolean {
    return this.plan.ending !== undefined;
  }

  /** Nothing will follow what is ready, in this copy. */
  get isDraining(): boolean {
    return this.plan.at < Infinity;
  }

  get silenceSeconds(): number {
    return this.tally.silenceSeconds;
  }

  /** Looks at what has come in. Call it before asking what is ready. `nowSeconds` may count from any origin. */
  advance(nowSeconds: number): void {
    if (!this.current) this.begin(nowSeconds);
    while (this.current) {
      this.catchUp(this.current);
      this.plan = this.planFor(this.current, nowSeconds);
      const { next, at, resume } = this.plan;
      if (!next || this.cursor < Math.min(at, this.current.end)) return;
      this.switched?.(this.current, next, resume !== undefined);
      this.leftAt.set(this.current, Math.max(this.cursor, this.leftAt.get(this.current) ?? 0));
      this.tally.makeGoodFrom(resume === undefined || resume <= next.start ? -Infinity : at);
      this.putOnAir(next, resume);
    }
  }

  take(): Float32Array {
    const { current, cursor } = this;
    if (!current) return new Float32Array();
    this.cursor += Math.min(TAKE_FRAMES, framesIn(this.readySeconds));
    this.tally.count(current, cursor, this.cursor);
    return current.read(cursor, this.cursor);
  }

  /** All that could air at once, with no wait for anything that is still to come. */
  preview(maxSeconds: number): Float32Array[] {
    const parts: Float32Array[] = [];
    this.waitingSince = -Infinity;
    this.advance(0);
    for (let seconds = 0; seconds < maxSeconds && this.readySeconds > 0; this.advance(0)) {
      seconds += Math.min(this.readySeconds, TAKE_FRAMES * FRAME_SECONDS);
      parts.push(this.take());
    }
    return parts;
  }

  /** For a new transmission that goes on where the last one was cut. */
  rewind(seconds: number): void {
    this.cursor = Math.max(this.current?.oldest ?? 0, this.cursor - framesIn(seconds));
    this.tally = new Tally();
  }

  /** `unplayedSeconds` of what was taken never left the output. It is absent unless the transmission was cut. */
  account(unplayedSeconds?: number): MessageAccount {
    const copies = this.current?.hasVoice || this.leftAt.size > 0 ? this.tally.copies(unplayedSeconds ?? 0) : [];
    const voiceSeconds = Math.round(10 * copies.reduce((sum, copy) => sum + copy.voiceSeconds, 0)) / 10;
    return { voiceSeconds, copies, ending: unplayedSeconds === undefined ? this.ending() : 'cut' };
  }

  private ending(): MessageEnding {
    const copies = this.copies();
    if (this.current?.hasVoice) {
      const { ending = 'eom' } = this.plan;
      const hasLostWords = this.tally.hasLostWords || this.diedBeforeEom(this.current);
      return ending === 'eom' && hasLostWords ? 'words-lost' : ending;
    }
    if (copies.some(({ announced }) => announced)) return 'no-voice';
    const isKnownToBeBare = copies.length === 0 || copies.some(({ ending }) => ending === 'eom');
    return isKnownToBeBare ? 'no-message' : (copies[0].ending ?? 'time-limit');
  }

  /** Whether the EOM that ends the message came only after its source had lost it. */
  private diedBeforeEom(current: Copy): boolean {
    const { closedBy, at } = this.plan;
    if (closedBy) return closedBy.diedBeforeEom && !current.isWhole;
    return current.diedBeforeEom && at === current.end;
  }

  private begin(nowSeconds: number): void {
    const all = this.copies();
    const ranked = bestFirst(all);
    const ready = ranked.find(({ hasVoice }) => hasVoice) ?? ranked.find((copy) => copy.end > copy.start);
    if (!ready) {
      const isOver = all.every(({ ending }) => ending) || this.shape === 'none';
      this.plan = { at: 0, ending: isOver ? 'eom' : undefined };
      return;
    }
    const isBetter = (copy: Copy): boolean =>
      !ready.hasVoice || meritOf(copy, all) >= meritOf(ready, all) + WORTH_WAITING;
    const isBetterToCome = all.some((copy) => copy !== ready && isPromising(copy) && isBetter(copy));
    if (!isBetterToCome || this.hasWaitedEnough(nowSeconds, PATIENCE_SECONDS)) this.putOnAir(ready);
  }

  private putOnAir(copy: Copy, resume?: number): void {
    this.current = copy;
    this.cursor = resume === undefined ? copy.oldest : quietestBefore(copy, resume);
    this.since = resume === undefined ? copy.oldest : resume + OVERLAP_FRAMES.least;
    this.comparisons = new Map();
    this.waitingSince = undefined;
  }

  /** A copy drops a click before its tone, and an EAN what it has kept too long. */
  private catchUp(copy: Copy): void {
    if (this.cursor < copy.oldest && copy.oldest > copy.start) this.tally.skipped();
    this.cursor = Math.max(this.cursor, copy.oldest);
  }

  private hasWaitedEnough(nowSeconds: number, limitSeconds: number): boolean {
    this.waitingSince ??= nowSeconds;
    return nowSeconds - this.waitingSince >= limitSeconds;
  }

  private comparisonWith(current: Copy, other: Copy): Comparison {
    const comparison =
      this.comparisons.get(other) ?? new Comparison(current, other, Math.max(this.since, current.oldest));
    this.comparisons.set(other, comparison);
    return comparison;
  }

  private planFor(current: Copy, nowSeconds: number): Plan {
    const all = this.copies();
    const others = bestFirst(all).filter((copy) => copy !== current);
    const [handover] = others
      .filter(({ hasVoice }) => hasVoice)
      .flatMap((other): Plan[] => {
        const comparison = this.comparisonWith(current, other);
        const found = comparison.handover(this.cursor, this.cursor + HORIZON_FRAMES, this.leftAt.has(other));
        if (!found) return [];
        if (found.resume === undefined) return [{ at: found.at, ending: 'eom', closedBy: other }];
        return this.hasUnaired(other) ? [{ ...found, next: other }] : [];
      })
      .sort((a, b) => a.at - b.at);
    if (handover) return handover;

    const otherAnnouncers = others.filter((copy) => !this.comparisons.get(copy)?.hasLinedUp);
    const replacement = this.replacementFor(current, otherAnnouncers, all);
    if (replacement) return replacement;
    if (!current.ending) return { at: Infinity };
    const isTooSoonToSay = current.end > this.cursor + HORIZON_FRAMES;
    const waits = isTooSoonToSay || this.awaitsOthers(current, others, all, nowSeconds);
    return { at: current.end, ending: waits ? undefined : current.ending };
  }

  private hasUnaired(copy: Copy): boolean {
    return copy.voiceEnd > (this.leftAt.get(copy) ?? -Infinity) + LEAST_VOICE_FRAMES;
  }

  /** Another announcer: from the start, or from where it was left. */
  private replacementFor(current: Copy, otherAnnouncers: Copy[], all: Copy[]): Plan | undefined {
    const speaking = otherAnnouncers.filter((copy) => copy.hasVoice && this.hasUnaired(copy));
    const sound = speaking.filter((copy) => copy.isWhole || isPromising(copy));
    const fallback = speaking.filter(({ holdsTheRest }) => holdsTheRest && !current.isWhole);
    const planned = (at: number, next: Copy): Plan => {
      const leftAt = this.leftAt.get(next);
      return { at, next, resume: leftAt === undefined ? undefined : next.nextVoice(leftAt) };
    };
    const person = sound.find((copy) => !isStandIn(copy, all));
    if (person && isStandIn(current, all)) return planned(this.cursor, person);
    const isUntried = person !== undefined && !this.leftAt.has(person);
    if (isUntried && isOutspoken(current, person, this.cursor)) return planned(this.cursor, person);

    const next = (current.hasVoice ? [...sound, ...fallback] : speaking).at(0);
    // An EAN that was left in a long pause is not over because another copy is.
    const hasResumed = next !== undefined && current.endless && current.ending !== undefined && this.leftAt.has(next);
    if (!next || !(hasResumed || hasFailed(current, next, all))) return undefined;
    return planned(current.isWhole ? current.end : Math.min(current.end, current.voiceEnd), next);
  }

  /** The copy on air has ended. Whether another may yet have more of the message. */
  private awaitsOthers(current: Copy, others: Copy[], all: Copy[], nowSeconds: number): boolean {
    const readsForEan = current.endless && isStandIn(current, all);
    if (readsForEan) return others.some(({ ending }) => !ending);
    const promising = others.filter(isPromising);
    if (!current.isWhole || isStandIn(current, all)) return promising.some((copy) => this.mayAddTo(current, copy));
    // Every alert that comes twice pays for this wait, so it is short unless there is cause.
    const lagSeconds = current.endless || current.endsAbruptly ? PATIENCE_SECONDS : PATIENCE_SECONDS / 2;
    const isNear = (copy: Copy): boolean =>
      (this.comparisonWith(current, copy).framesToVerdict ?? Infinity) <= framesIn(lagSeconds);
    if (!promising.some(isNear)) return false;
    return this.cursor < current.end || !this.hasWaitedEnough(nowSeconds, VERDICT_SECONDS);
  }

  private mayAddTo(current: Copy, other: Copy): boolean {
    const comparison = this.comparisons.get(other);
    if (!comparison?.hasLinedUp) return !this.leftAt.has(other);
    return current.ending !== 'eom' || comparison.framesToVerdict !== undefined;
  }
}
