// Takes the voice of one message out of an input's audio. Its rules:
//  1. Voice is whatever follows the header bursts and passes the screen against bursts and tones.
//  2. Sound in the pauses around the headers is not a message.
//  3. Silence before the voice, and after anything cut from it, is dropped, unless a word might be dropped with it.
//  4. Silence is no EOM. Without one, any message but an EAN is closed at its limit (§11.33(a)(9)).
import { peakOf } from '../audio/pcm.js';
import { Resampler } from '../audio/resample.js';
import type { HeaderEvent } from '../modem/events.js';
import { amplitudeOf, isFarBelow } from '../modem/level.js';
import { BURSTS, burstSeconds } from '../modem/signal.js';
import type { CopyEnding } from '../same/message.js';
import type { Copy } from './copy.js';
import { FRAME_SECONDS, framesIn, isAlive, type Sound } from './frames.js';
import type { InputBuffer, SignalSpan } from './input-buffer.js';
import { burstsAt, SignalScreen } from './signal-screen.js';
import { lostFrame, SoundMeter } from './sound-meter.js';
import { type Band, Spectrogram } from './spectrogram.js';

/** Voice is taken this far behind capture, so that a burst or tone is known before it could air. */
export const LAG_SECONDS = 1.05;
/** Real encoders pause for up to 2 s between bursts. */
const MAX_PAUSE_SECONDS = 2.2;
const SHORTEST_HEADER_SECONDS = 0.55;
const ONSET_FRAMES = 4;
/** A weak word adds this much to the noise. Hiss alone seldom does so for as long as an onset takes. */
const STIR_DB = 1.2;
const PREROLL_FRAMES = framesIn(0.4);
/** Less sound than this before a tone is a squelch's click. */
const CLICK_FRAMES = framesIn(0.5);
/** Weather Radio may pause 5 s after its tone. */
const MAX_WAIT_AFTER_TONE_FRAMES = framesIn(6);
/** The longest attention signal and the pauses around it, which do not count as voice. */
const OVERHEAD_SECONDS = 35;
/** A message may fill the whole limit, and still pause before its first word and after its last. */
const OUTER_PAUSE_FRAMES = framesIn(5);
/** Marks where an input was down. It is long enough to count as a gap. */
const OUTAGE_FRAMES = framesIn(1);
/** Voice may peak this far above the bursts, as it does on most stations. */
const HEADROOM_DB = 5;
const CEILING_DBFS = -1;
const RELEASE_RATIO = 1.1;

export interface VoiceSettings {
  /** The level of our own bursts. */
  levelDbfs: number;
  limitSeconds: number;
}

/** What tells voice from the rest, once the headers have shown the level and the noise. */
interface Instruments {
  meter: SoundMeter;
  screen: SignalScreen;
  /** The input's DC offset. */
  offset: number;
}

/** The look for the start of the voice: from which frame, and how many in a row have sounded. */
interface OnsetSearch {
  from: number;
  afterTone: boolean;
  run: number;
}

/**
 * Gives received voice a fixed gain, limits the peaks that would then be too high, and fades at every cut.
 * It holds one frame back, so that the gain is already down when a peak arrives.
 */
class Leveler {
  private readonly gain: number;
  private readonly ceiling: number;
  private held?: { frame: Float32Array; startGain: number; limit: number };

  /** The source's bursts were at `heardDbfs`, and ours are at `levelDbfs`. */
  constructor(heardDbfs: number, levelDbfs: number) {
    this.gain = amplitudeOf(levelDbfs - heardDbfs);
    this.ceiling = amplitudeOf(Math.min(CEILING_DBFS, levelDbfs + HEADROOM_DB));
  }

  /** Gives the frame before this one, changed in place. With no frame, fades the last one out. */
  push(frame?: Float32Array): Float32Array {
    const { held } = this;
    const limit = frame ? Math.min(this.gain, this.ceiling / peakOf(frame)) : 0;
    const endGain = held ? Math.min(limit, held.limit, held.startGain * RELEASE_RATIO || Infinity) : 0;
    this.held = frame && { frame, startGain: endGain, limit };
    if (!held) return new Float32Array();
    const slope = (endGain - held.startGain) / held.frame.length;
    for (let i = 0; i < held.frame.length; i++) held.frame[i] *= held.startGain + slope * i;
    return held.frame;
  }
}

export class VoiceExtractor {
  /** Until this time a far louder message is open on the same input. */
  drownedUntil = -Infinity;
  /** The header may be a repeat in the middle of a message. If it brings no tone of its own, the start was missed. */
  mayBeMidMessage = false;
  private instruments?: Instruments;
  private cursor = 0;
  private headersEnd = 0;
  private closing?: { at: number; ending: CopyEnding };
  private search?: OnsetSearch;
  private soundFrames = 0;
  private readonly headerDbfs: number;
  private readonly spectrogram: Spectrogram;
  private readonly leveler: Leveler;
  private readonly resampler: Resampler;

  /** Without a `header` the audio is a recording that is at our level already, and its message starts at once. */
  constructor(
    private readonly header: HeaderEvent | undefined,
    private readonly buffer: InputBuffer,
    private readonly copy: Copy,
    private readonly settings: VoiceSettings,
  ) {
    this.headerDbfs = header?.levelDbfs ?? settings.levelDbfs;
    this.spectrogram = new Spectrogram(buffer);
    this.leveler = new Leveler(this.headerDbfs, settings.levelDbfs);
    this.resampler = new Resampler(buffer.rate, copy.rate);
  }

  closeAt(at: number, ending: CopyEnding): void {
    if (at < (this.closing?.at ?? Infinity)) this.closing = { at, ending };
  }

  /** The same header has come again, and brings its own tone and pauses. */
  headerRepeated(at: number): void {
    this.copy.noteRepeatedHeader();
    this.headersEnd = Math.max(this.headersEnd, at);
  }

  /** Every burst up to `known` must have been marked. */
  advance(known: number): void {
    const { copy } = this;
    const until = Math.min(known, this.closing?.at ?? Infinity);
    this.instruments ??= this.header ? this.afterHeaders(this.header, until) : this.begin([], 0);
    while (this.instruments && !copy.ending && (this.cursor + 1) * FRAME_SECONDS <= until) {
      this.takeFrame(this.instruments);
      if (this.isAtLimit()) this.finish('time-limit');
    }
    if (this.closing && known >= this.closing.at) this.finish(this.closing.ending);
  }

  /** The input has stopped at `at`, and what it gives next does not follow on. */
  skipTo(at: number): void {
    this.cursor = Math.max(this.cursor, framesIn(at));
    if (this.copy.hasVoice && !this.copy.isDown) this.markLost();
  }

  /** Some of the message is missing here. */
  markLost(): void {
    for (let i = 0; i < OUTAGE_FRAMES; i++) this.emitLost();
  }

  private isAtLimit(): boolean {
    const { copy } = this;
    const elapsed = this.cursor * FRAME_SECONDS - this.headersEnd - (copy.announced ? OVERHEAD_SECONDS : 0);
    const from = Math.min(copy.nextVoice(0) ?? copy.start, copy.start + OUTER_PAUSE_FRAMES);
    const to = Math.max(copy.voiceEnd, copy.measuredEnd - OUTER_PAUSE_FRAMES);
    return !copy.endless && Math.max(elapsed, (to - from) * FRAME_SECONDS) > this.settings.limitSeconds;
  }

  private finish(ending: CopyEnding): void {
    this.emit();
    this.copy.finish(ending);
  }

  /** Nothing until it is sure that neither another header burst nor the EOM follows directly. */
  private afterHeaders(header: HeaderEvent, until: number): Instruments | undefined {
    const { buffer } = this;
    const length = burstSeconds(header.header.length);
    const lastStart = header.at + (BURSTS - 1) * (length + MAX_PAUSE_SECONDS);
    const isHeaderBurst = ({ from, to, sameDbfs = header.levelDbfs }: SignalSpan): boolean =>
      from < lastStart && to - from > SHORTEST_HEADER_SECONDS && !isFarBelow(sameDbfs, header.levelDbfs);
    const bursts = buffer
      .burstsIn(header.at + length / 2, until)
      .filter(isHeaderBurst)
      .slice(0, BURSTS);
    const headersEnd = Math.max(header.at + length, ...bursts.map(({ to }) => to));
    if (until < headersEnd + MAX_PAUSE_SECONDS) return undefined;

    const firstBurst = buffer.read(header.at, header.at + length);
    const offset = firstBurst.reduce((sum, sample) => sum + sample, 0) / firstBurst.length;
    const pauses: number[] = [];
    for (let frame = framesIn(header.at + length); frame < framesIn(headersEnd); frame++) {
      if (burstsAt(buffer, frame).length === 0) pauses.push(frame);
    }
    this.headersEnd = headersEnd;
    this.cursor = framesIn(headersEnd);
    return this.begin(pauses, offset);
  }

  private begin(pauses: number[], offset: number): Instruments {
    const { buffer, spectrogram, copy, headerDbfs } = this;
    const meter = new SoundMeter(spectrogram, { levelDbfs: headerDbfs, snrDb: copy.snrDb }, pauses);
    copy.snrDb = meter.snrDb;
    this.search = { from: this.cursor, afterTone: this.header === undefined, run: 0 };
    return { meter, screen: new SignalScreen(buffer, spectrogram, meter, headerDbfs), offset };
  }

  private takeFrame({ meter, screen, offset }: Instruments): void {
    const { copy } = this;
    const position = this.cursor++;
    if (position * FRAME_SECONDS < this.drownedUntil) {
      copy.idleSeconds += FRAME_SECONDS;
      return this.emitLost();
    }
    const screening = screen.screen(position);
    if ('cut' in screening) return this.cutFrame(screening.cut);
    const frame = meter.measure(position, screening.removed);
    copy.idleSeconds = isAlive(frame) ? 0 : copy.idleSeconds + FRAME_SECONDS;
    if (this.search) return this.look(this.search, frame, meter);
    if (frame.sounds) this.soundFrames++;
    copy.addFrame(frame);
    this.emit(this.samplesAt(position, screening.removed, offset));
  }

  private cutFrame(cut: 'burst' | 'tone'): void {
    const { copy } = this;
    this.emit();
    const isOpeningTone = cut === 'tone' && this.soundFrames < CLICK_FRAMES;
    if (cut === 'tone') {
      copy.announced = true;
      copy.idleSeconds = 0;
    }
    if (isOpeningTone) {
      copy.restart();
      this.soundFrames = 0;
    }
    if (!isOpeningTone && !this.search && !copy.isClean) return;
    this.search = { from: this.cursor, afterTone: isOpeningTone || (this.search?.afterTone ?? false), run: 0 };
  }

  /** Once the voice is found, steps back to take it from its start. */
  private look(search: OnsetSearch, frame: Sound, { isBuried, isSilent, snrDb }: SoundMeter): void {
    const stirs = frame.sounds || (!isSilent && frame.levelDb > STIR_DB - snrDb);
    // Crosstalk after a header is no reason to send an attention signal.
    const counts = stirs && (search.afterTone || frame.kind === 'voice' || frame.kind === 'hiss');
    search.run = counts ? search.run + 1 : 0;
    const overdue = this.cursor - search.from > MAX_WAIT_AFTER_TONE_FRAMES && !isSilent;
    const mayHaveBegun = search.afterTone && (isBuried || overdue);
    if (!mayHaveBegun && search.run < ONSET_FRAMES) return;
    const backFrames = mayHaveBegun || isBuried ? MAX_WAIT_AFTER_TONE_FRAMES + framesIn(1) : PREROLL_FRAMES;
    this.cursor = Math.max(search.from, this.cursor - backFrames);
    this.search = undefined;
    if (this.mayBeMidMessage && !search.afterTone) {
      this.copy.missedStart = true;
      this.markLost();
    }
    this.mayBeMidMessage = false;
  }

  private samplesAt(frame: number, removed: Band[], offset: number): Float32Array {
    if (removed.length > 0) return this.spectrogram.without(frame, removed);
    const samples = this.buffer.read(frame * FRAME_SECONDS, (frame + 1) * FRAME_SECONDS);
    for (let i = 0; i < samples.length; i++) samples[i] -= offset;
    return samples;
  }

  private emitLost(): void {
    const { copy, buffer } = this;
    const [from, to] = [0, 1].map((edge) => Math.round((copy.measuredEnd + edge) * FRAME_SECONDS * buffer.rate));
    copy.addFrame(lostFrame());
    this.emit(new Float32Array(to - from));
  }

  /** With no samples, fades out what the leveler holds. */
  private emit(samples?: Float32Array): void {
    if (!this.copy.tape) return;
    const leveled = this.leveler.push(samples);
    if (leveled.length > 0) this.copy.addSamples(this.resampler.push(leveled));
  }
}
