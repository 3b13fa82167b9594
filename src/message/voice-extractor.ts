// Takes the voice of one message out of an input's audio. Its rules:
//  1. Voice is whatever follows the header bursts and is neither a burst nor an attention tone.
//  2. Sound in the pauses around the headers is not a message.
//  3. Silence before the voice is dropped, unless the noise is so strong that a word might be dropped with it.
//  4. Silence is no EOM. Without one, any message but an EAN is closed at its limit (§11.33(a)(9)).
import { Resampler } from '../audio/resample.js';
import type { HeaderEvent } from '../modem/events.js';
import { BAUD, BURSTS, PREAMBLE_BYTES } from '../modem/signal.js';
import type { Ending, VoiceTrack } from './voice-track.js';
import type { InputBuffer } from './input-buffer.js';
import { Leveller } from './leveller.js';
import { FRAME_SECONDS, SoundMeter } from './sound-meter.js';

/** Real encoders pause for up to 2 s between bursts. */
const MAX_PAUSE_SECONDS = 2.2;
const SHORTEST_HEADER_SECONDS = 0.55;
/** Cut on each side of a burst or tone, whose edges are known to about 30 ms. */
const GUARD_SECONDS = 0.05;
const ONSET_FRAMES = 3;
const PREROLL_SECONDS = 0.25;
const HANG_SECONDS = 0.3;
/** Less sound than this before a tone is a squelch's click. */
const CLICK_SECONDS = 0.5;
/** Weather Radio may pause 5 s after its tone. */
const MAX_WAIT_AFTER_TONE_SECONDS = 6;
/** The longest attention signal and the pauses around it, which do not count as voice. */
const OVERHEAD_SECONDS = 35;
/** Below the first, no silence is dropped before the voice. Below the second, none after it. */
const KEEP_START_SNR_DB = 15;
const KEEP_END_SNR_DB = 30;

export interface VoiceSettings {
  levelDbfs: number;
  limitSeconds: number;
}

interface Baseline {
  meter: SoundMeter;
  /** The input's DC offset. */
  offset: number;
  headersEnd: number;
}

export class VoiceExtractor {
  private baseline?: Baseline;
  private cursor = 0;
  private closing?: { at: number; ending: Ending };
  /** While looking for the start of the voice: from where, and how many frames in a row have sounded. */
  private search?: { from: number; afterTone: boolean; run: number };
  private soundSeconds = 0;
  private buried = false;
  private heldSounds = false;
  private readonly leveller: Leveller;
  private readonly resampler: Resampler;

  constructor(
    private readonly header: HeaderEvent,
    private readonly buffer: InputBuffer,
    readonly voice: VoiceTrack,
    private readonly settings: VoiceSettings,
  ) {
    this.leveller = new Leveller(header.levelDbfs, settings.levelDbfs);
    this.resampler = new Resampler(buffer.rate, voice.rate);
  }

  closeAt(at: number, ending: Ending): void {
    if (at < (this.closing?.at ?? Infinity)) this.closing = { at, ending };
  }

  /** Every span up to `known` must have been marked. */
  advance(known: number): void {
    const { voice, settings } = this;
    const until = Math.min(known, this.closing?.at ?? Infinity);
    this.baseline ??= this.afterHeaders(until);
    const { baseline } = this;
    while (baseline && !voice.ending && this.cursor + FRAME_SECONDS <= until) {
      this.takeFrame(baseline);
      const elapsed = this.cursor - baseline.headersEnd - (voice.announced ? OVERHEAD_SECONDS : 0);
      if (!voice.endless && Math.max(elapsed, (voice.end - voice.start) / voice.rate) >= settings.limitSeconds) {
        this.finish('closed');
      }
    }
    if (this.closing && known >= this.closing.at) this.finish(this.closing.ending);
  }

  /** Goes on from `at`, after a gap in the input. */
  skipTo(at: number): void {
    this.emit();
    this.cursor = Math.max(this.cursor, at);
  }

  private finish(ending: Ending): void {
    this.emit();
    const trims = !this.buried && (this.baseline?.meter.snrDb ?? Infinity) >= KEEP_END_SNR_DB;
    this.voice.finish(ending, trims ? HANG_SECONDS : Infinity);
  }

  /** Nothing until it is sure that neither another header burst nor the EOM follows directly. */
  private afterHeaders(until: number): Baseline | undefined {
    const { header, buffer } = this;
    const burstSeconds = (8 * (PREAMBLE_BYTES + header.header.length)) / BAUD;
    const spans = buffer.spansIn(header.at + GUARD_SECONDS, until);
    const tone = spans.find(({ kind, from }) => kind !== 'burst' && from > header.at);
    const lastStart = Math.min(tone?.from ?? Infinity, header.at + (BURSTS - 1) * (burstSeconds + MAX_PAUSE_SECONDS));
    const bursts = spans
      .filter(({ kind, from, to }) => kind === 'burst' && from < lastStart && to - from > SHORTEST_HEADER_SECONDS)
      .slice(0, BURSTS);
    const headersEnd = Math.min(
      tone?.from ?? Infinity,
      Math.max(header.at + burstSeconds, ...bursts.map(({ to }) => to)),
    );
    if (!tone && until < headersEnd + MAX_PAUSE_SECONDS) return undefined;

    const whole = buffer.read(header.at, headersEnd);
    const offset = whole.reduce((sum, sample) => sum + sample, 0) / (whole.length || 1);
    const pauses: Float32Array[] = [];
    for (let at = header.at + burstSeconds; at < headersEnd; at += FRAME_SECONDS) {
      if (this.spansAt(at).length === 0) pauses.push(this.frameAt(at, offset));
    }
    this.cursor = headersEnd;
    this.search = { from: headersEnd, afterTone: false, run: 0 };
    return { meter: new SoundMeter(buffer.rate, header, pauses), offset, headersEnd };
  }

  private takeFrame({ meter, offset }: Baseline): void {
    const at = this.cursor;
    this.cursor += FRAME_SECONDS;
    const spans = this.spansAt(at);
    if (spans.length > 0) return this.cutFrame(spans.some(({ kind }) => kind !== 'burst'));
    const frame = this.frameAt(at, offset);
    const sounds = meter.sounds(frame);
    this.voice.idleSeconds = sounds ? 0 : this.voice.idleSeconds + FRAME_SECONDS;
    if (this.search) return this.look(this.search, sounds, meter);
    if (sounds) this.soundSeconds += FRAME_SECONDS;
    this.emit(frame, sounds);
  }

  private cutFrame(isTone: boolean): void {
    this.emit();
    if (this.search) this.search = { ...this.search, from: this.cursor, run: 0 };
    if (!isTone) return;
    this.voice.announced = true;
    this.voice.idleSeconds = 0;
    if (this.soundSeconds >= CLICK_SECONDS) return;
    this.voice.restart();
    this.soundSeconds = 0;
    this.search = { from: this.cursor, afterTone: true, run: 0 };
  }

  /** Once the voice is found, steps back to take it from its start. */
  private look(search: NonNullable<VoiceExtractor['search']>, sounds: boolean, meter: SoundMeter): void {
    search.run = sounds ? search.run + 1 : 0;
    const noisy = meter.snrDb < KEEP_START_SNR_DB;
    const overdue = this.cursor - search.from > MAX_WAIT_AFTER_TONE_SECONDS && !meter.isClean;
    this.buried = search.afterTone && (noisy || overdue);
    if (!this.buried && search.run < ONSET_FRAMES) return;
    const backSeconds = this.buried || noisy ? MAX_WAIT_AFTER_TONE_SECONDS + 1 : PREROLL_SECONDS;
    this.cursor = Math.max(search.from, this.cursor - backSeconds);
    this.search = undefined;
  }

  /** With no frame, fades out what the leveller holds. */
  private emit(frame?: Float32Array, sounds = false): void {
    const levelled = this.leveller.push(frame);
    if (levelled.length > 0) this.voice.append(this.resampler.push(levelled), this.heldSounds);
    this.heldSounds = sounds;
  }

  private spansAt(at: number): InputBuffer['spans'] {
    return this.buffer.spansIn(at - GUARD_SECONDS, at + FRAME_SECONDS + GUARD_SECONDS);
  }

  private frameAt(at: number, offset: number): Float32Array {
    return this.buffer.read(at, at + FRAME_SECONDS).map((sample) => (Number.isFinite(sample) ? sample - offset : 0));
  }
}
