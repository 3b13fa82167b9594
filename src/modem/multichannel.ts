// Decodes a recording's channels apart and tells which events repeat another channel's. The rules:
// 1. Headers are one transmission if they overlap in time and read the same, or if one is a garbled copy of the other.
//    The better validation wins, so a header that is not valid waits until no channel can better it.
// 2. Tones and EOMs that are close in time are one, unless their channels are carrying different headers.
// 3. Channels are compared only at fixed steps of audio, so the result does not depend on how the input is cut up.
import type { DecoderEvent, HeaderEvent, ReceiverEvent } from './events.js';
import { Receiver } from './receiver.js';
import { BURSTS, burstSeconds, MAX_RATE, MIN_RATE } from './signal.js';

const STEP_SECONDS = 0.25;
const LONGEST_PAUSE_SECONDS = 2.5;
/** How long after the last possible burst a receiver may still give its verdict. */
const VERDICT_SECONDS = 6;
/** One channel may hear only the first EOM burst, and another only the last. */
const EOM_SPREAD_SECONDS = 6;
const MEMORY_SECONDS = 120;
const GARBLED_SHARE = 0.25;
const RANKS = { unverified: 0, recovered: 1, valid: 2 };

export interface ChannelEvent {
  event: ReceiverEvent;
  /** Counted from 1. */
  channel: number;
  /** Another channel gave this event, as well or better. */
  repeat: boolean;
}

interface QueuedEvent extends ChannelEvent {
  arrival: number;
  release: number;
  /** Shared by the events of one transmission, on whichever channel. Absent if this channel heard no header. */
  alert?: object;
}

function headerSeconds({ header }: HeaderEvent): number {
  return BURSTS * (burstSeconds(header.length) + LONGEST_PAUSE_SECONDS);
}

function isGarbledCopy(copy: HeaderEvent, original: HeaderEvent): boolean {
  if (copy.validation !== 'unverified') return false;
  const wrong = [...copy.header].filter((character, i) => character !== original.header[i]).length;
  return copy.problems.length > 0 || wrong <= GARBLED_SHARE * copy.header.length;
}

function isSameEvent(earlier: QueuedEvent, later: QueuedEvent): boolean {
  const a = earlier.event;
  const b = later.event;
  const apart = Math.abs(a.at - b.at);
  if (a.type === 'header' && b.type === 'header') {
    const overlap = apart < Math.max(headerSeconds(a), headerSeconds(b));
    const readAlike = a.header === b.header || isGarbledCopy(a, b) || isGarbledCopy(b, a);
    return overlap && readAlike;
  }
  const bothHaveHeaders = earlier.alert !== undefined && later.alert !== undefined;
  const ofTwoAlerts = bothHaveHeaders && earlier.alert !== later.alert;
  if (a.type !== b.type || ofTwoAlerts) return false;
  if (a.type === 'attention' && b.type === 'attention') {
    return a.kind === b.kind && apart < Math.max(a.seconds, b.seconds);
  }
  return apart < EOM_SPREAD_SECONDS || bothHaveHeaders;
}

function isBetter(a: ReceiverEvent, b: ReceiverEvent): boolean {
  if (a.type === 'header' && b.type === 'header') {
    return (RANKS[a.validation] - RANKS[b.validation] || a.snrDb - b.snrDb) > 0;
  }
  if (a.type === 'attention' && b.type === 'attention') return a.seconds > b.seconds;
  return a.at < b.at;
}

export function isDecoderEvent(event: ReceiverEvent): event is DecoderEvent {
  return event.type !== 'burst' && event.type !== 'span';
}

export class MultichannelReceiver {
  /** The channels that are decoded, counted from 1. */
  readonly numbers: number[];
  private readonly receivers: Receiver[];
  private readonly stepSamples: number;
  private readonly unsorted: ReceiverEvent[][];
  private readonly alerts: (object | undefined)[] = [];
  private readonly queue: QueuedEvent[] = [];
  private recent: QueuedEvent[] = [];
  private position = 0;

  constructor(
    private readonly rate: number,
    channels: number,
    only?: number,
  ) {
    if (!(rate >= MIN_RATE && rate <= MAX_RATE)) {
      throw new Error(
        `its rate is ${rate} Hz, outside ${MIN_RATE} to ${MAX_RATE}. Resample it, or if its label is wrong give the true rate with --rate`,
      );
    }
    const all = Array.from({ length: channels }, (_, index) => index + 1);
    this.numbers = all.filter((number) => number === (only ?? number));
    if (this.numbers.length === 0) throw new Error(`it has no channel ${only}, only ${channels}`);
    this.receivers = this.numbers.map(() => new Receiver(rate));
    this.unsorted = this.receivers.map(() => []);
    this.stepSamples = Math.round(STEP_SECONDS * rate);
  }

  /** Whatever the receivers reported before this many seconds of audio has been given out. */
  get settledSeconds(): number {
    return this.queue[0]?.arrival ?? this.position / this.rate - STEP_SECONDS;
  }

  /** Takes one array for each channel of the recording. Spans are given out at once; other events keep their order. */
  push(all: readonly (Float32Array | Int16Array)[]): ChannelEvent[] {
    const block = this.numbers.map((number) => all[number - 1]);
    if (this.receivers.length === 1) {
      this.position += block[0].length;
      return this.receivers[0].push(block[0]).map((event) => ({ event, channel: this.numbers[0], repeat: false }));
    }
    const output: ChannelEvent[] = [];
    for (let start = 0; start < block[0].length;) {
      const end = Math.min(block[0].length, start + this.stepSamples - (this.position % this.stepSamples));
      this.receivers.forEach((receiver, index) =>
        this.unsorted[index].push(...receiver.push(block[index].subarray(start, end))),
      );
      this.position += end - start;
      start = end;
      if (this.position % this.stepSamples === 0) output.push(...this.step(this.position / this.rate));
    }
    return output;
  }

  flush(): ChannelEvent[] {
    this.receivers.forEach((receiver, index) => this.unsorted[index].push(...receiver.flush()));
    return this.step(Infinity);
  }

  private step(until: number): ChannelEvent[] {
    const now = this.position / this.rate;
    const output: ChannelEvent[] = [];
    if (this.recent[0]?.arrival < now - MEMORY_SECONDS) {
      this.recent = this.recent.filter(({ arrival }) => arrival >= now - MEMORY_SECONDS);
    }
    this.unsorted.forEach((events, index) => {
      for (const event of events.splice(0)) {
        const channel = this.numbers[index];
        const entry: QueuedEvent = {
          event,
          channel,
          repeat: false,
          arrival: now,
          release: now,
          alert: this.alerts[channel - 1],
        };
        if (isDecoderEvent(event)) this.compare(entry);
        if (event.type === 'span') output.push(entry);
        else this.queue.push(entry);
      }
    });
    const isDue = ({ repeat, release }: QueuedEvent): boolean => repeat || release <= until;
    while (this.queue.length > 0 && isDue(this.queue[0])) output.push(this.queue.shift()!);
    return output;
  }

  private compare(entry: QueuedEvent): void {
    const { event, channel } = entry;
    const rival = this.recent.findLast(
      (other) => !other.repeat && other.channel !== channel && isSameEvent(other, entry),
    );
    if (rival) {
      const displacesRival = this.queue.includes(rival) && isBetter(event, rival.event);
      if (displacesRival) rival.repeat = true;
      else entry.repeat = true;
    }
    if (event.type === 'header') {
      entry.alert = rival?.alert ?? {};
      this.alerts[channel - 1] = entry.alert;
      if (event.validation !== 'valid') entry.release = event.at + headerSeconds(event) + VERDICT_SECONDS;
      // However late it comes, a better validation is never hidden behind a worse one.
      if (rival?.event.type === 'header' && RANKS[event.validation] > RANKS[rival.event.validation]) {
        entry.repeat = false;
      }
    }
    if (event.type === 'eom') this.alerts[channel - 1] = undefined;
    this.recent.push(entry);
  }
}
