// One monitored input: what it hears goes to the station, and its faults become alarms.
import type { InputListener } from '../../devices/ports.js';
import type { HeaderEvent } from '../../modem/events.js';
import { SECOND_MS } from '../../same/time.js';
import type { VoiceStore } from '../air/voice-store.js';
import type { Dispatcher } from '../dispatcher.js';
import type { InputStatus } from '../operator/messages.js';
import type { AirMonitors } from '../proof/air-monitors.js';
import type { CopyOrigin } from '../../message/copy.js';
import { InputDecoder, type InputDecoderHost, type OpenedMessage } from '../../message/input-decoder.js';
import { UnclosedMessages } from '../../message/unclosed-messages.js';
import type { Entry } from '../../station/entries.js';
import { LevelWatch, NO_LEVEL_DBFS } from './level-watch.js';

/** Long enough for the receiver to give up on a header whose other bursts never came. */
const SETTLE_SECONDS = 20;

export class MonitoredInput implements InputListener {
  readonly taps = new Set<(samples: Float32Array, rate: number) => void>();
  readonly watch: LevelWatch;
  isUp = false;
  private readonly unclosed = new UnclosedMessages();
  private decoder?: InputDecoder;
  private quietSeconds = Infinity;
  /** Silence that was passed over without being decoded. */
  private skippedSeconds = 0;

  constructor(
    readonly name: string,
    silenceMs: number,
    private readonly dispatcher: Dispatcher,
    private readonly voices: VoiceStore,
    recent: Entry[],
    /** Given only to an air monitor. Its messages go there, and never among those that may air. */
    private readonly airMonitors?: AirMonitors,
  ) {
    this.watch = new LevelWatch(silenceMs, (fault, reason) => dispatcher.setAlarm(fault, name, reason));
    for (const entry of recent) this.replay(entry);
  }

  /** Whether more audio, even silence, could still change anything. */
  get isBusy(): boolean {
    return this.quietSeconds < SETTLE_SECONDS || (this.decoder?.isFollowing ?? false);
  }

  get status(): InputStatus {
    const { name, isUp: up, watch } = this;
    const lamps = (up && this.decoder?.lamps) || { header: false, tone: false };
    const role = this.airMonitors && { airMonitor: true };
    return { name, up, levelDbfs: up ? watch.levelDbfs : NO_LEVEL_DBFS, audio: up && watch.sounds, ...lamps, ...role };
  }

  samples(samples: Float32Array, rate: number): void {
    this.quietSeconds = 0;
    this.decoder ??= this.newDecoder(rate);
    this.decoder.push(samples);
    this.watch.push(samples, rate);
    for (const tap of this.taps) tap(samples, rate);
  }

  /** A stretch of a rehearsal with nothing to play. */
  silence(seconds: number): void {
    if (this.decoder && this.isBusy) this.decoder.push(new Float32Array(Math.round(seconds * this.decoder.rate)));
    else this.skippedSeconds += seconds;
    this.quietSeconds += seconds;
  }

  up(unsteady = false): void {
    this.isUp = true;
    if (!unsteady) this.dispatcher.setAlarm('input-down', this.name, undefined, 'audio is flowing again');
  }

  down(reason: string): void {
    this.isUp = false;
    this.dispatcher.setAlarm('input-down', this.name, reason);
    this.interrupt();
  }

  lostSamples(isLong = false): void {
    this.watch.lostSamples();
    if (isLong) this.interrupt();
  }

  interrupt(): void {
    this.decoder?.interrupt();
  }

  private newDecoder(rate: number): InputDecoder {
    const host: InputDecoderHost = {
      header: (event) => this.open(event, rate),
      repeat: (event) => {
        this.logHeader(event);
        this.dispatcher.settle();
      },
      signal: (event, alert) => this.dispatcher.log({ ...event, at: this.placed(event.at), alert, input: this.name }),
    };
    return new InputDecoder(rate, host, this.unclosed);
  }

  /** A message that began before a restart may still be going on. */
  private replay(entry: Entry): void {
    const isOurs = 'input' in entry && entry.input === this.name;
    if (!isOurs) return;
    if (entry.type === 'eom') this.unclosed.eom({ levelDbfs: entry.levelDbfs ?? Infinity });
    if (entry.type !== 'header' || entry.validation === 'unverified') return;
    const at = (Date.parse(entry.time) - this.dispatcher.now()) / SECOND_MS;
    this.unclosed.header({ ...entry, at });
  }

  private placed(at: number): number {
    return Math.round((at + this.skippedSeconds) * SECOND_MS) / SECOND_MS;
  }

  /** Gives the id of this copy. */
  private logHeader(event: HeaderEvent): string {
    const { dispatcher, name: input } = this;
    const alert = dispatcher.records.newId(dispatcher.now());
    const role = this.airMonitors && { airMonitor: true as const };
    dispatcher.station.heard({ ...event, at: this.placed(event.at), alert, input, ...role }, dispatcher.now());
    return alert;
  }

  private open(event: HeaderEvent, rate: number): OpenedMessage {
    const { dispatcher, name: input } = this;
    const alert = this.logHeader(event);
    const origin: CopyOrigin = { id: alert, input, source: 'radio', headerDbfs: event.levelDbfs, snrDb: event.snrDb };
    const copy = (this.airMonitors ?? this.voices).open(origin);
    dispatcher.settle();
    const { air, station } = dispatcher.config;
    return {
      copy,
      heard: dispatcher.records.recording(alert, 'heard', rate),
      levelDbfs: air.levelDbfs,
      limitSeconds: station.voiceLimitMs / SECOND_MS,
    };
  }
}
