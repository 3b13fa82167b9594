// Makes one event of the bursts of a transmission.
// 1. Two bursts that match exactly, beyond doubt, are `valid` at once (§11.33(a)(10)). A third belongs to them.
//    Two splices can damage a field alike, so such a match waits for the third, which must line up with it.
// 2. Otherwise bursts wait until there are three, or an EOM or an attention signal comes, or no more can come. Then
//    they are combined.
// 3. Bursts that are plainly two different headers are never combined.
// 4. An EOM is reported on its first burst. Those that follow closely are its repeats.
import { headerIdentity, parseHeader } from '../../same/header.js';
import type { Validation } from '../../same/validation.js';
import type { DecoderEvent } from '../events.js';
import { BURSTS } from '../signal.js';
import type { SoftBurst } from './burst.js';
import { combine } from './combiner.js';
import { mayHaveSlipped } from './framing.js';
import { areTwoAlerts, beyondDoubt } from './matching.js';
import { rounded } from './units.js';

/** The rule says 1 s, and equipment takes up to 2. */
const MAX_PAUSE_SECONDS = 2.5;
/** The least for `recovered`. Fewer than one in a hundred may be wrong, even on a channel where none is surer. */
const MIN_CONFIDENCE = 0.99;
const MAX_CONFIDENCE = 0.999_999;

function endOf({ event }: SoftBurst): number {
  return event.at + event.seconds;
}

/** The latest that another burst can start, if the one between is lost. */
function deadlineAfter(burst: SoftBurst): number {
  return endOf(burst) + burst.event.seconds + 2 * MAX_PAUSE_SECONDS;
}

/** A splice in the sender makes a burst that reads well, and is still the same alert. */
function mayRepeat(earlier: SoftBurst, later: SoftBurst): boolean {
  const identityOf = ({ text }: SoftBurst): string => headerIdentity(parseHeader(text));
  return !areTwoAlerts(earlier, later) || identityOf(earlier) === identityOf(later);
}

export class Assembler {
  private waiting: SoftBurst[] = [];
  /** The last header that was valid, while more of its bursts may come. */
  private validated?: { burst: SoftBurst; count: number };
  /** Taken for a damaged third burst of that header. It may yet prove to be the first of the next, by matching. */
  private unmatched?: SoftBurst;
  private deadline = Infinity;
  private eomDeadline = -Infinity;

  constructor(private readonly emit: (event: DecoderEvent) => void) {}

  add(burst: SoftBurst): void {
    this.advance(burst.event.at);
    if (burst.event.kind === 'header') return this.addHeader(burst);
    this.finish();
    if (burst.event.at > this.eomDeadline) {
      this.emit({ type: 'eom', at: burst.event.at, levelDbfs: burst.event.levelDbfs });
    }
    this.eomDeadline = deadlineAfter(burst);
  }

  /** No burst that starts before `seconds` is still to come. */
  advance(seconds: number): void {
    if (seconds > this.deadline) this.finish();
  }

  /** An attention signal began at `seconds`. One that began before the last burst was only a sound under it. */
  finishBefore(seconds: number): void {
    if (this.waiting.length > 0 && this.waiting.every((burst) => burst.event.at < seconds)) this.finish();
  }

  /** The headers are over. */
  finish(): void {
    this.validate(true);
    while (this.waiting.length > 0) this.settleOldest();
    this.validated = undefined;
    this.unmatched = undefined;
    this.deadline = Infinity;
  }

  private addHeader(burst: SoftBurst): void {
    this.eomDeadline = -Infinity;
    const { validated, unmatched } = this;
    this.unmatched = undefined;
    const repeatIsDue = validated !== undefined && validated.count < BURSTS && this.waiting.length === 0;
    if (repeatIsDue && mayRepeat(validated.burst, burst)) {
      validated.count++;
      if (burst.text !== validated.burst.text) this.unmatched = burst;
      this.deadline = endOf(burst) + MAX_PAUSE_SECONDS;
      return;
    }
    if (unmatched?.text === burst.text) this.waiting.push(unmatched);
    this.waiting.push(burst);
    const valid = this.validate(this.waiting.length === BURSTS);
    if (!valid && this.waiting.length === BURSTS) this.settleOldest();
    this.deadline = this.waiting.length === 1 ? deadlineAfter(burst) : endOf(burst) + MAX_PAUSE_SECONDS;
  }

  /** `isLast` says that no more bursts will be waited for. */
  private validate(isLast: boolean): boolean {
    const sameAs = (burst: SoftBurst): SoftBurst[] => this.waiting.filter(({ text }) => text === burst.text);
    const matching = this.waiting.map(sameAs).find(({ length }) => length > 1) ?? [];
    const burst = matching.at(-1);
    if (!burst) return false;
    const printable = burst.text === burst.event.text;
    if (!printable || !burst.text.includes('+')) return false;
    const others = this.waiting.filter((other) => !matching.includes(other));
    if (!beyondDoubt(matching, others)) return false;
    const earliest = matching[0].event.at - 2 * (burst.event.seconds + MAX_PAUSE_SECONDS);
    const isOfAnotherAlert = (other: SoftBurst): boolean => other.event.at < earliest || areTwoAlerts(other, burst);
    const earlier = others.filter((other) => other === this.waiting[0] && isOfAnotherAlert(other));
    const own = this.waiting.slice(earlier.length);
    const isBorneOut = isLast && own.every(({ llr }) => !mayHaveSlipped(llr, burst.text));
    if (parseHeader(burst.text).damaged && !isBorneOut) return false;
    if (earlier.length > 0) this.settle(earlier);
    this.report(burst.text, 'valid', own[0].event.at, matching);
    this.validated = { burst, count: own.length };
    this.waiting = [];
    return true;
  }

  private settleOldest(): void {
    const other = this.waiting.findIndex((burst, at) =>
      this.waiting.slice(0, at).some((earlier) => areTwoAlerts(earlier, burst)),
    );
    this.settle(this.waiting.splice(0, other < 0 ? BURSTS : other));
  }

  private settle(bursts: SoftBurst[]): void {
    const [first] = bursts;
    // One burst more than the rule asks for is not a transmission.
    if (bursts.length === 1 && this.validated && !areTwoAlerts(this.validated.burst, first)) return;
    const combined = combine(bursts);
    if (!combined) return this.report(first.event.text, 'unverified', first.event.at, bursts);
    if (combined.confidence < MIN_CONFIDENCE) return this.report(combined.text, 'unverified', first.event.at, bursts);
    const confidence = rounded(Math.min(combined.confidence, MAX_CONFIDENCE), 6);
    this.report(combined.text, 'recovered', first.event.at, bursts, { confidence });
  }

  private report(
    header: string,
    validation: Validation,
    at: number,
    bursts: SoftBurst[],
    more?: { confidence: number },
  ): void {
    const mean = (field: 'levelDbfs' | 'snrDb'): number =>
      rounded(bursts.reduce((sum, { event }) => sum + event[field], 0) / bursts.length, 1);
    this.emit({
      type: 'header',
      header,
      validation,
      problems: parseHeader(header).problems,
      at,
      ...more,
      levelDbfs: mean('levelDbfs'),
      snrDb: mean('snrDb'),
    });
  }
}
