// Holds each transmission of a recording against §11.31 and §11.32(a).
import type { BurstEvent, SpanEvent } from '../../modem/events.js';
import { burstsOf, isClear, PAUSE_TOLERANCE_SECONDS, startsLate } from '../../modem/limits.js';
import { BURSTS, PAUSE_SECONDS, PREAMBLE_BYTES } from '../../modem/signal.js';
import { endOf } from '../event-grouper.js';
import { type Misframing, MISFRAMINGS } from '../misframing.js';
import type { AnalyzedTransmission, TransmissionWithAudio } from '../transmission-analyzer.js';
import { burstChecks } from './burst-checks.js';
import { type Check, type Outcome, unknown } from './check.js';
import { fieldChecks } from './fields.js';
import { attentionChecks, messageCheck, pausesCheck, silenceCheck, spurCheck } from './signal-checks.js';
import { TransmissionSound } from './sound.js';

/** Nothing but the encoder changes a character in a burst this clean. */
const FLAWLESS_SNR_DB = 25;
const MAY_BE_LOST = 'A burst may have been lost on the way, or lie outside the recording.';

/** A burst that is cut to less than this may go unnoticed. */
const UNNOTICED_SECONDS = 0.4;
const EDIT_SECONDS = 0.03;

/** A transmission's checks, given the length of the whole recording. */
export type PendingChecks = (seconds: number) => Check[];

/**
 * Whether a recording that has only `room` beyond a burst may have cut off the next. One that stops just at the burst,
 * or just a pause from it, was written by the encoder and not cut by chance.
 */
function mayBeCutOff(room: number): boolean {
  const isExact = [0, PAUSE_SECONDS].some((exact) => Math.abs(room - exact) < EDIT_SECONDS);
  return room < PAUSE_SECONDS + UNNOTICED_SECONDS && !isExact;
}

export function framingCheck(misframing: Misframing): Check {
  return {
    id: 'framing',
    name: 'Framing',
    limit: '8 bits, the lowest first',
    paragraph: '11.31(a)(1)',
    result: 'fail',
    measured: misframing.replaceAll('-', ' '),
    note: `The bursts would read with ${MISFRAMINGS[misframing].name}.`,
  };
}

function agreement(bursts: BurstEvent[]): Outcome {
  const versions = new Set(bursts.map(({ text }) => text)).size;
  if (bursts.length < 2) return unknown('nothing to compare');
  if (versions === 1) return { result: 'pass', measured: 'identical' };
  const measured = `${versions} versions`;
  const isFlawless = bursts.every(
    ({ snrDb, text }) => snrDb >= FLAWLESS_SNR_DB && text.length === bursts[0].text.length && !text.includes('?'),
  );
  return isFlawless ? { result: 'fail', measured } : unknown(measured, 'They may have been damaged on the way.');
}

/** Takes every burst and span of a recording, and each transmission while its audio can be had. */
export class Verifier {
  /** By channel: the bursts that were read, and the starts of all that sounded like one. */
  private readonly signals = new Map<number, { read: BurstEvent[]; sounded: number[] }>();

  hear(event: BurstEvent | SpanEvent, channel: number): void {
    const signals = this.signals.get(channel) ?? { read: [], sounded: [] };
    this.signals.set(channel, signals);
    if (event.type === 'burst') signals.read.push(event);
    else if (event.kind === 'burst' && event.edge === 'start') signals.sounded.push(event.at);
  }

  /** The audio is measured now. The bursts are counted when the checks are asked for, once all have been heard. */
  examine({ transmission, audio }: TransmissionWithAudio): PendingChecks {
    if (transmission.bursts.length === 0) return () => [];
    const kept = audio();
    const sound = new TransmissionSound(kept, transmission);
    const { endsInSilence, end } = sound;
    const identical = agreement(burstsOf(transmission, 'header'));
    const headerOn = [
      { id: 'headers-identical', name: 'Headers agree', limit: 'identical', paragraph: '11.31(c)', ...identical },
      pausesCheck(transmission, 'header'),
      ...fieldChecks(transmission),
      silenceCheck(transmission, sound, 'header'),
      ...attentionChecks(transmission, sound),
      messageCheck(transmission),
      silenceCheck(transmission, sound, 'eom'),
    ];
    const eomOn = [pausesCheck(transmission, 'eom'), spurCheck(sound, kept.rate)];
    const ofBursts = burstChecks(transmission, (burst) => sound.bytesOf(burst));
    return this.counting(transmission, ofBursts, headerOn, eomOn, endsInSilence ? end : undefined);
  }

  /** Apart from `examine`, so that what it returns holds on to no audio. */
  private counting(
    heard: AnalyzedTransmission,
    ofBursts: Check[],
    headerOn: Check[],
    eomOn: Check[],
    silentAt?: number,
  ): PendingChecks {
    const rule = { limit: String(BURSTS), paragraph: '11.31(c)' };
    return (seconds) => [
      ...ofBursts,
      { id: 'header-bursts', name: 'Header bursts', ...rule, ...this.count(heard, 'header', seconds) },
      ...headerOn,
      {
        id: 'eom-bursts',
        name: 'EOM bursts',
        ...rule,
        ...(heard.eom ? this.count(heard, 'eom', seconds) : this.noEom(heard, silentAt)),
      },
      ...eomOn,
    ];
  }

  private count(heard: AnalyzedTransmission, kind: BurstEvent['kind'], seconds: number): Outcome {
    const own = burstsOf(heard, kind);
    if (own.length === 0) return { ...unknown('0', MAY_BE_LOST), value: 0 };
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
    const hasHole = own
      .slice(1)
      .some((burst, i) => burst.at - endOf(own[i]) > last.seconds + 2 * (PAUSE_SECONDS - PAUSE_TOLERANCE_SECONDS));
    const areWhole = own.every(({ text }) => text === last.text);
    const startsInBurst = startsLate(own[0]) && own[0].preambleBytes < PREAMBLE_BYTES;
    const stopsInBurst = seconds - endOf(last) < EDIT_SECONDS && own.length === 1;
    const isCutOff = startsInBurst || stopsInBurst || mayBeCutOff(own[0].at) || mayBeCutOff(seconds - endOf(last));
    const mayBeLost = hasUnread || hasHole || (isCutOff && value < BURSTS);
    if (mayBeLost || !areWhole || !isClear(heard.bursts)) return { ...counted, result: 'unknown', note: MAY_BE_LOST };
    return {
      result: 'fail',
      ...counted,
      note: value < BURSTS ? 'Make sure that the recording holds the whole alert.' : undefined,
    };
  }

  /** `silentAt` is where the transmission's audio ends, if it does so in silence. */
  private noEom(heard: AnalyzedTransmission, silentAt?: number): Outcome {
    const { sounded } = this.signals.get(heard.channel)!;
    const hasUnread = sounded.some((at) => at > endOf(heard.bursts.at(-1)!) && at < (silentAt ?? 0) - PAUSE_SECONDS);
    if (silentAt === undefined || hasUnread || !isClear(heard.bursts)) {
      return { ...unknown('0', MAY_BE_LOST), value: 0 };
    }
    return { result: 'fail', measured: '0', value: 0, note: 'Make sure that the recording holds the whole alert.' };
  }
}
