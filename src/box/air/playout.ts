// Puts one alert at a time on air, in the order of §11.31(c). Its rules:
//  1. `opened` is asked before the first preamble, and `closed` is told only when the last EOM has left the device.
//  2. After the headers it waits for the source to show whether a message follows, so it never gets ahead of it.
//  3. A cut drops whatever is queued, but never an EOM.
//  4. An alert keeps the sounds and the level that it began with.
//  5. Gaps in the output that leave a header unreadable cut the alert short. An EOM so broken is sent once more.
//  6. Languages that follow the EOM air only after a message that was not cut, and give way to what is more urgent.
import { type Air, ABANDONED_SECONDS } from '../../devices/ports.js';
import { concat } from '../../audio/pcm.js';
import { attentionSamples, burstSamples } from '../../modem/encoder.js';
import { amplitudeOf } from '../../modem/level.js';
import { BURSTS, burstSeconds, EOM_TEXT, PAUSE_SECONDS } from '../../modem/signal.js';
import { SECOND_MS } from '../../same/time.js';
import type { Airing, AirResult } from '../../station/actions.js';
import type { TransmitEntry } from '../../station/entries.js';
import type { CopySelector } from '../../message/copy-selector.js';
import type { MessageAccount } from '../../same/message.js';
import type { AfterEom } from './after-eom.js';
import { BurstTrain } from './burst-train.js';
import type { StationAudio } from './station-audio.js';

/** Voice is queued this far ahead, which rides out a stall of the box's loop. */
const AHEAD_SECONDS = 3;
/** The next part must be queued by now, to follow without a gap. */
const LOW_SECONDS = 0.25;
/** Live voice that has run dry starts again only with this much in hand, so that it does not stutter. */
const CUSHION_SECONDS = 0.5;
const BREATH_SECONDS = 0.2;
/** Silence this long, for want of a tick, has cut an alert short. We know it before the output gives up on us. */
const STALL_SECONDS = ABANDONED_SECONDS - 1;
const AFTER_FIRST_EOM_SECONDS = PAUSE_SECONDS + (BURSTS - 1) * (burstSeconds(EOM_TEXT.length) + PAUSE_SECONDS);
const NO_MESSAGE: MessageAccount = { voiceSeconds: 0, copies: [], ending: 'no-message' };

export interface PlayoutListener {
  /** Whether the header may go out. */
  opened(): boolean;
  eomSent(entry: TransmitEntry, result: AirResult): void;
  closed(result: AirResult): void;
  /** We have given up the alert, with no EOM. */
  stalled(stallMs: number, heard?: AirResult): void;
  headerBroken(): void;
  freed(): void;
}

/** Each `yield` waits for the next tick. */
type Steps<Result = void> = Generator<void, Result>;

export class Playout {
  private steps?: Steps;
  private wasCut = false;
  private steadyMs = 0;
  /** As of the last tick. */
  private queuedSeconds = 0;
  /** The message that follows the headers now on air. */
  private speaking?: CopySelector;
  /** From the header until the EOM is queued. */
  private isOpen = false;
  /** All that we have ever queued. */
  private sentSeconds = 0;
  /** The header or EOM that was queued last. */
  private train?: BurstTrain;
  private afterEom?: AfterEom;
  private stationAudio: StationAudio;

  constructor(
    private readonly air: Air,
    public nextStationAudio: StationAudio,
    private readonly listener: PlayoutListener,
  ) {
    this.stationAudio = nextStationAudio;
  }

  get busy(): boolean {
    return this.steps !== undefined;
  }

  /** `key` tells other equipment to switch to us, and gives the milliseconds that it needs. */
  start(airing: Airing, selector: CopySelector, afterEom: AfterEom, key: () => number): void {
    this.begin(this.alert(airing, selector, key));
    this.afterEom = afterEom;
  }

  /** Only the EOM, of an alert that was left open. */
  close(airing: Airing, key: () => number): void {
    this.begin(this.owedEom(airing, key));
  }

  cut(): void {
    this.wasCut = true;
  }

  outputRanDry(): void {
    this.train?.gapAt(this.sentSeconds - this.air.queuedSeconds);
    if (this.isOpen && this.train?.isUnreadable) this.listener.headerBroken();
  }

  /** The output has failed, and took its queue with it. Gives what had been heard of a message. */
  abandon(unplayedSeconds = this.queuedSeconds): AirResult | undefined {
    const message = this.speaking?.account(unplayedSeconds);
    this.afterEom?.end('the output failed or was closed');
    this.steps = undefined;
    this.speaking = undefined;
    this.isOpen = false;
    return message && { voice: true, whole: false, message };
  }

  tick(steadyMs: number): void {
    const sinceMs = steadyMs - this.steadyMs;
    const hasStalled = this.isOpen && sinceMs / SECOND_MS > this.queuedSeconds + STALL_SECONDS;
    this.steadyMs = steadyMs;
    if (hasStalled) this.listener.stalled(sinceMs, this.abandon(0));
    while (this.steps?.next().done) {
      this.steps = undefined;
      this.speaking = undefined;
      this.air.release();
      this.listener.freed();
    }
    this.queuedSeconds = this.air.queuedSeconds;
  }

  private begin(steps: Steps): void {
    this.wasCut = false;
    this.train = undefined;
    this.afterEom = undefined;
    this.stationAudio = this.nextStationAudio;
    this.steps = steps;
  }

  private *alert(
    { entry, codes, voice: wantsVoice, urgent }: Airing,
    selector: CopySelector,
    key: () => number,
  ): Steps {
    const { stationAudio, air } = this;
    if (!codes && wantsVoice) yield* this.until(() => this.hasBegun(selector));
    const leadEnd = this.steadyMs + key();
    yield* this.until(() => this.steadyMs >= leadEnd);
    if (stationAudio.before && !urgent && !this.wasCut) {
      this.play(concat([stationAudio.before, this.silence(BREATH_SECONDS)]));
      yield* this.until(() => air.queuedSeconds < LOW_SECONDS);
    }
    if (this.wasCut || !this.listener.opened()) return air.discard();

    this.isOpen = true;
    if (codes) air.closeWith(this.bursts(EOM_TEXT));
    if (codes) this.playBursts(entry.header);
    yield* this.until(() => !wantsVoice || selector.shape !== undefined);
    const voice = wantsVoice && !this.wasCut && selector.shape === 'voice';
    if (voice && codes) this.play(concat([this.attention(), this.silence(BREATH_SECONDS)]));
    if (voice) yield* this.speak(selector);
    const pauseSeconds = voice && codes ? Math.max(0, PAUSE_SECONDS - selector.silenceSeconds) : 0;
    if (pauseSeconds > 0) this.play(this.silence(pauseSeconds));
    yield* this.until(() => air.queuedSeconds < 2 * LOW_SECONDS);

    const whole = !this.wasCut;
    const account = selector.account(whole ? undefined : air.queuedSeconds);
    if (!whole) air.discard();
    const result = { voice, whole, message: wantsVoice || !whole ? account : NO_MESSAGE };
    yield* this.endOfMessage(codes, whole ? 0 : PAUSE_SECONDS, () => this.listener.eomSent(entry, result));
    if (whole && wantsVoice) this.afterEom?.gather();
    this.listener.closed(result);
    if (this.afterEom) yield* this.otherLanguages(this.afterEom);
    if (!stationAudio.after || this.wasCut) return;
    this.play(stationAudio.after);
    yield* this.until(() => air.queuedSeconds === 0);
    air.discard();
  }

  private *otherLanguages(afterEom: AfterEom): Steps {
    const whyStop = (): string | undefined => afterEom.whyGiveWay() ?? (this.wasCut ? 'it was cut' : undefined);
    for (let selector = afterEom.next(); selector; selector = afterEom.next()) {
      this.play(this.silence(BREATH_SECONDS));
      const speaking = this.speak(selector);
      let isQueued = false;
      for (; !isQueued || this.air.queuedSeconds > 0; yield) {
        const why = whyStop();
        if (why) {
          afterEom.end(why);
          this.cut();
          return this.air.discard();
        }
        isQueued ||= speaking.next().done === true;
      }
      afterEom.aired(selector.account().voiceSeconds);
    }
  }

  private *owedEom({ codes }: Airing, key: () => number): Steps {
    const leadEnd = this.steadyMs + key();
    while (this.steadyMs < leadEnd) yield;
    yield* this.endOfMessage(codes, PAUSE_SECONDS);
    this.listener.closed({ voice: false, whole: false });
  }

  private hasBegun(selector: CopySelector): boolean {
    selector.advance(this.steadyMs / SECOND_MS);
    return selector.readySeconds > 0 || selector.complete;
  }

  private *speak(selector: CopySelector): Steps {
    this.speaking = selector;
    for (; !this.wasCut; yield) {
      const { queuedSeconds } = this.air;
      // The later the choice, the more is known of the copies.
      if (queuedSeconds >= AHEAD_SECONDS) continue;
      selector.advance(this.steadyMs / SECOND_MS);
      const isStarved = queuedSeconds < LOW_SECONDS && selector.readySeconds < CUSHION_SECONDS && !selector.isDraining;
      if (!isStarved && selector.readySeconds > 0) this.play(this.voiceFrom(selector));
      // Until the last words are out, another copy may yet bring more.
      if (selector.readySeconds === 0 && selector.complete && this.air.queuedSeconds < 2 * LOW_SECONDS) return;
    }
  }

  /** A reload may have changed the level since the copy was made. */
  private voiceFrom(selector: CopySelector): Float32Array {
    const { levelDbfs } = this.stationAudio;
    const gain = amplitudeOf(levelDbfs - (selector.onAir?.levelDbfs ?? levelDbfs));
    const samples = selector.take();
    return gain === 1 ? samples : samples.map((sample) => sample * gain);
  }

  private *endOfMessage(codes: boolean, pauseSeconds: number, firstSent?: () => void): Steps {
    this.isOpen = false;
    this.air.closeWith(new Float32Array());
    if (codes) {
      if (pauseSeconds > 0) this.play(this.silence(pauseSeconds));
      const eom = this.playBursts(EOM_TEXT);
      while (this.air.queuedSeconds > AFTER_FIRST_EOM_SECONDS) yield;
      firstSent?.();
      while (this.air.queuedSeconds > 0) yield;
      if (eom.isUnreadable) this.playBursts(EOM_TEXT);
    }
    while (this.air.queuedSeconds > 0) yield;
  }

  private playBursts(text: string): BurstTrain {
    this.train = new BurstTrain(text, this.sentSeconds);
    this.play(this.bursts(text));
    return this.train;
  }

  private play(samples: Float32Array): void {
    this.sentSeconds += samples.length / this.stationAudio.rate;
    this.air.play(samples);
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

  private attention(): Float32Array {
    const { attention, attentionSeconds, rate, levelDbfs } = this.stationAudio;
    return attentionSamples(attention, attentionSeconds, rate, levelDbfs);
  }

  private silence(seconds: number): Float32Array {
    return new Float32Array(Math.round(seconds * this.stationAudio.rate));
  }
}
