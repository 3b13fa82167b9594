// One monitored input: what it hears goes to the station, and its faults become alarms.
import type { InputListener } from '../../devices/ports.js';
import type { HeaderEvent } from '../../modem/events.js';
import { SECOND_MS } from '../../same/time.js';
import type { Voices } from '../air/voice-store.js';
import type { Core } from '../dispatcher.js';
import type { InputStatus } from '../operator/messages.js';
import { Listener, type Opened } from '../../message/input-decoder.js';
import { LevelWatch, NO_LEVEL_DBFS } from './level-watch.js';

/** Long enough for the receiver to give up on a header whose other bursts never came. */
const SETTLE_SECONDS = 20;

export class Input implements InputListener {
  readonly taps = new Set<(samples: Float32Array, rate: number) => void>();
  readonly watch: LevelWatch;
  isUp = false;
  private listener?: Listener;
  private quietSeconds = Infinity;
  /** Silence that was passed over without being decoded. */
  private skippedSeconds = 0;

  constructor(
    readonly name: string,
    silenceMs: number,
    private readonly core: Core,
    private readonly voices: Voices,
  ) {
    this.watch = new LevelWatch(silenceMs, (fault, reason) => core.setAlarm(fault, name, reason));
  }

  /** Whether more audio, even silence, could still change anything. */
  get isBusy(): boolean {
    return this.quietSeconds < SETTLE_SECONDS || (this.listener?.isFollowing ?? false);
  }

  get status(): InputStatus {
    const { name, isUp: up, watch } = this;
    const lamps = (up && this.listener?.lamps) || { header: false, tone: false };
    return { name, up, levelDbfs: up ? watch.levelDbfs : NO_LEVEL_DBFS, audio: up && watch.sounds, ...lamps };
  }

  samples(samples: Float32Array, rate: number): void {
    this.quietSeconds = 0;
    this.listener ??= new Listener(rate, {
      header: (event) => this.heard(event, rate),
      signal: (event, alert) => this.core.log({ ...event, at: this.placed(event.at), alert, input: this.name }),
    });
    this.listener.push(samples);
    this.watch.push(samples, rate);
    for (const tap of this.taps) tap(samples, rate);
  }

  /** A stretch of a rehearsal with nothing to play. */
  silence(seconds: number): void {
    if (this.listener && this.isBusy) this.listener.push(new Float32Array(Math.round(seconds * this.listener.rate)));
    else this.skippedSeconds += seconds;
    this.quietSeconds += seconds;
  }

  up(): void {
    this.isUp = true;
    this.core.setAlarm('input-down', this.name, undefined, 'audio is flowing again');
  }

  down(reason: string): void {
    this.isUp = false;
    this.core.setAlarm('input-down', this.name, reason);
    this.interrupt();
  }

  lostSamples(): void {
    this.watch.lostSamples();
  }

  interrupt(): void {
    this.listener?.interrupt();
  }

  private placed(at: number): number {
    return Math.round((at + this.skippedSeconds) * SECOND_MS) / SECOND_MS;
  }

  private heard(event: HeaderEvent, rate: number): Opened {
    const { core, name: input } = this;
    const alert = core.records.newId(core.now());
    core.station.heard({ ...event, at: this.placed(event.at), alert, input }, core.now());
    const voice = this.voices.open(alert, input);
    core.settle();
    const { air, station } = core.config;
    return {
      alert,
      voice,
      heard: core.records.recording(alert, 'heard', rate),
      levelDbfs: air.levelDbfs,
      limitSeconds: station.voiceLimitMs / SECOND_MS,
    };
  }
}
