import type { AudioSource, AudioStream } from '../audio/source.js';
import { type OpenedAudio, openAudio, type OpenOptions } from '../audio/read.js';
import { type ChannelEvent, MultichannelReceiver, isDecoderEvent } from '../modem/multichannel.js';
import type { BurstEvent, DecoderEvent, SpanEvent } from '../modem/events.js';
import type { TransmissionWithAudio, TransmissionAnalyzer } from './transmission-analyzer.js';
import type { Plot } from './plot.js';
import { hintFromBurst, misframingHint, NoBurstDiagnosis } from './hints.js';
import type { Misframing } from './misframing.js';
import { type JoinedFile, JoinedFiles, type NextFiles } from './joined-files.js';

const CUT_SHORT = 'It holds less audio than its WAV header declares, so it may have been cut short.';
const HAS_GAPS = 'A damaged part was skipped. Any alert in it is lost, and times after it are early.';

/** Holds all that the receiver listens to. */
const RECEIVER_RATE = 11_025;

/** What was wrong with a file, once it has been read. */
export function damageIn(audio: AudioStream): string[] {
  return [audio.cutShort?.() ? CUT_SHORT : [], audio.hasGaps?.() ? HAS_GAPS : []].flat();
}

export interface DecodeOptions {
  /** The rate of raw samples, or the true rate of a WAV. */
  rate?: number;
  /** Only this channel, counted from 1. */
  channel?: number;
  /** Whether to draw the spectrogram. */
  plot?: boolean;
  /** Whether `onTransmission` will ask for the audio. */
  keepAudio?: boolean;
  /** Whether `onTransmission` also gets those that another channel heard as well or better. */
  everyChannel?: boolean;
  /** The files into which a transmission may run on. Times are then counted through them, from the first. */
  nextFiles?: NextFiles;
  /** One of those files has been taken, before any event in it. */
  onJoin?(joined: JoinedFile): void;
  /** Before any event. */
  onOpen?(audio: Pick<AudioStream, 'originated'>): void;
  /** Each event as soon as it is known. `channel` is absent for mono audio. */
  onEvent?(event: DecoderEvent, channel?: number): void | Promise<void>;
  /** Each burst and span, on every channel. */
  onSignal?(event: BurstEvent | SpanEvent, channel: number): void;
  /** Each transmission once it has ended. Its audio can be had until this returns. */
  onTransmission?(analyzed: TransmissionWithAudio, channel?: number): void | Promise<void>;
  /** `fraction` is absent where the length is unknown. */
  onProgress?(seconds: number, fraction?: number): void;
}

export interface DecodeSummary extends Pick<AudioStream, 'format' | 'rate' | 'channels'> {
  seconds: number;
  /** How many events were reported. */
  heard: number;
  /** Likely reasons why the recording did not read as it should, as sentences. */
  hints: string[];
  /** How the headers were sent, if none reads but would in another framing. */
  misframing?: Misframing;
  /** The spectrogram, if asked for. */
  png?: Uint8Array;
}

/** Findings and pictures need the whole band, and events do not. */
function openingFor({ rate, onTransmission, plot }: DecodeOptions): OpenOptions {
  return { rate, leastRate: onTransmission || plot ? undefined : RECEIVER_RATE };
}

/** One pass over one recording. What costs time is loaded and run only if the options need it. */
class DecodePass {
  private readonly receiver: MultichannelReceiver;
  private readonly diagnosis: NoBurstDiagnosis;
  private readonly analyzers = new Map<number, TransmissionAnalyzer>();
  private readonly files: JoinedFiles;
  private plot?: Plot;
  private heard = 0;
  private hasHeader = false;
  private clearestBurst?: BurstEvent;

  constructor(
    private readonly audio: OpenedAudio,
    private readonly options: DecodeOptions,
  ) {
    this.receiver = new MultichannelReceiver(audio.rate, audio.channels, options.channel);
    this.diagnosis = new NoBurstDiagnosis(audio);
    this.files = new JoinedFiles(audio, { ...options, ...openingFor(options) });
  }

  async run(): Promise<DecodeSummary> {
    const { audio, options, receiver, files } = this;
    const { numbers } = receiver;
    const { format, rate, channels } = audio;
    if (options.onTransmission || options.plot) {
      const { TransmissionAnalyzer } = await import('./transmission-analyzer.js');
      const keepAudio = Boolean(options.plot || options.keepAudio);
      for (const number of numbers) this.analyzers.set(number, new TransmissionAnalyzer(rate, number, keepAudio));
    }
    if (options.plot) {
      const { Plot } = await import('./plot.js');
      this.plot = new Plot(rate, numbers);
    }

    try {
      for await (const all of files.blocks()) {
        const block = numbers.map((number) => all[number - 1]);
        this.analyzers.forEach((analyzer, number) => analyzer.hear(all[number - 1], receiver.settledSeconds));
        this.plot?.hear(block);
        if (!this.clearestBurst && !files.isPeeking) this.diagnosis.keep(block);
        await this.handle(receiver.push(all), receiver.settledSeconds);
        options.onProgress?.(files.seconds, (files.current?.audio ?? audio).progress());
      }
    } finally {
      // Also when the source fails part way, so that what was heard up to there is not lost.
      await this.handle(files.isPeeking ? [] : receiver.flush(), Infinity);
    }
    const misframing = this.hasHeader ? undefined : this.diagnosis.misframing();
    const hint = misframing ? misframingHint(misframing) : this.hint();
    return {
      format,
      rate,
      channels,
      seconds: files.seconds,
      heard: this.heard,
      hints: [hint ?? [], damageIn(audio)].flat(),
      misframing,
      png: this.plot?.png(),
    };
  }

  private async handle(events: ChannelEvent[], settledSeconds: number): Promise<void> {
    for (const each of events) this.files.note(each);
    for (const { event, channel, repeat } of events) {
      if (event.type === 'span' || event.type === 'burst') this.options.onSignal?.(event, channel);
      if (event.type === 'header') this.hasHeader = true;
      if (event.type === 'span') {
        this.diagnosis.noteSpan(event, channel);
        continue;
      }
      if (event.type === 'burst' && event.snrDb > (this.clearestBurst?.snrDb ?? -Infinity)) this.clearestBurst = event;
      this.analyzers.get(channel)?.add({ event, repeat: repeat && !this.options.everyChannel });
      if (!isDecoderEvent(event) || repeat) continue;
      await this.closeTransmissions(event.at + (event.type === 'attention' ? event.seconds : 0));
      this.heard++;
      await this.options.onEvent?.(event, this.shown(channel));
    }
    await this.closeTransmissions(settledSeconds);
  }

  private async closeTransmissions(now: number): Promise<void> {
    for (const analyzed of [...this.analyzers.values()].flatMap((analyzer) => analyzer.takeEnded(now))) {
      this.plot?.mark(analyzed);
      await this.options.onTransmission?.(analyzed, this.shown(analyzed.transmission.channel));
    }
  }

  private shown(channel: number): number | undefined {
    return this.audio.channels > 1 ? channel : undefined;
  }

  private hint(): string | undefined {
    return this.clearestBurst ? hintFromBurst(this.audio, this.clearestBurst) : this.diagnosis.hint();
  }
}

/** Decodes a whole recording as a stream, in constant memory. Throws the cause if it cannot be read. */
export async function decodeAudio(source: AudioSource, options: DecodeOptions = {}): Promise<DecodeSummary> {
  const audio = await openAudio(source, openingFor(options));
  try {
    options.onOpen?.(audio);
    return await new DecodePass(audio, options).run();
  } finally {
    await audio.close();
  }
}
