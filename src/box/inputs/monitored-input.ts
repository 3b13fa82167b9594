// One monitored input: what it hears goes to the station, and its faults become alarms.
import type { Config } from '../../config/config.js';
import type { InputListener } from '../../devices/ports.js';
import type { AttentionEvent, HeaderEvent } from '../../modem/events.js';
import { isFarBelow } from '../../modem/level.js';
import { parseHeader } from '../../same/header.js';
import { SECOND_MS } from '../../same/time.js';
import type { Dispatcher } from '../dispatcher.js';
import type { InputStatus } from '../operator/messages.js';
import type { RecordKeeper } from '../records/record-keeper.js';
import type { Copy, CopyOrigin } from '../../message/copy.js';
import { InputDecoder, type InputDecoderHost, type OpenedMessage } from '../../message/input-decoder.js';
import { UnclosedMessages } from '../../message/unclosed-messages.js';
import { raised } from '../../station/alarms.js';
import { isReception } from '../../station/alert.js';
import type { Entry } from '../../station/entries.js';
import { SIMULTANEOUS_MS } from './crosstalk.js';
import { LevelWatch, NO_LEVEL_DBFS } from './level-watch.js';
import { type HeardAudio, StrayTones } from './stray-tones.js';

/** Long enough for the receiver to give up on a header whose other bursts never came. */
const SETTLE_SECONDS = 20;

export class MonitoredInput implements InputListener {
  readonly name: string;
  readonly taps = new Set<(samples: Float32Array, rate: number) => void>();
  readonly watch: LevelWatch;
  isUp = false;
  private readonly role: { airMonitor?: true };
  private readonly unclosed = new UnclosedMessages();
  private decoder?: InputDecoder;
  private strays?: StrayTones;
  private quietSeconds = Infinity;
  /** Silence that was passed over without being decoded. */
  private skippedSeconds = 0;

  /** An air monitor's `messages` go to be proofs, and never among those that may air. */
  constructor(
    { name, silenceMs, airMonitor }: Config['inputs'][number],
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'now' | 'log' | 'setAlarm' | 'settle'>,
    private readonly records: Pick<RecordKeeper, 'newId' | 'recording'>,
    private readonly config: () => Config,
    private readonly messages: { open(origin: CopyOrigin): Copy },
    recent: Entry[],
    private readonly allInputs: () => MonitoredInput[],
  ) {
    this.name = name;
    this.role = airMonitor ? { airMonitor: true } : {};
    this.watch = new LevelWatch(silenceMs, (fault, reason) => dispatcher.setAlarm(fault, name, reason));
    for (const entry of recent) this.replay(entry);
  }

  /** Whether more audio, even silence, could still change anything. */
  get isBusy(): boolean {
    return this.quietSeconds < SETTLE_SECONDS || this.isFollowing;
  }

  /** A message has begun, and has not been heard to its end. */
  get isFollowing(): boolean {
    return Boolean(this.decoder?.isFollowing || this.strays?.isRecording);
  }

  get status(): InputStatus {
    const { name, isUp: up, watch, role } = this;
    const lamps = (up && this.decoder?.lamps) || { header: false, tone: false };
    return { name, up, levelDbfs: up ? watch.levelDbfs : NO_LEVEL_DBFS, audio: up && watch.sounds, ...lamps, ...role };
  }

  samples(samples: Float32Array, rate: number): void {
    this.quietSeconds = 0;
    this.decoder ??= this.newDecoder(rate);
    this.decode(this.decoder, samples);
    this.watch.push(samples, rate);
    for (const tap of this.taps) tap(samples, rate);
  }

  /** A stretch of a rehearsal with nothing to decode. */
  silence(seconds: number): void {
    if (this.decoder && this.isBusy) {
      this.decode(this.decoder, new Float32Array(Math.round(seconds * this.decoder.rate)));
    } else this.skippedSeconds += seconds;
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
    this.strays?.endAt(-Infinity);
    this.strays?.record();
  }

  private decode(decoder: InputDecoder, samples: Float32Array): void {
    for (let start = 0; start < samples.length; start += decoder.rate) {
      decoder.push(samples.subarray(start, start + decoder.rate));
      this.strays?.record();
    }
  }

  private newDecoder(rate: number): InputDecoder {
    const host: InputDecoderHost = {
      header: (event) => this.open(event, rate),
      repeat: (event) => {
        this.logHeader(event);
        this.dispatcher.settle();
      },
      signal: (event, alert) => {
        this.dispatcher.log({ ...event, at: this.placed(event.at), alert, input: this.name });
        this.strays?.signal(event);
      },
    };
    const decoder = new InputDecoder(rate, host, this.unclosed);
    this.strays = new StrayTones(decoder.buffer, this.unclosed, (tone, burst) => this.strayTone(tone, rate, burst));
    return decoder;
  }

  /** It has just carried a tone of its own, so much louder that this one is its crosstalk. */
  private drowns(tone: AttentionEvent): boolean {
    const hasHadTone = this.strays?.hasHadToneWithin(SIMULTANEOUS_MS / SECOND_MS) ?? false;
    return hasHadTone && isFarBelow(tone.levelDbfs, this.watch.levelDbfs);
  }

  /** An air monitor brings no alerts to lose. What it should have carried is awaited, and has its own alarms. */
  private strayTone(tone: AttentionEvent, rate: number, loneBurst?: string): HeardAudio | undefined {
    const isCrosstalk = this.allInputs().some((other) => other !== this && other.drowns(tone));
    if (this.role.airMonitor || isCrosstalk) return undefined;
    const id = this.records.newId(this.dispatcher.now());
    const heard = this.records.recording(id, 'heard', rate);
    if (!loneBurst) {
      this.raiseMissedHeader(id, tone, 'no header');
      return heard;
    }
    // That alert may yet be validated, here or on another source, so it is judged once its message is over.
    const close = (): void => {
      heard.close();
      const copies = this.dispatcher.situation.state.copies.get(loneBurst)?.alert.copies ?? [];
      const isValidated = copies.some(({ arrival }) => isReception(arrival));
      if (!isValidated) this.raiseMissedHeader(id, tone, 'only one burst of a header');
    };
    return { write: heard.write, close };
  }

  private raiseMissedHeader(alert: string, { kind, seconds }: AttentionEvent, lack: string): void {
    const { dispatcher, name: input } = this;
    const signal = `${Math.round(seconds)} s of ${kind === 'nws' ? 'the 1050 Hz tone' : 'attention signal'}`;
    const reason = `${input} carried ${signal} with ${lack}, so an alert may have been lost`;
    dispatcher.log({ ...raised('missed-header', input, reason), alert, input });
    dispatcher.settle();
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
    const alert = this.records.newId(dispatcher.now());
    dispatcher.log({ ...event, at: this.placed(event.at), alert, input, ...this.role });
    return alert;
  }

  private open(event: HeaderEvent, rate: number): OpenedMessage {
    const { dispatcher, name: input } = this;
    const alert = this.logHeader(event);
    const { sender } = parseHeader(event.header);
    const { levelDbfs: headerDbfs, snrDb } = event;
    const copy = this.messages.open({ id: alert, input, source: 'radio', sender, headerDbfs, snrDb });
    this.strays?.header(event, copy);
    dispatcher.settle();
    const { air, station } = this.config();
    return {
      copy,
      isUntimely: dispatcher.situation.state.copies.get(alert)?.cameInTime === false,
      heard: this.records.recording(alert, 'heard', rate),
      levelDbfs: air.levelDbfs,
      limitSeconds: station.voiceLimitMs / SECOND_MS,
    };
  }
}
