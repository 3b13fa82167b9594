// Keeps bursts and attention tones out of a message, and speech in. For each frame:
// 1. A SAME burst at about the header's level is cut out, whatever else is there.
// 2. So is any other data, or a tone, that has no speech over it.
// 3. Under speech, or far below the header, only its frequencies are taken out. In a pause that mutes it.
// 4. Speech is left alone where it hides a burst by itself, or lies over music that merely resembles data.
import { isFarBelow } from '../modem/level.js';
import { BAUD, MARK_HZ, SPACE_HZ } from '../modem/signal.js';
import { FRAME_SECONDS, framesIn, percentile } from './frames.js';
import type { InputBuffer, SignalSpan } from './input-buffer.js';
import type { SoundMeter } from './sound-meter.js';
import { type Band, binOf, densityIn, powerIn, SPEECH_BAND, type Spectrogram } from './spectrogram.js';
import { ToneFinder } from './tone-finder.js';

/** Added on each side of a burst, whose edges are known to about 30 ms. */
const GUARD_SECONDS = 0.05;
const DATA_BAND: Band = { lowHz: 1200, highHz: 2450 };
const SAME_LEVEL_DB = 10;
/** Speech this much stronger than a burst, in the burst's own band, hides it from any decoder. */
const HIDING_DB = 10;
/** Data keeps one level, which speech does not, for at least the few bytes that a decoder needs. */
const KEYED_BANDS = [SPACE_HZ, MARK_HZ].map((hz): Band => ({ lowHz: hz - 0.45 * BAUD, highHz: hz + 0.45 * BAUD }));
const KEYED_FRAMES = framesIn(0.12);
const KEYED_STRAY = 0.2;
const KEYED_SHARE = 0.5;
const KEYED_TWIST = 6;
/** Hiss keeps one level too, but is as strong just above the data's tones. */
const ABOVE_DATA: Band = { lowHz: 2500, highHz: 3100 };
const KEYED_RISE = 10;
/** Speech rises and falls, which a signal's distortion and the noise under it do not. */
const SPEECH_REACH_FRAMES = framesIn(0.3);
const SPEECH_FRAMES = 6;
const SPEECH_RISE = 3;
/** Speech this much weaker than the signal is lost under it. */
const MASKED_RATIO = 16;

/** A frame is cut out whole, or has some bands taken out of it. */
type Screening = { cut: 'burst' | 'tone' } | { removed: Band[] };

export function burstsAt(buffer: InputBuffer, frame: number): SignalSpan[] {
  return buffer.burstsIn(frame * FRAME_SECONDS - GUARD_SECONDS, (frame + 1) * FRAME_SECONDS + GUARD_SECONDS);
}

export class SignalScreen {
  private readonly tones: ToneFinder;

  constructor(
    private readonly buffer: InputBuffer,
    private readonly spectrogram: Spectrogram,
    private readonly meter: SoundMeter,
    private readonly headerDbfs: number,
  ) {
    this.tones = new ToneFinder(spectrogram, meter.headerPower);
  }

  screen(frame: number): Screening {
    const bursts = burstsAt(this.buffer, frame);
    const isLoudSame = ({ sameDbfs = -Infinity }: SignalSpan): boolean => sameDbfs > this.headerDbfs - SAME_LEVEL_DB;
    if (bursts.some(isLoudSame)) return { cut: 'burst' };
    const tones = this.tones.at(frame);
    const removed = this.isReadable(frame, bursts) ? [...tones, DATA_BAND] : tones;
    const suspect = bursts.length > 0 ? [...tones, DATA_BAND] : tones;
    if (suspect.length === 0) return { removed };

    const { signal, rest } = this.split(frame, suspect);
    const isCrosstalk = isFarBelow(this.levelDb(signal), 0);
    const standsOut = signal + this.meter.threshold > rest;
    if (isCrosstalk || !standsOut || this.hasSpeechOver(frame, suspect)) return { removed };
    return { cut: 2 * this.split(frame, tones).signal > signal ? 'tone' : 'burst' };
  }

  private levelDb(power: number): number {
    return 10 * Math.log10(power / this.meter.headerPower);
  }

  /** Whether a decoder downstream might read a weak burst here. It may well read one that our receiver has not. */
  private isReadable(frame: number, bursts: SignalSpan[]): boolean {
    const dataDbfs = this.headerDbfs + this.levelDb(this.split(frame, [DATA_BAND]).signal);
    if (bursts.some(({ sameDbfs = -Infinity }) => dataDbfs < sameDbfs + HIDING_DB)) return true;
    if (dataDbfs > this.headerDbfs - 2 * SAME_LEVEL_DB) return false;
    const power = this.keyedPower(frame);
    if (power === 0) return false;
    const isAlike = (near: number): boolean => Math.abs(this.keyedPower(near) / power - 1) < KEYED_STRAY;
    let run = 1;
    for (let near = frame - 1; run < KEYED_FRAMES && isAlike(near); near--) run++;
    for (let near = frame + 1; run < KEYED_FRAMES && isAlike(near); near++) run++;
    return run >= KEYED_FRAMES;
  }

  /** The power of the mark and space tones, if both are there and little else is near them. Otherwise 0. */
  private keyedPower(frame: number): number {
    const spectrum = this.spectrogram.at(frame);
    const [space, mark] = KEYED_BANDS.map((band) => powerIn(spectrum, band));
    const hasBoth = Math.min(space, mark) > Math.max(space, mark) / KEYED_TWIST;
    if (!hasBoth || space + mark <= KEYED_SHARE * powerIn(spectrum, DATA_BAND)) return 0;
    const hiss = percentile(spectrum.subarray(binOf(ABOVE_DATA.lowHz), binOf(ABOVE_DATA.highHz)), 0.3);
    return KEYED_BANDS.every((band) => densityIn(spectrum, band) > KEYED_RISE * hiss) ? space + mark : 0;
  }

  private split(frame: number, bands: Band[]): { signal: number; rest: number } {
    const spectrum = this.spectrogram.at(frame);
    const signal = bands.reduce((sum, band) => sum + powerIn(spectrum, band), 0);
    return { signal, rest: powerIn(spectrum, SPEECH_BAND) - signal };
  }

  private hasSpeechOver(frame: number, bands: Band[]): boolean {
    const first = frame - SPEECH_REACH_FRAMES;
    const near = Array.from({ length: 2 * SPEECH_REACH_FRAMES + 1 }, (_, i) => this.split(first + i, bands));
    const strongest = Math.max(...near.map(({ signal }) => signal));
    const underSignal = near.filter(({ signal }) => signal > strongest / 10);
    const floor = Math.max(this.meter.threshold, SPEECH_RISE * Math.min(...underSignal.map(({ rest }) => rest)));
    return near.filter(({ signal, rest }) => rest > floor && rest * MASKED_RATIO > signal).length >= SPEECH_FRAMES;
  }
}
