// Whether there were three header bursts and three EOMs. One that is missing is the encoder's fault only if neither the
// path nor the ends of the recording can have lost it.
import type { BurstEvent, SpanEvent } from '../../modem/events.js';
import { burstsOf, isClear, PAUSE_TOLERANCE_SECONDS, startsLate } from '../../modem/limits.js';
import { BURSTS, PAUSE_SECONDS, PREAMBLE_BYTES } from '../../modem/signal.js';
import { endOf } from '../event-grouper.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import { type Outcome, unknown } from './check.js';
import { LEAST_PAUSE_SECONDS } from './requirements.js';

const MAY_BE_LOST = 'A burst may have been lost on the way, or lie outside the recording.';
const CHECK_RECORDING = 'Make sure that the recording holds the whole alert.';
const NONE_HEARD: Outcome = { ...unknown('0', MAY_BE_LOST), value: 0 };

/** A burst that is cut to less than this may go unnoticed. */
const UNNOTICED_SECONDS = 0.4;
const EDIT_SECONDS = 0.03;

/**
 * Whether a recording that has only `room` beyond a burst may have cut off the next. One that stops just at the burst,
 * or just a pause from it, was written by the encoder and not cut by chance.
 */
function mayBeCutOff(room: number): boolean {
  const isExact = [0, PAUSE_SECONDS].some((exact) => Math.abs(room - exact) < EDIT_SECONDS);
  return room < PAUSE_SECONDS + UNNOTICED_SECONDS && !isExact;
}

/** Takes every burst and span of a recording. Count only once all have been heard. */
export class BurstCounter {
  /** By channel: the bursts that were read, and the starts of all that sounded like one. */
  private readonly signals = new Map<number, { read: BurstEvent[]; sounded: number[] }>();

  hear(event: BurstEvent | SpanEvent, channel: number): void {
    const signals = this.signals.get(channel) ?? { read: [], sounded: [] };
    this.signals.set(channel, signals);
    if (event.type === 'burst') signals.read.push(event);
    else if (event.kind === 'burst' && event.edge === 'start') signals.sounded.push(event.at);
  }

  /** `seconds` is the length of the recording. */
  count(heard: AnalyzedTransmission, kind: BurstEvent['kind'], seconds: number): Outcome {
    const own = burstsOf(heard, kind);
    if (own.length === 0) return NONE_HEARD;
    const last = own.at(-1)!;
    const { read, sounded } = this.signals.get(heard.channel)!;
    const isOfSeries = (burst: BurstEvent): boolean =>
      burst.kind === kind && burst.at > last.at && burst.at < endOf(last) + PAUSE_SECONDS + PAUSE_TOLERANCE_SECONDS;
    // A transmission ends with its third EOM, so a fourth is looked for here.
    const value = own.length + read.filter(isOfSeries).length;
    const counted = { measured: String(value), value };
    if (value === BURSTS) return { result: 'pass', ...counted };

    const reach = BURSTS * (last.seconds + PAUSE_SECONDS);
    const isUnread = (at: number): boolean =>
      !read.some((burst) => at > burst.at - PAUSE_SECONDS / 2 && at < endOf(burst));
    const hasUnread = sounded.some((at) => at > own[0].at - reach && at < endOf(last) + reach && isUnread(at));
    const hasHole = own.slice(1).some((burst, i) => burst.at - endOf(own[i]) > last.seconds + 2 * LEAST_PAUSE_SECONDS);
    const areWhole = own.every(({ text }) => text === last.text);
    const startsInBurst = startsLate(own[0]) && own[0].preambleBytes < PREAMBLE_BYTES;
    const stopsInBurst = seconds - endOf(last) < EDIT_SECONDS && own.length === 1;
    const isCutOff = startsInBurst || stopsInBurst || mayBeCutOff(own[0].at) || mayBeCutOff(seconds - endOf(last));
    const mayBeLost = hasUnread || hasHole || (isCutOff && value < BURSTS);
    if (mayBeLost || !areWhole || !isClear(heard.bursts)) return { ...counted, result: 'unknown', note: MAY_BE_LOST };
    return { result: 'fail', ...counted, note: value < BURSTS ? CHECK_RECORDING : undefined };
  }

  /** `silentAt` is where the transmission's audio ends, if it does so in silence. */
  noEom(heard: AnalyzedTransmission, silentAt?: number): Outcome {
    const { sounded } = this.signals.get(heard.channel)!;
    const hasUnread = sounded.some((at) => at > endOf(heard.bursts.at(-1)!) && at < (silentAt ?? 0) - PAUSE_SECONDS);
    if (silentAt === undefined || hasUnread || !isClear(heard.bursts)) return NONE_HEARD;
    return { result: 'fail', measured: '0', value: 0, note: CHECK_RECORDING };
  }
}
