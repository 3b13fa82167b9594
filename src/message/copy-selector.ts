// Chooses what the listener hears of an alert, held or live, from all its copies. Its rules:
//  1. It begins with the copy that is least in doubt, and of those with one that lacks no word of another's.
//  2. It stays on a copy until the first word that the listener is owed and that copy lacks. There it changes to a copy
//     that has the word. A change costs repeated words or a wait, so nothing less is worth one.
//  3. Two announcers are never spliced. Another airs from its start, if it is far less in doubt.
//  4. It closes when no word is owed. It waits for a copy that is behind only briefly, unless ours has failed.
import type { CopyEnding, MessageAccount, MessageEnding } from '../same/message.js';
import { alignmentOf, lineUp } from './alignment.js';
import { type Copy, HANG_FRAMES } from './copy.js';
import { departureOf, doubtAbout, isStandIn, isWorthBeginning, partingOf } from './doubt.js';
import { FRAME_SECONDS, framesIn } from './frames.js';
import { type Leg, legOf, type Owed, Path } from './path.js';

/**
 * The longest silence on air for a better copy to begin, or for a later one to confirm the end. Every alert that comes
 * twice may pay for that, so it is short unless there is cause.
 */
const PATIENCE_SECONDS = { usual: 6.6, withCause: 11 };
/** Copies this near in doubt are equals. */
const EQUALS = 3;
/** Words that were missed longer ago than this are not gone back for. */
const LOOK_BACK_FRAMES = framesIn(30);
/** No more is taken between two looks at the copies. */
const TAKE_FRAMES = framesIn(1);
/** Repeated at a change of copy, from the quietest moment in this range, so that no word is lost or split. */
const OVERLAP_FRAMES = { least: framesIn(0.6), most: framesIn(1.1) };
/** A copy that is a little behind cannot show sooner that ours has left the message. */
const TOLERATED_STRAY_SECONDS = 10;

/** What follows the frame `at` of the copy on air. With neither a copy nor an ending, that is not yet known. */
interface Plan {
  at: number;
  next?: Owed;
  ending?: CopyEnding;
  /** The copy whose EOM ends it. */
  closedBy?: Copy;
}

function quietestBefore(copy: Copy, frame: number): number {
  const from = Math.max(copy.oldest, frame - OVERLAP_FRAMES.most);
  const levels = copy.framesBetween(from, frame - OVERLAP_FRAMES.least).map(({ levelDb }) => levelDb);
  return from + Math.max(0, levels.lastIndexOf(Math.min(...levels)));
}

function leastDoubtedFirst(all: Copy[]): { copy: Copy; doubt: number }[] {
  return all.map((copy) => ({ copy, doubt: doubtAbout(copy, all) })).sort((a, b) => a.doubt - b.doubt);
}

function lacksNothing(copy: Copy, all: Copy[]): boolean {
  const path = new Path([legOf(copy)]).ahead;
  const isPure = !departureOf(copy, all) && path.strayedSeconds(all) === 0;
  return isPure && !all.some((other) => path.owedBy(other, all));
}

export class CopySelector {
  readonly path = new Path();
  private plan: Plan = { at: 0 };
  private nowSeconds = 0;
  /** When the air ran out of words. */
  private waitingSince?: number;

  /** `copies` gives those known so far, with the one that was decided on first. */
  constructor(
    private readonly copies: () => Copy[],
    private readonly switched?: (from: Copy, to: Copy, isSplice: boolean) => void,
  ) {}

  get onAir(): Copy | undefined {
    return this.path.last?.copy;
  }

  /** What follows the header, once the copies have shown it. */
  get shape(): 'voice' | 'none' | undefined {
    const copies = this.copies();
    const open = copies.filter(({ ending }) => !ending);
    if (copies.some((copy) => copy.end > copy.start) || open.some(({ announced }) => announced)) return 'voice';
    const hasHadEom = copies.some(({ ending }) => ending === 'eom');
    return open.some(({ isPromising }) => !hasHadEom || isPromising) ? undefined : 'none';
  }

  get readySeconds(): number {
    const { last } = this.path;
    return last ? Math.max(0, Math.min(this.plan.at, last.copy.end) - last.to) * FRAME_SECONDS : 0;
  }

  /** Nothing will follow what is ready. */
  get complete(): boolean {
    return this.plan.ending !== undefined;
  }

  /** Nothing will follow what is ready, in this copy. */
  get isDraining(): boolean {
    return this.plan.at < Infinity;
  }

  /** Call while the air needs nothing, so that the copies are lined up by the time that it does. */
  prepare(): boolean {
    return lineUp(this.copies());
  }

  /** Looks at what has come in. Call it before asking what is ready. `nowSeconds` may count from any origin. */
  advance(nowSeconds: number): void {
    const all = this.copies();
    const isLinedUp = lineUp(all);
    this.nowSeconds = nowSeconds;
    this.waitingSince ??= nowSeconds;
    const leg = this.path.last ?? this.begin(all, isLinedUp);
    if (!leg) return;
    this.skipForgotten(leg);
    this.plan = this.planFor(leg, all, isLinedUp);
    const { next } = this.plan;
    if (!next || this.readySeconds > 0) return;
    const from = quietestBefore(next.copy, next.from);
    const isSplice = (next.copy.nextVoice(0) ?? Infinity) < from;
    this.switched?.(leg.copy, next.copy, isSplice);
    const turned = legOf(next.copy, isSplice ? from : next.copy.oldest);
    this.path.turn(turned, isSplice ? next.at : -Infinity);
    this.plan = { at: Math.max(turned.from, next.from) + HANG_FRAMES };
  }

  take(): Float32Array {
    const { last } = this.path;
    if (!last?.copy.tape) return new Float32Array();
    const from = last.to;
    this.moveOn(last);
    return last.copy.tape.read(from * FRAME_SECONDS, last.to * FRAME_SECONDS);
  }

  /** Finds the path of all that could air at once, with no wait for anything that is still to come. */
  *preview(): Generator<void, Leg[]> {
    while (!this.prepare()) yield;
    this.waitingSince = -Infinity;
    for (this.advance(0); this.path.last && this.readySeconds > 0; this.advance(0)) {
      this.moveOn(this.path.last);
      yield;
    }
    return this.path.legs;
  }

  /** For a new transmission that goes on where the last one was cut. */
  rewind(seconds: number): void {
    const { legs, last } = this.path;
    for (const leg of legs) leg.voiceFrames = 0;
    if (!last) return;
    last.to = Math.max(last.copy.oldest, last.to - framesIn(seconds));
    this.path.turn(legOf(last.copy, last.to), -Infinity);
  }

  /** `unplayedSeconds` of what was taken never left the output. It is absent unless the transmission was cut. */
  account(unplayedSeconds?: number): MessageAccount {
    const hasSpoken = this.path.legs.some(({ copy }) => copy.hasVoice);
    const copies = hasSpoken ? this.path.airedCopies(unplayedSeconds ?? 0) : [];
    const voiceSeconds = Math.round(10 * copies.reduce((sum, copy) => sum + copy.voiceSeconds, 0)) / 10;
    return { voiceSeconds, copies, ending: unplayedSeconds === undefined ? this.ending() : 'cut' };
  }

  private moveOn(leg: Leg): void {
    this.path.extend(leg, Math.min(TAKE_FRAMES, framesIn(this.readySeconds)));
    this.waitingSince = undefined;
  }

  private ending(): MessageEnding {
    const { path, onAir } = this;
    const all = this.copies();
    if (onAir?.hasVoice) {
      const { ending = 'eom', closedBy = onAir } = this.plan;
      if (ending !== 'eom') return ending;
      const hasDied = closedBy.diedBeforeEom && !onAir.isWhole;
      if (hasDied || path.lacksWords(all)) return 'words-lost';
      return path.strayedSeconds(all) > TOLERATED_STRAY_SECONDS ? 'other-audio' : 'eom';
    }
    if (all.some(({ announced }) => announced)) return 'no-voice';
    const isKnownToBeBare = all.length === 0 || all.some(({ ending }) => ending === 'eom');
    return isKnownToBeBare ? 'no-message' : (all[0].ending ?? 'time-limit');
  }

  private get waitedSeconds(): number {
    return this.nowSeconds - (this.waitingSince ?? this.nowSeconds);
  }

  private begin(all: Copy[], isLinedUp: boolean): Leg | undefined {
    const ranked = leastDoubtedFirst(all);
    const ready = ranked.find(({ copy }) => copy.hasVoice) ?? ranked.find(({ copy }) => copy.end > copy.start);
    if (!ready) {
      const isOver = all.every(({ ending }) => ending) || this.shape === 'none';
      this.plan = { at: 0, ending: isOver ? 'eom' : undefined };
      return undefined;
    }
    const isBetterToCome = ranked.some(
      ({ copy, doubt }) => copy !== ready.copy && copy.isPromising && (doubt < ready.doubt || !ready.copy.hasVoice),
    );
    if ((isBetterToCome || !isLinedUp) && this.waitedSeconds < PATIENCE_SECONDS.withCause) return undefined;
    const equals = ranked.filter(({ copy, doubt }) => copy.hasVoice && doubt < ready.doubt + EQUALS);
    const { copy } = equals.find((one) => lacksNothing(one.copy, all)) ?? ready;
    this.path.turn(legOf(copy), -Infinity);
    return this.path.last;
  }

  /** A copy drops a click before its tone, and an EAN what it has kept too long. */
  private skipForgotten(leg: Leg): void {
    const { oldest, start } = leg.copy;
    if (leg.to < oldest && oldest > start) leg.spoiledAt ??= leg.to;
    leg.to = Math.max(leg.to, oldest);
  }

  private planFor(leg: Leg, all: Copy[], isLinedUp: boolean): Plan {
    const { copy, to } = leg;
    const { ahead } = this.path;
    const others = leastDoubtedFirst(all).flatMap((other) => (other.copy === copy ? [] : other.copy));
    const owed = others.flatMap((other) => ahead.owedBy(other, all, to - LOOK_BACK_FRAMES) ?? []);
    const soonest = Math.min(...owed.map(({ at }) => at));
    const next = owed.find(({ at }) => at <= soonest + OVERLAP_FRAMES.least);
    if (next) return { at: next.at, next };

    const departure = departureOf(copy, all);
    const closedBy = departure?.theirs.words === undefined ? departure?.theirs.copy : undefined;
    const at = departure ? departure.ours.at + HANG_FRAMES : copy.end;
    if (closedBy && !closedBy.diedBeforeEom) return { at, ending: 'eom', closedBy };
    const announcer = isLinedUp ? this.otherAnnouncer(leg, others, all) : undefined;
    if (announcer) return { at: announcer.at, next: announcer };
    const ending = departure ? departure.theirs.copy.ending : copy.ending;
    if (!departure && !ending) return { at: Infinity };
    const waits = !isLinedUp || others.some((other) => this.mayYetAdd(other, leg, all));
    return { at, ending: waits ? undefined : (ending ?? copy.ending), closedBy };
  }

  private otherAnnouncer({ copy: ours, to }: Leg, others: Copy[], all: Copy[]): Owed | undefined {
    for (const copy of others) {
      const mayYetLineUp = ours.isRadio && ours.hasVoice && !ours.isBrief && copy.isBrief && copy.isPromising;
      if (!copy.hasVoice || mayYetLineUp || alignmentOf(ours, copy).parting(ours)) continue;
      const from = isWorthBeginning(copy, ours, all, to) ? this.path.firstUnheard(copy, all) : undefined;
      const finishesFirst = ours.hasFailed && !isStandIn(ours, all) && ours.ending !== 'time-limit';
      if (from !== undefined) return { copy, from, at: finishesFirst ? Math.min(ours.end, ours.voiceEnd) : to };
    }
    return undefined;
  }

  /** The copy on air has no more. Whether another is worth the wait to see if it has. */
  private mayYetAdd(other: Copy, { copy, to }: Leg, all: Copy[]): boolean {
    if (isStandIn(copy, all) && copy.endless) return !other.ending;
    if (!other.isPromising) return false;
    const parting = partingOf(copy, other, all);
    const isInDoubt = !copy.isWhole || isStandIn(copy, all);
    const isUntried = !this.path.legs.some((leg) => leg.copy === other);
    if (isInDoubt) return parting ? parting.framesToKnow > 0 || copy.ending !== 'eom' : isUntried;
    const behind = copy.voiceEnd - copy.start - (other.measuredEnd - other.start);
    const framesToKnow = parting?.framesToKnow ?? (other.announced && other.isBrief ? Math.max(1, behind) : 0);
    const silence = this.waitedSeconds + (to - copy.voiceEnd + framesToKnow) * FRAME_SECONDS;
    return framesToKnow > 0 && silence < PATIENCE_SECONDS[copy.endless ? 'withCause' : 'usual'];
  }
}
