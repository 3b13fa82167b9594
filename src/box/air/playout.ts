// Puts one alert at a time on air, in the order of §11.31(c). Its rules:
//  1. `opened` is asked before the first preamble, and `closed` is told only when the last EOM has left the device.
//  2. After the headers it waits for the source to show whether a message follows, so it never gets ahead of it.
//  3. A cut drops whatever is queued, but never an EOM.
import type { Air } from '../../devices/ports.js';
import { concat } from '../../audio/pcm.js';
import { attentionSamples, burstSamples } from '../../modem/encoder.js';
import { BURSTS, EOM_TEXT, PAUSE_SECONDS } from '../../modem/signal.js';
import type { Airing } from '../../station/actions.js';
import type { CopySelector } from '../../message/copy-selector.js';
import type { StationAudio } from './station-audio.js';

/** Voice is queued this far ahead, which rides out a stall of the box's loop. */
const AHEAD_SECONDS = 3;
/** The next part must be queued by now, to follow without a gap. */
const LOW_SECONDS = 0.25;
/** Live voice that has run dry starts again only with this much in hand, so that it does not stutter. */
const CUSHION_SECONDS = 0.5;
const BREATH_SECONDS = 0.2;

export interface PlayoutListener {
  /** Whether the header may go out. */
  opened(): boolean;
  closed(result: { voice: boolean; whole: boolean }): void;
  freed(): void;
}

/** Each `yield` waits for the next tick. */
type Steps<Result = void> = Generator<void, Result>;

export class Playout {
  private steps?: Steps;
  private wasCut = false;
  private steadyMs = 0;

  constructor(
    private readonly air: Air,
    public stationAudio: StationAudio,
    private readonly listener: PlayoutListener,
  ) {}

  get busy(): boolean {
    return this.steps !== undefined;
  }

  /** `key` tells other equipment to switch to us, and gives the milliseconds that it needs. */
  start(airing: Airing, message: CopySelector, key: () => number): void {
    this.begin(this.alert(airing, message, key));
  }

  /** Only the EOM, of an alert that was left open. */
  close(airing: Airing, key: () => number): void {
    this.begin(this.owedEom(airing, key));
  }

  cut(): void {
    this.wasCut = true;
  }

  /** The output has failed, and took its queue with it. */
  abandon(): void {
    this.steps = undefined;
  }

  tick(steadyMs: number): void {
    this.steadyMs = steadyMs;
    while (this.steps?.next().done) {
      this.steps = undefined;
      this.air.release();
      this.listener.freed();
    }
  }

  private begin(steps: Steps): void {
    this.wasCut = false;
    this.steps = steps;
  }

  private *alert({ entry, codes, voice: wantsVoice, urgent }: Airing, message: CopySelector, key: () => number): Steps {
    const { stationAudio, air } = this;
    if (!codes && wantsVoice) yield* this.until(() => message.readySeconds > 0 || message.complete);
    const leadEnd = this.steadyMs + key();
    yield* this.until(() => this.steadyMs >= leadEnd);
    if (stationAudio.before && !urgent && !this.wasCut) {
      air.play(concat([stationAudio.before, this.silence(BREATH_SECONDS)]));
      yield* this.until(() => air.queuedSeconds < LOW_SECONDS);
    }
    if (this.wasCut || !this.listener.opened()) return air.discard();

    if (codes) air.play(this.bursts(entry.header));
    yield* this.until(() => !wantsVoice || message.shape !== undefined);
    const voice = wantsVoice && !this.wasCut && message.shape === 'voice';
    if (voice && codes) {
      air.play(
        concat([
          attentionSamples(
            stationAudio.attention,
            stationAudio.attentionSeconds,
            stationAudio.rate,
            stationAudio.levelDbfs,
          ),
          this.silence(BREATH_SECONDS),
        ]),
      );
    }
    if (voice) yield* this.speak(message);
    const pauseSeconds = voice && codes ? Math.max(0, PAUSE_SECONDS - message.overrunSeconds) : 0;
    if (pauseSeconds > 0) air.play(this.silence(pauseSeconds));
    yield* this.until(() => air.queuedSeconds < 2 * LOW_SECONDS);

    const whole = !this.wasCut;
    if (!whole) air.discard();
    yield* this.endOfMessage(codes, whole ? 0 : PAUSE_SECONDS);
    this.listener.closed({ voice, whole });
    if (!stationAudio.after || this.wasCut) return;
    air.play(stationAudio.after);
    yield* this.until(() => air.queuedSeconds === 0);
    air.discard();
  }

  private *owedEom({ codes }: Airing, key: () => number): Steps {
    const leadEnd = this.steadyMs + key();
    while (this.steadyMs < leadEnd) yield;
    yield* this.endOfMessage(codes, PAUSE_SECONDS);
    this.listener.closed({ voice: false, whole: false });
  }

  private *speak(message: CopySelector): Steps {
    for (; !this.wasCut; yield) {
      const { queuedSeconds } = this.air;
      const starved = queuedSeconds < LOW_SECONDS && message.readySeconds < CUSHION_SECONDS && !message.complete;
      if (!starved && message.readySeconds > 0 && queuedSeconds < AHEAD_SECONDS) {
        this.air.play(message.take(AHEAD_SECONDS));
      }
      if (message.readySeconds === 0 && message.complete) return;
    }
  }

  private *endOfMessage(codes: boolean, pauseSeconds: number): Steps {
    if (codes) this.air.play(concat([this.silence(pauseSeconds), this.bursts(EOM_TEXT)]));
    while (this.air.queuedSeconds > 0) yield;
  }

  /** Gives up at a cut. */
  private *until(condition: () => boolean): Steps {
    while (!this.wasCut && !condition()) yield;
  }

  private bursts(text: string): Float32Array {
    const withPause = [
      burstSamples(text, this.stationAudio.rate, this.stationAudio.levelDbfs),
      this.silence(PAUSE_SECONDS),
    ];
    return concat(Array.from({ length: BURSTS }, () => withPause).flat());
  }

  private silence(seconds: number): Float32Array {
    return new Float32Array(Math.round(seconds * this.stationAudio.rate));
  }
}
