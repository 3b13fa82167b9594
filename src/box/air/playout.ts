// Puts one alert at a time on air, in the order of §11.31(c). Its rules:
//  1. `opened` is asked before the first preamble, and `closed` is told only when the last EOM has left the device.
//  2. After the headers it waits for the source to show whether a message follows, so it never gets ahead of it.
//  3. A cut drops whatever is queued, but never an EOM.
//  4. The output says what left it. If it has closed the alert for a box that stalled, the message is whole only if
//     none of it was dropped.
//  5. An alert keeps the sounds and the level that it began with.
//  6. Gaps in the output that leave a header unreadable cut the alert short. An EOM so broken is sent once more.
//  7. Languages that follow the EOM air only after a message that was not cut, and give way to what is more urgent.
import type { Air } from '../../devices/ports.js';
import { concat } from '../../audio/pcm.js';
import { amplitudeOf } from '../../modem/level.js';
import { BURSTS, burstSeconds, EOM_TEXT, PAUSE_SECONDS } from '../../modem/signal.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { isEan } from '../../station/alert.js';
import type { Heard, TransmitEntry } from '../../station/entries.js';
import type { Airing } from '../../station/on-air.js';
import type { Turn } from '../../station/situation.js';
import type { CopySelector } from '../../message/copy-selector.js';
import type { MessageAccount } from '../../same/message.js';
import type { AfterEom } from './after-eom.js';
import { burstsOf, type StationAudio } from './station-audio.js';

/** Voice is queued this far ahead, which rides out a stall of the box's loop. */
const AHEAD_SECONDS = 3;
/** The next part must be queued by now, to follow without a gap. */
const LOW_SECONDS = 0.25;
/** Live voice that has run dry starts again only with this much in hand, so that it does not stutter. */
const CUSHION_SECONDS = 0.7;
const BREATH_SECONDS = 0.2;
/** How long the audio that waited through a stall may take to be read. */
const CATCH_UP_MS = 2000;
/** Sums of seconds differ by rounding. */
const ROUNDING_SECONDS = 0.001;
const AFTER_FIRST_EOM_SECONDS = PAUSE_SECONDS + (BURSTS - 1) * (burstSeconds(EOM_TEXT.length) + PAUSE_SECONDS);
const NO_MESSAGE: MessageAccount = { voiceSeconds: 0, copies: [], ending: 'no-message' };
/** A receiver needs two that agree (§11.33(a)(10)). */
const NEEDED_BURSTS = 2;

interface PlayoutListener {
  /** Whether the header may go out. */
  opened(entry: TransmitEntry): boolean;
  cutShort(reason: string): void;
  /** Nothing cut it, and its first EOM is out. */
  messageSent(copy: string, heard: Heard): void;
  closed(heard?: Heard): void;
  freed(): void;
}

/** Each `yield` waits for the next tick. */
type Steps<Result = void> = Generator<void, Result>;

/** Three bursts on their way out, and which of them a gap in the output has broken. */
class BurstTrain {
  private readonly broken = new Set<number>();
  private readonly spacingSeconds: number;

  /** Times are counted in seconds of audio that the box has played. */
  constructor(
    text: string,
    private readonly startSeconds: number,
  ) {
    this.spacingSeconds = burstSeconds(text.length) + PAUSE_SECONDS;
  }

  get isUnreadable(): boolean {
    return BURSTS - this.broken.size < NEEDED_BURSTS;
  }

  /** A gap's place is known only roughly, so one in a pause counts against the nearer burst. */
  gapAt(seconds: number): void {
    const burst = Math.floor((seconds - this.startSeconds + PAUSE_SECONDS / 2) / this.spacingSeconds);
    if (burst >= 0 && burst < BURSTS) this.broken.add(burst);
  }
}

export class Playout {
  private current?: { steps: Steps; copy: string; sinceMs: number };
  private phase: Turn['phase'] = 'lead';
  private wasCut = false;
  private steadyMs = 0;
  /** As of the last tick. */
  private queuedSeconds = 0;
  /** The message that follows the headers now on air. */
  private speaking?: CopySelector;
  /** All that we have ever queued, and as much up to the end of the last part of a message. */
  private sentSeconds = 0;
  private messageEndSeconds = 0;
  /** The longest wait for a tick in this turn. */
  private stallMs = 0;
  /** When we learned that the output had given up on us. */
  private abandonedMs?: number;
  /** The header or EOM that was queued last. */
  private train?: BurstTrain;
  private afterEom?: AfterEom;
  private stationAudio: StationAudio;

  constructor(
    private readonly air: Air,
    public nextStationAudio: StationAudio,
    private readonly clock: () => number,
    private readonly listener: PlayoutListener,
  ) {
    this.stationAudio = nextStationAudio;
  }

  get turn(): (Omit<Turn, 'since'> & { sinceMs: number }) | undefined {
    const { current, phase } = this;
    return current && { copy: current.copy, phase, sinceMs: current.sinceMs };
  }

  /** `key` tells other equipment to switch to us, and gives the milliseconds that it needs. */
  start(airing: Airing, selector: CopySelector, afterEom: AfterEom, key: () => number): void {
    this.begin(airing, 'lead', this.alert(airing, selector, key));
    this.afterEom = afterEom;
  }

  /** Only the EOM, of an alert that was left open. */
  close(airing: Airing, key: () => number): void {
    this.begin(airing, 'closing', this.owedEom(airing, key));
  }

  cut(): void {
    this.wasCut = true;
  }

  /** For a fault. Once the EOMs are queued it is too late to matter to the message. */
  cutShort(reason: string): void {
    if (this.turn?.phase === 'open') this.listener.cutShort(reason);
    this.cut();
  }

  outputRanDry(): void {
    this.train?.gapAt(this.sentSeconds - this.air.queuedSeconds);
    if (this.phase === 'open' && this.train?.isUnreadable) this.cutShort('gaps in the output broke its header');
  }

  /** The output has failed, and took its queue with it. Gives what had been heard of a message. */
  abandon(): Heard | undefined {
    const message = this.speaking?.account(this.queuedSeconds);
    this.afterEom?.end('the output failed or was closed');
    this.current = undefined;
    this.speaking = undefined;
    return message && { voice: true, ...message };
  }

  tick(steadyMs: number): void {
    this.stallMs = Math.max(this.stallMs, steadyMs - this.steadyMs);
    this.steadyMs = steadyMs;
    if (this.turn?.phase === 'open') this.watchOutput();
    while (this.current?.steps.next().done) {
      this.current = undefined;
      this.speaking = undefined;
      this.air.release();
      this.listener.freed();
    }
    this.queuedSeconds = this.air.queuedSeconds;
  }

  /** An alert that the output has closed is over, unless the inputs catch up and show that it was over anyway. */
  private watchOutput(): void {
    if (this.air.droppedSeconds === undefined) return;
    this.abandonedMs ??= this.steadyMs;
    if (this.lostSeconds > 0 || this.steadyMs >= this.abandonedMs + CATCH_UP_MS) this.cutForStall();
  }

  private cutForStall(): void {
    this.listener.cutShort(`the box stalled for ${formatDuration(this.stallMs)}, and the output closed the alert`);
    this.cut();
  }

  /** How much of the header and the message the output has dropped. */
  private get lostSeconds(): number {
    const { droppedSeconds = 0 } = this.air;
    const lostSeconds = droppedSeconds - (this.sentSeconds - this.messageEndSeconds);
    return lostSeconds < ROUNDING_SECONDS ? 0 : lostSeconds;
  }

  private begin({ copy }: Airing, phase: Turn['phase'], steps: Steps): void {
    this.current = { steps, copy: copy.id, sinceMs: this.clock() };
    this.phase = phase;
    this.stallMs = 0;
    this.abandonedMs = undefined;
    this.wasCut = false;
    this.train = undefined;
    this.afterEom = undefined;
    this.stationAudio = this.nextStationAudio;
  }

  private *alert({ copy, entry, codes }: Airing, selector: CopySelector, key: () => number): Steps {
    const { stationAudio, air } = this;
    const wantsVoice = copy.ruling.voice;
    if (!codes && wantsVoice) yield* this.until(() => this.hasBegun(selector));
    const leadEnd = this.steadyMs + key();
    yield* this.until(() => this.steadyMs >= leadEnd);
    // No announcement may delay an EAN.
    if (stationAudio.before && !isEan(copy) && !this.wasCut) {
      this.play(concat([stationAudio.before, this.silence(BREATH_SECONDS)]));
      yield* this.until(() => air.queuedSeconds < LOW_SECONDS);
    }
    if (this.wasCut) return air.discard();
    this.phase = 'open';
    if (!this.listener.opened(entry)) return air.discard();

    const nothing = new Float32Array();
    air.open(codes ? this.burstTrain(entry.header) : nothing, codes ? stationAudio.eom : nothing);
    this.messageEndSeconds = this.sentSeconds;
    const headerEndSeconds = this.sentSeconds;
    yield* this.until(() => !wantsVoice || selector.shape !== undefined);
    const voice = wantsVoice && !this.wasCut && selector.shape === 'voice';
    if (voice && codes) {
      this.playMessage(stationAudio.attention);
      this.playMessage(this.silence(BREATH_SECONDS));
    }
    if (voice) yield* this.speak(selector);
    const pauseSeconds = voice && codes ? Math.max(0, PAUSE_SECONDS - selector.path.silenceSeconds) : 0;
    if (pauseSeconds > 0) this.play(this.silence(pauseSeconds));
    yield* this.until(() => air.queuedSeconds < 2 * LOW_SECONDS);

    let isWhole = !this.wasCut;
    const account = selector.account(isWhole ? undefined : air.queuedSeconds);
    let heard: Heard = { voice, ...(wantsVoice || !isWhole ? account : NO_MESSAGE) };
    if (!isWhole) air.discard();
    yield* this.endOfMessage(codes, isWhole ? 0 : PAUSE_SECONDS, () => {
      const { lostSeconds } = this;
      if (lostSeconds > 0) this.cutForStall();
      const playedSeconds = this.messageEndSeconds - lostSeconds - headerEndSeconds;
      if (lostSeconds > 0) heard = { voice: playedSeconds > ROUNDING_SECONDS, ...selector.account(lostSeconds) };
      isWhole &&= lostSeconds === 0;
      if (isWhole) this.listener.messageSent(entry.alert, heard);
    });
    if (isWhole && wantsVoice) this.afterEom?.gather();
    this.phase = 'after';
    this.listener.closed(heard);
    if (this.afterEom) yield* this.otherLanguages(this.afterEom);
    if (!stationAudio.after || this.wasCut) return;
    this.play(stationAudio.after);
    yield* this.until(() => air.queuedSeconds === 0);
    air.discard();
  }

  private *otherLanguages(afterEom: AfterEom): Steps {
    const whyStop = (): string | undefined => {
      if (this.air.droppedSeconds !== undefined) return 'the box stalled';
      return afterEom.whyGiveWay() ?? (this.wasCut ? 'it was cut' : undefined);
    };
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
      if (this.air.droppedSeconds) return afterEom.end('the box stalled');
      afterEom.aired(selector.account().voiceSeconds);
    }
  }

  private *owedEom({ codes }: Airing, key: () => number): Steps {
    const leadEnd = this.steadyMs + key();
    while (this.steadyMs < leadEnd) yield;
    // Should the box stall now, the output sends the EOM for it.
    this.air.open(new Float32Array(), codes ? this.stationAudio.eom : new Float32Array());
    yield* this.endOfMessage(codes, PAUSE_SECONDS);
    this.phase = 'after';
    this.listener.closed();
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
      if (queuedSeconds >= AHEAD_SECONDS) {
        selector.prepare();
        continue;
      }
      selector.advance(this.steadyMs / SECOND_MS);
      const isStarved = queuedSeconds < LOW_SECONDS && selector.readySeconds < CUSHION_SECONDS && !selector.isDraining;
      if (!isStarved && selector.readySeconds > 0) this.playMessage(this.voiceFrom(selector));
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
    const { air } = this;
    this.phase = 'closing';
    if (codes && pauseSeconds > 0) this.play(this.silence(pauseSeconds));
    air.close(codes ? this.burstTrain(EOM_TEXT) : new Float32Array());
    while (air.queuedSeconds > (codes ? AFTER_FIRST_EOM_SECONDS : 0)) yield;
    firstSent?.();
    while (air.queuedSeconds > 0) yield;
    if (codes && this.train?.isUnreadable) air.play(this.burstTrain(EOM_TEXT));
    while (air.queuedSeconds > 0) yield;
  }

  /** Counts them as sent. */
  private burstTrain(text: string): Float32Array {
    const samples = text === EOM_TEXT ? this.stationAudio.eom : burstsOf(text, this.stationAudio);
    this.train = new BurstTrain(text, this.sentSeconds);
    this.sentSeconds += samples.length / this.stationAudio.rate;
    return samples;
  }

  private playMessage(samples: Float32Array): void {
    this.play(samples);
    this.messageEndSeconds = this.sentSeconds;
  }

  private play(samples: Float32Array): void {
    this.sentSeconds += samples.length / this.stationAudio.rate;
    this.air.play(samples);
  }

  /** Gives up at a cut. */
  private *until(condition: () => boolean): Steps {
    while (!this.wasCut && !condition()) yield;
  }

  private silence(seconds: number): Float32Array {
    return new Float32Array(Math.round(seconds * this.stationAudio.rate));
  }
}
