// Keeps bursts and attention tones out of a message, and speech in. For each frame:
// 1. A SAME burst at about the header's level is cut out, whatever else is there.
// 2. So is any other data, or a tone, that has no speech over it.
// 3. Under speech, or far below the header, only its frequencies are taken out. In a pause that mutes it.
import { isFarBelow } from '../modem/level.js';
import { FRAME_SECONDS, framesIn } from './frames.js';
import type { InputBuffer, SignalSpan } from './input-buffer.js';
import type { SoundMeter } from './sound-meter.js';
import { type Band, powerIn, SPEECH_BAND, type Spectrogram } from './spectrogram.js';
import { ToneFinder } from './tone-finder.js';

/** Added on each side of a burst, whose edges are known to about 30 ms. */
const GUARD_SECONDS = 0.05;
const DATA_BAND: Band = { lowHz: 1200, highHz: 2450 };
const SAME_LEVEL_DB = 10;
/** Speech rises and falls, which a signal's distortion and the noise under it do not. */
const SPEECH_REACH_FRAMES = framesIn(0.3);
const SPEECH_FRAMES = 6;
const SPEECH_RISE = 3;
/** Speech this much weaker than the signal is lost under it. */
const MASKED_RATIO = 16;

export interface Screening {
  cut?: 'burst' | 'tone';
  /** The bands to take out of a frame that is not cut. */
  removed: Band[];
}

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
    if (bursts.some(isLoudSame)) return { cut: 'burst', removed: [] };
    const tones = this.tones.at(frame);
    const removed = bursts.length > 0 ? [...tones, DATA_BAND] : tones;
    if (removed.length === 0) return { removed };

    const { signal, rest } = this.split(frame, removed);
    const isCrosstalk = isFarBelow(10 * Math.log10(signal / this.meter.headerPower), 0);
    const standsOut = signal + this.meter.threshold > rest;
    if (isCrosstalk || !standsOut || this.hasSpeechOver(frame, removed)) return { removed };
    return { cut: 2 * this.split(frame, tones).signal > signal ? 'tone' : 'burst', removed: [] };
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
