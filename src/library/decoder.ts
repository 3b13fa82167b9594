// Samples to the library's events.
import { TransmissionAnalyzer } from '../analysis/transmission-analyzer.js';
import type { Samples } from '../audio/pcm.js';
import { checkRate } from '../modem/encoder.js';
import type { DecoderEvent } from '../modem/events.js';
import { type ChannelEvent, isDecoderEvent, MultichannelReceiver } from '../modem/multichannel.js';
import { checkSamples, optionsOf } from './arguments.js';

/** `channel` counts from 1. */
export type DecodedEvent = DecoderEvent & { channel: number };

/** Once a transmission has ended. */
export interface TransmissionEvent {
  type: 'transmission';
  channel: number;
  at: number;
  seconds: number;
  /** Absent if none was read. */
  header?: string;
  /** Departures from Part 11 and faults of the signal, as sentences. Empty if there are none. */
  findings: string[];
}

/** Only a program that asks for findings has to expect their event. */
export type Heard<Findings extends boolean> = Findings extends true ? DecodedEvent | TransmissionEvent : DecodedEvent;

export interface DecoderOptions<Findings extends boolean = boolean> {
  /** Also give a `transmission` event at the end of each. */
  findings?: Findings;
}

/** Decodes every channel of some audio, or only `channel`. */
export class ChannelDecoder<Findings extends boolean> {
  private readonly receiver: MultichannelReceiver;
  private readonly analyzers = new Map<number, TransmissionAnalyzer>();

  constructor(rate: number, channels: number, { channel, findings }: DecoderOptions<Findings> & { channel?: number }) {
    this.receiver = new MultichannelReceiver(rate, channels, channel);
    if (!findings) return;
    for (const number of this.receiver.numbers) {
      this.analyzers.set(number, new TransmissionAnalyzer(rate, number, false));
    }
  }

  push(block: Samples[]): Heard<Findings>[] {
    const { receiver } = this;
    this.analyzers.forEach((analyzer, number) => analyzer.hear(block[number - 1], receiver.settledSeconds));
    return this.report(receiver.push(block), receiver.settledSeconds);
  }

  flush(): Heard<Findings>[] {
    return this.report(this.receiver.flush(), Infinity);
  }

  private report(events: ChannelEvent[], settledSeconds: number): Heard<Findings>[] {
    const heard: Heard<true>[] = [];
    for (const { event, channel, repeat } of events) {
      if (event.type === 'span') continue;
      this.analyzers.get(channel)?.add({ event, repeat });
      // What this event ends comes ahead of it.
      if (isDecoderEvent(event) && !repeat) heard.push(...this.endedBy(event.at), { ...event, channel });
    }
    heard.push(...this.endedBy(settledSeconds));
    return heard as Heard<Findings>[];
  }

  private endedBy(now: number): TransmissionEvent[] {
    const ended = [...this.analyzers.values()].flatMap((analyzer) => analyzer.takeEnded(now));
    return ended.map(({ transmission: { type, channel, at, seconds, header, findings } }) => {
      return { type, channel, at, seconds, header: header?.header, findings };
    });
  }
}

/** Decodes mono samples that come piece by piece, as from a sound card or a software radio. */
export class Decoder<Findings extends boolean = false> {
  readonly #decoder: ChannelDecoder<Findings>;

  constructor(rate: number, options?: DecoderOptions<Findings>) {
    const { findings } = optionsOf(options);
    checkRate(rate);
    this.#decoder = new ChannelDecoder(rate, 1, { findings });
  }

  push(samples: Samples): Heard<Findings>[] {
    checkSamples(samples);
    return this.#decoder.push([samples]);
  }

  /** Call once, when the audio has ended. */
  flush(): Heard<Findings>[] {
    return this.#decoder.flush();
  }
}
