// Gathers one channel's events into transmissions. A transmission ends
// 1. where the next header begins, unless that is one of its own bursts after too long a pause,
// 2. with its third EOM burst, or when no more EOM bursts can come, or
// 3. at MAX_TRANSMISSION_SECONDS.
import type { BurstEvent, DecoderEvent, HeaderEvent } from '../modem/events.js';
import { isFarBelow } from '../modem/level.js';
import type { HeardTransmission } from '../modem/limits.js';
import { BURSTS } from '../modem/signal.js';

export const MAX_TRANSMISSION_SECONDS = 600;
/** From the first EOM burst to the start of the last, with the longest pauses. */
const EOM_SECONDS = 6;
const EOM_REPORT_SECONDS = 1.5;
/** A header and its first burst are timed apart, and may differ by this much. */
const SLACK_SECONDS = 0.25;
const LONGEST_PAUSE_SECONDS = 10;

export interface EventGroup extends HeardTransmission {
  at: number;
  /** Where its last event ends. */
  end: number;
  /** Where whatever follows it may begin. */
  limit: number;
}

export interface GroupMember {
  event: DecoderEvent | BurstEvent;
  /** Another channel gave this event, as well or better. */
  repeat: boolean;
}

export function endOf(event: DecoderEvent | BurstEvent): number {
  return event.at + ('seconds' in event ? event.seconds : 0);
}

class GroupSequence {
  private members: GroupMember[] = [];

  /** Where the transmission that is still open began. */
  get openSince(): number {
    return this.members[0]?.event.at ?? Infinity;
  }

  /** The level of the last header, unless its EOM has come. */
  get headerDbfs(): number {
    const isHeader = ({ event }: GroupMember): boolean =>
      event.type === 'header' || (event.type === 'burst' && event.kind === 'header');
    const last = this.members.findLast((member) => isHeader(member) || member.event.type === 'eom');
    return last && isHeader(last) ? last.event.levelDbfs : -Infinity;
  }

  add(member: GroupMember): void {
    const place = ({ event }: GroupMember): number => event.at - (event.type === 'header' ? SLACK_SECONDS : 0);
    const before = this.members.findLastIndex((other) => place(other) <= place(member));
    this.members.splice(before + 1, 0, member);
  }

  *takeEnded(now: number): Generator<EventGroup> {
    while (this.members.length > 0) {
      const count = this.endedCount(now);
      if (count === 0) return;
      const members = this.members.splice(0, count);
      const events = members.map(({ event }) => event);
      const lead = members.find(({ event }) => event.type !== 'burst');
      if (!lead || lead.repeat) continue;
      yield {
        at: events[0].at,
        end: Math.max(...events.map(endOf)),
        limit: this.openSince,
        header: events.find((event) => event.type === 'header'),
        attention: events.filter((event) => event.type === 'attention').sort((a, b) => b.seconds - a.seconds)[0],
        eom: events.find((event) => event.type === 'eom'),
        bursts: events.filter((event) => event.type === 'burst'),
      };
    }
  }

  /** Whether the members ahead of this header are the same header, short of its bursts and with nothing after it. */
  private isLateBurst({ header, at }: HeaderEvent, index: number): boolean {
    const earlier = this.members.slice(0, index).map(({ event }) => event);
    const bursts = earlier.filter((event) => event.type === 'burst');
    const isSame = earlier.every(
      (event) => event.type === 'burst' || (event.type === 'header' && event.header === header),
    );
    const last = bursts.at(-1);
    const follows = last?.text === header && at - endOf(last) < LONGEST_PAUSE_SECONDS;
    return isSame && follows && bursts.length < BURSTS;
  }

  /** How many members the first transmission has, or 0 while it is open. */
  private endedCount(now: number): number {
    const deadline = this.openSince + MAX_TRANSMISSION_SECONDS;
    let eomAt: number | undefined;
    let eomBursts = 0;
    for (const [index, { event }] of this.members.entries()) {
      const isEom = event.type === 'eom' || (event.type === 'burst' && event.kind === 'eom');
      const isNextHeader = event.type === 'header' && !this.isLateBurst(event, index);
      const endsMessage = eomAt === undefined && (isNextHeader || event.at > deadline);
      const followsEom = eomAt !== undefined && (!isEom || event.at > eomAt + EOM_SECONDS);
      if (index > 0 && (endsMessage || followsEom)) return index;
      if (isEom) eomAt ??= event.at;
      if (isEom && event.type === 'burst') eomBursts++;
      if (eomBursts === BURSTS) return index + 1;
    }
    const overAt = eomAt === undefined ? deadline : eomAt + EOM_SECONDS + EOM_REPORT_SECONDS;
    return now > overAt ? this.members.length : 0;
  }
}

/** Keeps another receiver's faint transmission apart from a loud one that is open. */
export class EventGrouper {
  private readonly loud = new GroupSequence();
  private readonly faint = new GroupSequence();

  /** Where the oldest transmission that is still open began. */
  get openSince(): number {
    return Math.min(this.loud.openSince, this.faint.openSince);
  }

  add(member: GroupMember): void {
    const isCrosstalk = isFarBelow(member.event.levelDbfs, this.loud.headerDbfs);
    (isCrosstalk ? this.faint : this.loud).add(member);
  }

  /** The transmissions that are over by `now`, without those that another channel heard better. */
  takeEnded(now: number): EventGroup[] {
    return [...this.loud.takeEnded(now), ...this.faint.takeEnded(now)].sort((a, b) => a.at - b.at);
  }
}
