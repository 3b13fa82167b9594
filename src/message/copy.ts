// One copy of an alert's message, without its bursts and tones. It may still be coming in while it airs.
// Positions are in frames.
import { Tape } from '../audio/tape.js';
import type { CopyEnding, CopySource } from '../same/message.js';
import {
  type Frame,
  FRAME_SECONDS,
  frameOf,
  framesIn,
  isAlive,
  SAMPLE_FRAMES,
  SENTENCE_FRAMES,
  type Sound,
} from './frames.js';

/** All that is kept of an EAN, which has no length limit. */
const ENDLESS_KEEP_SECONDS = 180;
/** Kept after the last sound. */
export const HANG_FRAMES = framesIn(0.3);
/** Less than this is a click, not a voice. */
const LEAST_VOICE_FRAMES = framesIn(0.2);
/** Hiss for this long, and as loud as speech, has taken the place of words. What a compressor lifts in a pause is weaker. */
const SPOILING_HISS_FRAMES = framesIn(3);
const SPOILING_HISS_DB = -16;
/** No source waits this long to send its EOM, unless it has lost the message itself. */
const DEAD_END_FRAMES = framesIn(15);
/** A header that comes again after so long a silence begins a new transmission. */
const FRESH_START_FRAMES = framesIn(5);
/** A copy that has carried nothing for this long is not waited for. */
const GIVEN_UP_SECONDS = 10;
/** With less SNR than this, a word's last sound may pass for noise. */
const CLEAN_SNR_DB = 30;
/** A frame's change is measured over this many. */
const CHANGE_FRAMES = 4;

export interface CopyOrigin {
  /** The id under which its header or CAP document was logged. */
  id: string;
  input?: string;
  source: CopySource;
  /** From its header, where it had one. */
  sender?: string;
  headerDbfs?: number;
  snrDb: number;
}

export class Copy {
  /** A tone or some other sound has shown that a message follows the header. */
  announced = false;
  ending?: CopyEnding;
  isDown = false;
  endless = false;
  snrDb: number;
  /** How long its input has carried nothing that could be part of a message. */
  idleSeconds = 0;
  start = 0;
  /** Just after the last frame of voice. */
  voiceEnd = 0;
  voiceFrames = 0;
  /** Hiss or a louder message has taken the place of some of it. */
  isSpoiled = false;
  /** It began at a header that was repeated in the middle of the message. */
  missedStart = false;
  /** The journal says that it lost words, and its saved audio does not show where. */
  hasUnplacedLoss = false;
  /** Absent for a copy that is only measured, and while its samples are only on the disk. */
  tape?: Tape;
  /** Gets every sample that is added. */
  tap?: (samples: Float32Array) => void;
  private frames: Frame[] = [];
  private forgottenFrames = 0;
  /** Where its source last began afresh. An EOM after that is not this message's, unless words came too. */
  private freshStart = -1;
  private soundEnd = 0;
  private aliveEnd = 0;
  private hissRun = 0;
  private hissEnd = 0;
  private trimmedEnd = Infinity;
  private readonly opening = { frames: 0, liveliness: 0 };

  constructor(
    readonly origin: CopyOrigin,
    readonly rate: number,
    /** The level that its samples are matched to. */
    readonly levelDbfs = 0,
  ) {
    this.snrDb = origin.snrDb;
    this.tape = new Tape(rate);
  }

  get oldest(): number {
    return Math.max(this.start, this.forgottenFrames);
  }

  /** Where its EOM began, once it has had one. */
  get measuredEnd(): number {
    return this.forgottenFrames + this.frames.length;
  }

  /** Where the audio that is fit to air ends so far. */
  get end(): number {
    const sampled = this.ending || !this.tape ? Infinity : Math.floor(this.tape.seconds / FRAME_SECONDS);
    return Math.max(this.start, Math.min(this.measuredEnd, this.trimmedEnd, sampled));
  }

  get hasVoice(): boolean {
    return this.voiceFrames >= LEAST_VOICE_FRAMES;
  }

  get isWhole(): boolean {
    return this.ending === 'eom' && this.hasVoice && !this.isSpoiled && !this.diedBeforeEom;
  }

  /** It lacks the start of the message, but carries it on to its EOM. */
  get holdsTheRest(): boolean {
    return this.missedStart && this.ending === 'eom' && this.hasVoice && !this.diedBeforeEom;
  }

  /** It has ended, with less than it announced. */
  get hasFailed(): boolean {
    const isBare = this.ending === 'eom' && !this.announced;
    return this.ending !== undefined && !this.isWhole && !isBare;
  }

  get diedBeforeEom(): boolean {
    const isLongSilent = this.measuredEnd - this.aliveEnd >= DEAD_END_FRAMES || this.freshStart >= this.voiceEnd;
    const isDead = this.hissEnd > this.aliveEnd || isLongSilent || this.hasUnplacedLoss;
    return this.ending === 'eom' && this.isRadio && isDead;
  }

  /** More of the message may be expected of it. */
  get isPromising(): boolean {
    return !this.ending && !this.isDown && this.idleSeconds < GIVEN_UP_SECONDS;
  }

  get isBrief(): boolean {
    return this.measuredEnd - this.start < SENTENCE_FRAMES;
  }

  get isRadio(): boolean {
    return this.origin.source === 'radio';
  }

  /** That of its first words. */
  get liveliness(): number {
    return this.opening.liveliness / this.opening.frames || 0;
  }

  get isClean(): boolean {
    return this.snrDb >= CLEAN_SNR_DB;
  }

  frameAt(position: number): Frame | undefined {
    return position < this.oldest ? undefined : this.frames[position - this.forgottenFrames];
  }

  framesBetween(from: number, to: number): Frame[] {
    const [first, last] = [from, to].map((position) => Math.max(position, this.oldest) - this.forgottenFrames);
    return this.frames.slice(first, last);
  }

  /** The first frame of voice from a position on. */
  nextVoice(from: number): number | undefined {
    for (let at = Math.max(from, this.oldest); at < this.voiceEnd; at++) {
      if (this.frameAt(at)?.kind === 'voice') return at;
    }
    return undefined;
  }

  voiceFramesFrom(from: number, to = this.voiceEnd): number {
    return this.framesBetween(from, to).filter(({ kind }) => kind === 'voice').length;
  }

  isAliveNear(position: number, frames: number): boolean {
    return this.framesBetween(position - frames, position + frames).some(isAlive);
  }

  addFrame(sound: Sound): void {
    if (this.ending) return;
    const frame = frameOf(sound, this.frameAt(this.measuredEnd - CHANGE_FRAMES));
    this.frames.push(frame);
    this.announced = true;
    if (frame.sounds) this.soundEnd = this.measuredEnd;
    if (frame.kind === 'voice') {
      this.voiceEnd = this.measuredEnd;
      this.voiceFrames++;
    }
    if (isAlive(frame)) this.aliveEnd = this.measuredEnd;
    if (isAlive(frame) && this.opening.frames < SAMPLE_FRAMES) {
      this.opening.frames++;
      this.opening.liveliness += frame.liveliness;
    }
    const isLoudHiss = this.isRadio && frame.kind === 'hiss' && frame.levelDb > SPOILING_HISS_DB;
    this.hissRun = isLoudHiss ? this.hissRun + 1 : 0;
    if (this.hissRun >= SPOILING_HISS_FRAMES) {
      this.hissEnd = this.measuredEnd;
      frame.kind = 'lost';
    }
    if (frame.kind === 'lost') this.isSpoiled = true;
    if (this.endless) this.forgetOldest();
  }

  addSamples(samples: Float32Array): void {
    if (this.ending || !this.tape || samples.length === 0) return;
    this.tape.append(samples);
    this.tap?.(samples);
  }

  noteRepeatedHeader(): void {
    if (this.hasVoice && this.measuredEnd - this.voiceEnd >= FRESH_START_FRAMES) this.freshStart = this.measuredEnd;
  }

  /** What came so far was not the message after all. */
  restart(): void {
    this.start = this.measuredEnd;
    this.voiceEnd = this.start;
    this.soundEnd = this.start;
    this.voiceFrames = 0;
    this.isSpoiled = false;
  }

  finish(ending: CopyEnding): void {
    if (this.ending) return;
    this.ending = ending;
    if (!this.isClean) return;
    const endsInNoise = this.isRadio && this.soundEnd - this.aliveEnd >= SPOILING_HISS_FRAMES;
    const last = endsInNoise ? this.aliveEnd : this.soundEnd;
    this.trimmedEnd = last > this.start ? last + HANG_FRAMES : this.start;
  }

  private forgetOldest(): void {
    if (this.frames.length < framesIn(ENDLESS_KEEP_SECONDS + 1)) return;
    this.frames = this.frames.slice(framesIn(1));
    this.forgottenFrames += framesIn(1);
    this.tape?.forgetBefore(this.forgottenFrames / framesIn(1), true);
  }
}
