// Says what each frame of a message holds, against its header's level and the receiver's own noise.
import { framesIn, percentile, powerOf, remembered, type Sound } from './frames.js';
import { type Band, binOf, densityIn, powerIn, SPEECH_BAND, type Spectrogram } from './spectrogram.js';

/** Noise in one frame strays by about 0.5 dB. */
const ABOVE_NOISE_DB = 4;
/** On a clean line, anything this far below the bursts is silence. */
const SILENCE_DB = 50;
/** A harmonic is this many times the bins around it, and a vowel has one for this long. Hiss never does. */
const HARMONIC_RATIO = 18;
const NEIGHBOR_BINS = 40;
const VOWEL_FRAMES = 4;
/** The other sounds of a word lie this near to its vowel, in time and in level. */
const WORD_FRAMES = framesIn(0.3);
const WORD_RANGE_DB = 25;
/** A creaky or whispered word shows no harmonics, and is known by following a vowel at about its level. */
const UNPITCHED = { frames: framesIn(0.7), withinDb: 15 };
/** Speech strays further than this from an even spectrum in 99 frames of 100, and hiss hardly ever does. */
const HISS_ROUGHNESS_DB = 2.8;
/** Vowels lie about 8 dB below the bursts. This allows for a fade, and not for crosstalk. */
const FAINT_VOWEL_DB = -32;
/** With less SNR than this, a word may pass for noise. */
const BURIED_SNR_DB = 15;
/** The range of a voice's pitch, and how far up its harmonics are counted. */
const PITCH = { lowestHz: 75, semitones: 28, step: 0.5, topHz: 1250 };
const BAND_EDGES_HZ = [200, 300, 400, 510, 630, 770, 920, 1100, 1320, 1580, 1900, 2300, 2800, 3400];
const BANDS = BAND_EDGES_HZ.slice(1).map((highHz, i): Band => ({ lowHz: BAND_EDGES_HZ[i], highHz }));

export function lostFrame(): Sound {
  return { kind: 'lost', sounds: false, levelDb: -SILENCE_DB, pitch: 0, bands: BANDS.map(() => 0) };
}

function hasHarmonic(spectrum: Float32Array, ignored: Band[], least: number): boolean {
  const isIgnored = (bin: number): boolean =>
    ignored.some((band) => bin >= binOf(band.lowHz) && bin <= binOf(band.highHz));
  for (let first = binOf(SPEECH_BAND.lowHz); first + NEIGHBOR_BINS <= spectrum.length; first += NEIGHBOR_BINS) {
    const bins = spectrum.subarray(first, first + NEIGHBOR_BINS);
    let peak = 0;
    for (let i = 0; i < bins.length; i++) if (bins[i] > peak && !isIgnored(first + i)) peak = bins[i];
    if (peak < least) continue;
    // Both halves are asked, or the edge of a band of noise would pass for a peak.
    const halves = [bins.subarray(0, NEIGHBOR_BINS / 2), bins.subarray(NEIGHBOR_BINS / 2)];
    if (halves.every((half) => peak > HARMONIC_RATIO * percentile(half, 0.5))) return true;
  }
  return false;
}

/** How far the bands stray from a straight slope. The outer two are left out, since receivers cut into them. */
function roughnessDb(spectrum: Float32Array): number {
  const levels = BANDS.slice(1, -1).map((band) => 10 * Math.log10(densityIn(spectrum, band)));
  const meanOf = (term: (level: number, fromMiddle: number) => number): number =>
    levels.reduce((sum, level, i) => sum + term(level, i - (levels.length - 1) / 2), 0) / levels.length;
  const mean = meanOf((level) => level);
  const fitted = meanOf((level, x) => level * x) / meanOf((_, x) => x * x);
  const slope = Math.max(-1, Math.min(1, fitted));
  return Math.sqrt(meanOf((level, x) => (level - mean - slope * x) ** 2));
}

/** The pitch whose harmonics stand highest above the troughs between them. */
function pitchOf(spectrum: Float32Array): number {
  const heightAt = (hz: number): number => Math.sqrt(spectrum[binOf(hz)]);
  let best = { pitch: 0, height: 0 };
  for (let pitch = PITCH.step; pitch <= PITCH.semitones; pitch += PITCH.step) {
    const hz = PITCH.lowestHz * 2 ** (pitch / 12);
    let height = 0;
    for (let peak = hz; peak < PITCH.topHz; peak += hz) height += heightAt(peak) - heightAt(peak - hz / 2);
    if (height > best.height) best = { pitch, height };
  }
  return best.pitch;
}

export class SoundMeter {
  /** How far the noise lies below the bursts. */
  readonly snrDb: number;
  /** The line has no noise to speak of. */
  readonly isSilent: boolean;
  readonly isBuried: boolean;
  readonly headerPower: number;
  /** Anything weaker is the receiver's own noise. */
  readonly threshold: number;
  /** The power of a frame that has a pitch, or 0. */
  private readonly pitched = remembered((frame) => this.pitchedPower(frame, this.removed));
  /** The bands that were last taken out, as they are taken to be from the frames near by. */
  private removed: Band[] = [];
  private lastVowel = { frame: -Infinity, power: 0 };

  /** `pauses` are frames from between the header bursts. Without any, the receiver's estimate is used. */
  constructor(
    private readonly spectrogram: Spectrogram,
    header: { levelDbfs: number; snrDb: number },
    pauses: number[],
  ) {
    this.headerPower = powerOf(header.levelDbfs) / 2;
    const powers = pauses.map((frame) => powerIn(spectrogram.at(frame), SPEECH_BAND));
    // The quietest pauses give the noise, since some stations have program under them.
    const noise = powers.length > 0 ? percentile(powers, 0.2) : this.headerPower / powerOf(header.snrDb);
    this.snrDb = 10 * Math.log10(this.headerPower / noise);
    this.isSilent = this.snrDb >= SILENCE_DB;
    this.isBuried = this.snrDb < BURIED_SNR_DB;
    this.threshold = Math.max(noise * powerOf(ABOVE_NOISE_DB), this.headerPower / powerOf(SILENCE_DB));
  }

  /** Measures what is left once the `removed` bands are taken out. */
  measure(frame: number, removed: Band[]): Sound {
    const spectrum = removed.length > 0 ? this.spectrogram.at(frame).slice() : this.spectrogram.at(frame);
    for (const { lowHz, highHz } of removed) spectrum.fill(0, binOf(lowHz), binOf(highHz) + 1);
    const power = powerIn(spectrum, SPEECH_BAND);
    // The fourth root of power is near to loudness, and lets weak syllables count beside strong ones.
    const bands = BANDS.map((band) => Math.sqrt(Math.sqrt(powerIn(spectrum, band) / this.headerPower)));
    const levelDb = Math.max(-SILENCE_DB, 10 * Math.log10(power / this.headerPower));
    this.removed = removed;
    const kind = this.kindOf(frame, power);
    const mayHideWords = this.isBuried && kind === 'pause' && levelDb > -this.snrDb - 6;
    const pitch = this.pitched(frame) ? pitchOf(spectrum) : 0;
    return { kind: mayHideWords ? 'faint' : kind, sounds: power > this.threshold, levelDb, pitch, bands };
  }

  private kindOf(frame: number, power: number): Sound['kind'] {
    // A word in strong noise may add less to it than counts as a sound, and still shows its harmonics.
    const near = this.loudestVowelNear(frame);
    if (near > 0) this.lastVowel = { frame, power: near };
    const isUnpitchedWord =
      frame < this.lastVowel.frame + UNPITCHED.frames && power > this.lastVowel.power / powerOf(UNPITCHED.withinDb);
    const vowel = near || (isUnpitchedWord ? this.lastVowel.power : 0);
    if (vowel === 0 || this.isHiss(frame, power)) return power > this.threshold ? 'hiss' : 'pause';
    const isInWord = power > this.threshold || this.pitched(frame) !== 0;
    if (!isInWord || power < vowel / powerOf(WORD_RANGE_DB)) return 'pause';
    return Math.max(vowel, power) < this.headerPower * powerOf(FAINT_VOWEL_DB) ? 'faint' : 'voice';
  }

  /** A station's compressor lifts its hiss in every pause, to nearly the level of speech. */
  private isHiss(frame: number, power: number): boolean {
    return power > this.threshold && roughnessDb(this.spectrogram.at(frame)) < HISS_ROUGHNESS_DB;
  }

  private loudestVowelNear(frame: number): number {
    let loudest = 0;
    let run = 0;
    for (let near = frame - WORD_FRAMES; near <= frame + WORD_FRAMES; near++) {
      const power = this.pitched(near);
      run = power > 0 ? run + 1 : 0;
      if (run >= VOWEL_FRAMES) loudest = Math.max(loudest, power);
    }
    return loudest;
  }

  private pitchedPower(frame: number, removed: Band[]): number {
    const spectrum = this.spectrogram.at(frame);
    const power = powerIn(spectrum, SPEECH_BAND) - removed.reduce((sum, band) => sum + powerIn(spectrum, band), 0);
    // Hum is part of the receiver's noise, so a harmonic must add to that.
    const addsToNoise = power > this.threshold / powerOf(ABOVE_NOISE_DB / 2);
    return addsToNoise && !this.isHiss(frame, power) && hasHarmonic(spectrum, removed, power / 100) ? power : 0;
  }
}
