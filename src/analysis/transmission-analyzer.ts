import { concat, type Samples, toFloat } from '../audio/pcm.js';
import type { AttentionEvent, BurstEvent } from '../modem/events.js';
import { disagreements, findingsOf } from '../modem/findings.js';
import { type HeardTransmission, type MeasuredTone, speedOf } from '../modem/limits.js';
import { ATTENTION_HZ } from '../modem/signal.js';
import { keyingTones, measureTones, rippleDb, type Stretch, voiceIn } from './measure.js';
import { endOf, type EventGroup, EventGrouper, type GroupMember } from './event-grouper.js';

/** No event is reported later than this after it began. */
const LOOK_BACK_SECONDS = 60;
/** Enough to measure a tone when it is reported. */
const TONE_LOOK_BACK_SECONDS = 30;
const MARGIN_SECONDS = 0.5;
/** The audio kept of an alert with no EOM: the longest header, attention signal and message. */
const UNENDED_SECONDS = 180;
const TONE_SAMPLE_SECONDS = 25;
const TONE_EDGE_SECONDS = 0.25;

export interface AnnotatedBurst extends BurstEvent {
  /** The silence since the burst before it, if that was of the same kind. */
  pauseSeconds?: number;
  /** The places in `text`, from 0, at which it differs from the header. */
  disagreements: number[];
}

export interface AnalyzedTransmission extends HeardTransmission, Stretch {
  type: 'transmission';
  /** Counted from 1. */
  channel: number;
  bursts: AnnotatedBurst[];
  voice?: Stretch;
  /** Departures from Part 11 and faults of the signal, as sentences. */
  findings: string[];
}

/** A transmission with its audio, which starts `at` seconds into the recording. */
export interface TransmissionWithAudio {
  transmission: AnalyzedTransmission;
  audio(): { samples: Float32Array; rate: number; at: number };
}

/** The same, with its times counted from `origin` seconds into the recording. */
export function countedFrom(origin: number, { transmission, audio }: TransmissionWithAudio): TransmissionWithAudio {
  const moved = <T extends { at: number }>(part: T): T => ({ ...part, at: Math.max(0, part.at - origin) });
  const { header, attention, voice, eom, bursts } = transmission;
  return {
    transmission: {
      ...moved(transmission),
      header: header && moved(header),
      attention: attention && moved(attention),
      voice: voice && moved(voice),
      eom: eom && moved(eom),
      bursts: bursts.map(moved),
    },
    audio: () => moved(audio()),
  };
}

function annotate({ bursts, header }: HeardTransmission): AnnotatedBurst[] {
  return bursts.map((burst, i) => ({
    ...burst,
    pauseSeconds: bursts[i - 1]?.kind === burst.kind ? burst.at - endOf(bursts[i - 1]) : undefined,
    disagreements: burst.kind === 'header' && header ? disagreements(burst, header.header) : [],
  }));
}

/** Keeps a channel's recent audio, addressed by seconds from the start of the recording. */
class AudioHistory {
  private readonly blocks: Samples[] = [];
  private firstSample = 0;

  constructor(private readonly rate: number) {}

  push(samples: Samples): void {
    this.blocks.push(samples.slice());
  }

  forgetBefore(seconds: number): void {
    while (this.blocks.length > 0 && this.firstSample + this.blocks[0].length <= seconds * this.rate) {
      this.firstSample += this.blocks.shift()!.length;
    }
  }

  /** As much of that stretch as is held. */
  cut(fromSeconds: number, toSeconds: number): Float32Array {
    const parts: Float32Array[] = [];
    let start = this.firstSample;
    for (const block of this.blocks) {
      const from = Math.max(0, Math.round(fromSeconds * this.rate) - start);
      const to = Math.max(0, Math.round(toSeconds * this.rate) - start);
      parts.push(toFloat(block.subarray(from, to)));
      start += block.length;
    }
    return concat(parts);
  }
}

/** Follows one channel, and describes each transmission on it once that has ended. */
export class TransmissionAnalyzer {
  private readonly grouper = new EventGrouper();
  private readonly history: AudioHistory;
  private readonly ended: EventGroup[] = [];
  /** Of the latest burst. A tone that follows it is also looked for where that puts it. */
  private speed = 1;

  /** Without `keepAudio` only half a minute is held, so transmissions come without audio and `voice`. */
  constructor(
    private readonly rate: number,
    private readonly channel: number,
    private readonly keepAudio: boolean,
  ) {
    this.history = new AudioHistory(rate);
  }

  /** `now` is the time up to which events have been added. Audio that no transmission can need any more is dropped. */
  hear(samples: Samples, now: number): void {
    const openSince = Math.min(this.grouper.openSince, ...this.ended.map(({ at }) => at));
    const transmissionsFrom = Math.min(now - LOOK_BACK_SECONDS, openSince - MARGIN_SECONDS);
    this.history.forgetBefore(this.keepAudio ? transmissionsFrom : now - TONE_LOOK_BACK_SECONDS);
    this.history.push(samples);
  }

  add({ event, repeat }: GroupMember): void {
    if (event.type === 'burst') this.speed = speedOf([event]) ?? 1;
    this.grouper.add({ event: this.measured(event), repeat });
  }

  /** Their audio can be had until `hear` is next called. */
  takeEnded(now: number): TransmissionWithAudio[] {
    this.ended.push(...this.grouper.takeEnded(now));
    // The margin after the EOM is waited for, or its length would depend on how the audio was cut into blocks.
    const isWhole = ({ end }: EventGroup): boolean => !this.keepAudio || now >= end + MARGIN_SECONDS;
    const waitingFrom = this.ended.findIndex((group) => !isWhole(group));
    return this.ended.splice(0, waitingFrom < 0 ? Infinity : waitingFrom).map((group) => this.analyze(group));
  }

  private measured(event: GroupMember['event']): GroupMember['event'] {
    if (event.type === 'attention') return this.measuredTone(event);
    if (event.type !== 'burst') return event;
    const samples = this.history.cut(event.at, endOf(event));
    const tones = keyingTones(samples, this.rate, (event.markHz + event.spaceHz) / 2);
    return { ...event, ...tones, rippleDb: rippleDb(samples, this.rate / event.baud) };
  }

  private measuredTone(tone: AttentionEvent): MeasuredTone {
    const end = endOf(tone) - TONE_EDGE_SECONDS;
    const samples = this.history.cut(Math.max(tone.at + TONE_EDGE_SECONDS, end - TONE_SAMPLE_SECONDS), end);
    const isCutOff = this.history.cut(endOf(tone) + TONE_EDGE_SECONDS, Infinity).length === 0 || undefined;
    if (samples.length < this.rate) return { ...tone, isCutOff };
    return { ...tone, isCutOff, ...measureTones(samples, this.rate, ATTENTION_HZ[tone.kind], this.speed) };
  }

  private analyze(group: EventGroup): TransmissionWithAudio {
    const { rate, history, channel } = this;
    const { at, header, attention, eom } = group;
    const end = header && !eom ? Math.min(group.limit, Math.max(group.end, at + UNENDED_SECONDS)) : group.end;

    const before = attention ?? group.bursts.findLast(({ kind }) => kind === 'header');
    const voice =
      this.keepAudio && header && before
        ? voiceIn(history.cut(endOf(before), eom?.at ?? end), endOf(before), rate, header)
        : undefined;

    const heard = { header, attention, voice, eom, bursts: annotate(group) };
    const seconds = Math.max(group.end, voice ? voice.at + voice.seconds : 0) - at;
    const from = Math.max(0, at - MARGIN_SECONDS);
    return {
      transmission: { type: 'transmission', channel, at, seconds, ...heard, findings: findingsOf(heard) },
      audio: () => ({ samples: history.cut(from, Math.min(group.limit, end + MARGIN_SECONDS)), rate, at: from }),
    };
  }
}
