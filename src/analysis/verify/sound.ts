// Measures a transmission's audio: how pure its tones are, what lies outside the band, and how long it is silent.
// The path adds to all of these, so each reading allows for as much as the path is seen to add.
import { amplitudeOf } from '../../modem/level.js';
import {
  around,
  burstsOf,
  edgeError,
  isClear,
  measuredBursts,
  median,
  medianOf,
  type Reading,
  rippleOf,
  spanning,
} from '../../modem/limits.js';
import { BURSTS, PAUSE_SECONDS } from '../../modem/signal.js';
import { powersOf, TONE_BINS } from '../distortion.js';
import { endOf } from '../event-grouper.js';
import { powerOf, type Stretch } from '../measure.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import { BAND_HZ } from './requirements.js';
import { hasImages, LINE, meanOf, productsOf, Spectrum, sum } from './spectrum.js';

/** A window is from this long to twice as long: short enough for an EOM, and long enough to tell hum from DC. */
const WINDOW_SECONDS = 0.128;
const MOST_WINDOWS = 12;
/** Skipped at each end of a burst, tone or pause. */
const EDGE_SECONDS = { burst: 0.02, tone: 0.25, pause: 0.15 };
const FRAME_SECONDS = 0.01;
/** A sound ends a pause if it is this near the bursts' level for so many frames, which a click is not. */
const SOUND = { rangeDb: 25, frames: 10 };
/** Textbook keying puts lines of nearly this level below the band, by a measure that depends on the analyzer. */
const KEYING_SIDEBANDS_DB = -34;
/** The path may tilt the attention tones by `perRipple` times the bursts' ripple. Past `mostRippleDb`, it may notch one. */
const TILT = { perRipple: 1.5, mostRippleDb: 1 };
/** Two pure tones are within `depth` of their peak for under 1% of the time, and clipped ones for over `share`. */
const FLAT_TOP = { depth: 0.01, share: 0.04 };
/** Tones that the receiver did not know are sought over `seconds`, and must hold this share of the power throughout. */
const STEADY = { seconds: 2, share: 0.9, faintest: 0.01 };
const FULL_SCALE = 0.999;
/** A sine that just fits is at full scale for less of the time than this. */
const OVERLOAD_SHARE = 0.08;

export interface Spur extends Reading {
  hz: number;
  /** It goes on through the pauses. */
  isSteady: boolean;
}

export interface TonePurity {
  /** The high tone over the low one, in dB. */
  balance: Reading;
  /** How much of that may be the path's. */
  tiltDb: number;
  /** Of the worse tone, in percent. */
  distortion: Reading;
  /** The products of one tone with the other, in percent of both. */
  intermodulation: Reading;
  /** The peaks are flat, and not at the recorder's full scale. */
  isClipped: boolean;
}

const decibels = (power: number): number => 10 * Math.log10(Math.max(power, 1e-15));

function inside({ at, seconds }: Stretch, edge: number): Stretch {
  return { at: at + edge, seconds: seconds - 2 * edge };
}

export class TransmissionSound {
  private readonly size: number;
  private readonly burstPower: number;
  /** The loudest of the pauses between bursts, where the encoder is silent and only the path is heard. */
  private readonly pausePower: number;
  private readonly pauses: Stretch[];

  /** `heard` has at least one burst. */
  constructor(
    private readonly audio: { samples: Float32Array; rate: number; at: number },
    private readonly heard: AnalyzedTransmission,
  ) {
    this.size = 2 ** Math.ceil(Math.log2(WINDOW_SECONDS * audio.rate));
    this.burstPower = median(measuredBursts(heard).map((burst) => powerOf(this.cut(burst))));
    this.pauses = heard.bursts.flatMap((burst, i) => {
      const next = heard.bursts.at(i + 1);
      const pause = { at: endOf(burst), seconds: (next?.at ?? 0) - endOf(burst) };
      return next?.kind === burst.kind ? inside(pause, EDGE_SECONDS.pause) : [];
    });
    const pauses = this.pauses.map((pause) => powerOf(this.cut(pause)));
    const byReceiver = this.burstPower * amplitudeOf(-medianOf(heard.bursts, 'snrDb')) ** 2;
    this.pausePower = pauses.length > 0 ? Math.max(...pauses) : byReceiver;
  }

  /** Whether the bursts were clipped at full scale, as by a recorder that was set too high. */
  get isOverloaded(): boolean {
    const samples = this.cut(this.heard.bursts[0]);
    return samples.filter((sample) => Math.abs(sample) >= FULL_SCALE).length > OVERLOAD_SHARE * samples.length;
  }

  /** Whether the bursts show a path that adds little of its own. */
  private get isFaithful(): boolean {
    return isClear(this.heard.bursts) && !this.isOverloaded;
  }

  /** Where the audio that was kept ends. */
  get end(): number {
    return this.audio.at + this.audio.samples.length / this.audio.rate;
  }

  /** The strongest component outside the band, in dB relative to the bursts. */
  spur(): Spur | undefined {
    const { attention } = this.heard;
    const bursts = measuredBursts(this.heard);
    const keyingHz = [medianOf(bursts, 'markHz'), medianOf(bursts, 'spaceHz')];
    const steady = bursts.map((burst) => inside(burst, EDGE_SECONDS.burst));
    const spurs = [this.spurIn(steady, keyingHz, KEYING_SIDEBANDS_DB)];
    if (attention?.hz) spurs.push(this.spurIn([inside(attention, EDGE_SECONDS.tone)], attention.hz));
    const found = spurs.filter((spur) => spur !== undefined).sort((a, b) => b.value - a.value);
    return found[0] && { ...found[0], low: Math.max(...found.map(({ low }) => low)) };
  }

  purity(): TonePurity | undefined {
    const { attention } = this.heard;
    if (attention?.hz?.length !== 2) return undefined;
    const tones = attention.hz;
    const windows = this.windows(inside(attention, EDGE_SECONDS.tone));
    const spectrum = meanOf(windows);
    const powerAt = (frequencies: number[]): number => sum(frequencies.map((hz) => spectrum.at(hz)));
    const { harmonics, products } = productsOf(tones, spectrum.topHz);
    const noiseAt = (frequencies: number[]): number =>
      this.pausePower + LINE.ratio * sum(frequencies.map((hz) => spectrum.floorAt(hz)));

    const share = (parts: number[], of: number[], power = powerAt(parts)): Reading => {
      const percent = (part: number): number => 100 * Math.sqrt(Math.max(0, part) / powerAt(of));
      const value = percent(power);
      return { value, low: this.isFaithful ? percent(power - noiseAt(parts)) : 0, high: value };
    };
    const distortions = tones.map((hz, i) => share(harmonics[i], [hz]));
    // Products come in pairs, so what one line has over all the others is a spur.
    const [strongest, next] = products.map((hz) => spectrum.at(hz)).sort((a, b) => b - a);
    const bursts = measuredBursts(this.heard);
    // The path is the same for every burst, while the error in measuring its ripple is not.
    const ripple = Math.min(...bursts.map((burst) => rippleOf([burst])));
    const balances = windows.map((window) => decibels(window.at(tones[1]) / window.at(tones[0])));
    return {
      balance: spanning(balances, 0),
      tiltDb: this.isFaithful && rippleOf(bursts) <= TILT.mostRippleDb ? TILT.perRipple * ripple : Infinity,
      distortion: distortions.sort((a, b) => b.value - a.value)[0],
      intermodulation: share(products, tones, powerAt(products) - strongest + next),
      isClipped: hasFlatTops(this.cut(inside(attention, EDGE_SECONDS.tone))),
    };
  }

  /** The one or two steady tones with which the sound after the headers begins, from low to high. */
  steadyTones(): number[] {
    const { voice } = this.heard;
    if (!voice || voice.seconds < STEADY.seconds) return [];
    const windows = this.windows(inside({ at: voice.at, seconds: STEADY.seconds }, EDGE_SECONDS.tone));
    const spectrum = meanOf(windows);
    const first = spectrum.strongest();
    const pair = [first, spectrum.strongest([first])];
    const tones = pair.filter((hz) => spectrum.at(hz) > STEADY.faintest * spectrum.at(first));
    const holdsOnlyThem = (window: Spectrum): boolean =>
      sum(tones.map((hz) => window.at(hz))) > STEADY.share * sum(window.powers.subarray(TONE_BINS));
    return windows.every(holdsOnlyThem) ? tones.sort((a, b) => a - b) : [];
  }

  /** Whether something that the pauses lack is heard between the three headers and the three EOMs. */
  get hasSoundBetweenBursts(): boolean {
    const [after, before] = [this.silenceBeside('header'), this.silenceBeside('eom')];
    if (!after || !before) return false;
    const gap = burstsOf(this.heard, 'eom')[0].at - endOf(burstsOf(this.heard, 'header').at(-1)!);
    return gap - after.high - before.high > PAUSE_SECONDS;
  }

  /** The silence after the last header burst, or ahead of the first EOM burst. None if that burst may be missing. */
  silenceBeside(kind: 'header' | 'eom'): Reading | undefined {
    const bursts = burstsOf(this.heard, kind);
    if (bursts.length !== BURSTS) return undefined;
    const seconds = kind === 'header' ? this.silence(endOf(bursts.at(-1)!), 1) : this.silence(bursts[0].at, -1);
    return seconds === undefined ? undefined : around(seconds, edgeError(bursts) + FRAME_SECONDS);
  }

  /** Whether the audio ends in a pause, and so not in the middle of a message. */
  get endsInSilence(): boolean {
    return (this.silence(this.end, -1, 0) ?? 0) >= PAUSE_SECONDS - EDGE_SECONDS.pause;
  }

  /** From `edge` to the nearest sound or the end of the audio. None if the path is too noisy to show it. */
  private silence(edge: number, direction: 1 | -1, skipped = EDGE_SECONDS.pause): number | undefined {
    const threshold = this.burstPower * amplitudeOf(-SOUND.rangeDb) ** 2;
    if (this.pausePower > threshold / 4) return undefined;
    const room = direction > 0 ? this.end - edge : edge - this.audio.at;
    let sounding = 0;
    for (let seconds = skipped; seconds + FRAME_SECONDS <= room; seconds += FRAME_SECONDS) {
      const at = direction > 0 ? edge + seconds : edge - seconds - FRAME_SECONDS;
      sounding = powerOf(this.cut({ at, seconds: FRAME_SECONDS })) > threshold ? sounding + 1 : 0;
      if (sounding === SOUND.frames) return seconds - (SOUND.frames - 1) * FRAME_SECONDS;
    }
    return room < PAUSE_SECONDS - EDGE_SECONDS.pause ? undefined : room;
  }

  /** A component is the encoder's if it is a line, is in each of `stretches`, and is more than the path can explain. */
  private spurIn(stretches: Stretch[], tones: number[], sidebandsDb = -Infinity): Spur | undefined {
    const windows = stretches.map((stretch) => this.windows(stretch)).filter(({ length }) => length > 0);
    if (windows.length === 0) return undefined;
    const each = windows.map((own) => meanOf(own));
    const spectrum = meanOf(each);
    const outside = spectrum.frequencies().filter((hz) => hz < BAND_HZ.min || hz > BAND_HZ.max);
    const peaks = outside.map((hz) => ({ hz, power: spectrum.at(hz) }));
    const { hz, power } = peaks.reduce((best, peak) => (peak.power > best.power ? peak : best));
    const isLine = power > LINE.ratio * spectrum.floorAt(hz);
    const isEncoders = isLine && this.isFaithful && !hasImages(spectrum, tones, power);
    const sidebands = hz < BAND_HZ.min ? this.burstPower * amplitudeOf(sidebandsDb) ** 2 : 0;
    const least = Math.min(...each.map((own) => own.at(hz))) - 2 * this.pausePower - sidebands;
    const value = decibels(power / this.burstPower);
    const inPauses = this.pauses.flatMap((pause) => this.windows(pause).slice(0, 1));
    const isSteady = isLine && inPauses.length > 0 && inPauses.every((pause) => pause.at(hz) > power / 2);
    return {
      hz,
      isSteady,
      value,
      low: isEncoders && least > 0 ? decibels(least / this.burstPower) : -Infinity,
      high: value,
    };
  }

  private cut({ at, seconds }: Stretch): Float32Array {
    const index = (time: number): number => Math.max(0, Math.round((time - this.audio.at) * this.audio.rate));
    return this.audio.samples.subarray(index(at), index(at + seconds));
  }

  private windows(stretch: Stretch): Spectrum[] {
    const { size } = this;
    const samples = this.cut(stretch);
    const length = samples.length < size ? 0 : Math.min(MOST_WINDOWS, Math.ceil(samples.length / size) + 1);
    return Array.from({ length }, (_, index) => {
      const start = Math.floor((index * (samples.length - size)) / (length - 1));
      return new Spectrum(powersOf(samples.subarray(start, start + size)), this.audio.rate / size);
    });
  }
}

function hasFlatTops(samples: Float32Array): boolean {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  const atPeak = samples.filter((sample) => Math.abs(sample) > (1 - FLAT_TOP.depth) * peak);
  return peak < FULL_SCALE && atPeak.length > FLAT_TOP.share * samples.length;
}
