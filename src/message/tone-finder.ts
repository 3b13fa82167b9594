// Finds attention tones inside a message, where they are expected: they may flutter, drop out or lie under speech.
// The receiver asks more of a tone, since it reports them at any time. A mistake here costs only a narrow notch.
// 1. A tone is a line that outlasts a vowel, which shows in the least that each bin holds over 0.7 s.
// 2. A shorter piece counts if there is next to nothing else.
import { ATTENTION_HZ } from '../modem/signal.js';
import { framesIn, percentile, powerOf, remembered } from './frames.js';
import { type Band, BIN_HZ, binOf, powerIn, SPEECH_BAND, type Spectrogram } from './spectrogram.js';

const STEP_FRAMES = framesIn(0.1);
const LASTING_STEPS = 8;
const PURE_STEPS = 3;
/** A lasting line is this many times the bins around it, which noise is by a chance of one in a million. */
const OVER_NEIGHBORS = 20;
const NEIGHBORS: Band = { lowHz: 650, highHz: 1300 };
const STEADY_RATIO = 4;
/** A lasting line this far below the header is lost under speech, and is taken out only in the pauses. */
const INAUDIBLE_DB = -33;
const PURE_SHARE = 0.85;
/** How far a source's clock may be out, and how far the two tones may be from their ratio and from one level. */
const TOLERANCE = { single: 0.025, pair: 0.04, ratio: 0.02 };
const MAX_IMBALANCE = 30;
/** Weaker than the strongest line by this much, it may be only that line's skirt. */
const SKIRT_RATIO = 300;
const HALF_WIDTH_HZ = 32;

interface Line {
  hz: number;
  power: number;
}

function lineNear(spectrum: Float32Array, hz: number, tolerance: number): Line {
  let best = binOf(hz * (1 - tolerance));
  for (let bin = best; bin <= binOf(hz * (1 + tolerance)); bin++) if (spectrum[bin] > spectrum[best]) best = bin;
  const [below, power, above] = [spectrum[best - 1], spectrum[best], spectrum[best + 1]];
  const isPeak = power > 0 && power >= below && power >= above;
  return { hz: (best + (above - below) / (below + power + above)) * BIN_HZ, power: isPeak ? power : 0 };
}

/** The bands of the attention tones whose lines are stronger than `floor`. */
function tonesAbove(spectrum: Float32Array, floor: number): Band[] {
  const [lowHz, highHz] = ATTENTION_HZ['two-tone'];
  const [low, high] = [lowHz, highHz].map((hz) => lineNear(spectrum, hz, TOLERANCE.pair));
  const single = lineNear(spectrum, ATTENTION_HZ.nws[0], TOLERANCE.single);
  const least = Math.max(floor, Math.max(low.power, high.power, single.power) / SKIRT_RATIO);
  const inRatio = Math.abs((high.hz / low.hz) * (lowHz / highHz) - 1) < TOLERANCE.ratio;
  const weaker = Math.min(low.power, high.power);
  const isPair = inRatio && weaker > least && weaker * MAX_IMBALANCE > Math.max(low.power, high.power);
  const lines = [...(isPair ? [low, high] : []), ...(single.power > least ? [single] : [])];
  return lines.map(({ hz }) => ({ lowHz: hz - HALF_WIDTH_HZ, highHz: hz + HALF_WIDTH_HZ }));
}

/** The second least of each bin, which a tone keeps through one dropout. Nothing where it is not steady. */
function lastingPart(spectra: Float32Array[]): { lasting: Float32Array; neighbors: number } {
  const lasting = new Float32Array(spectra[0].length);
  const least: number[] = [];
  const history = new Float32Array(spectra.length);
  for (let bin = binOf(NEIGHBORS.lowHz); bin <= binOf(NEIGHBORS.highHz); bin++) {
    // Sorted by insertion: for so few, a call to `sort` costs several times as much.
    for (let count = 0; count < spectra.length; count++) {
      let at = count;
      for (; at > 0 && history[at - 1] > spectra[count][bin]; at--) history[at] = history[at - 1];
      history[at] = spectra[count][bin];
    }
    least.push(history[1]);
    if (history[1] * STEADY_RATIO > history[spectra.length / 2]) lasting[bin] = history[1];
  }
  return { lasting, neighbors: percentile(least, 0.4) };
}

export class ToneFinder {
  /** What was found in the stretches that start at each step. */
  private readonly startingAt = remembered((step) => this.find(step));

  constructor(
    private readonly spectrogram: Spectrogram,
    private readonly headerPower: number,
  ) {}

  /** The bands of the tones that sound in a frame. It looks 0.8 s ahead. */
  at(frame: number): Band[] {
    const step = Math.floor(frame / STEP_FRAMES);
    const tones: Band[] = [];
    for (let first = step + 1; first > step - LASTING_STEPS; first--) {
      const { lasting, pure } = this.startingAt(first);
      for (const band of first > step - PURE_STEPS ? [...lasting, ...pure] : lasting) {
        if (!tones.some(({ lowHz }) => Math.abs(lowHz - band.lowHz) < HALF_WIDTH_HZ)) tones.push(band);
      }
    }
    return tones;
  }

  private find(step: number): { lasting: Band[]; pure: Band[] } {
    const spectra = Array.from({ length: LASTING_STEPS }, (_, i) => this.spectrogram.at((step + i) * STEP_FRAMES));
    const { lasting, neighbors } = lastingPart(spectra);
    const candidates = tonesAbove(spectra[1], 0);
    const isPure = (spectrum: Float32Array): boolean =>
      candidates.reduce((sum, band) => sum + powerIn(spectrum, band), 0) > PURE_SHARE * powerIn(spectrum, SPEECH_BAND);
    return {
      lasting: tonesAbove(lasting, Math.max(OVER_NEIGHBORS * neighbors, this.headerPower * powerOf(INAUDIBLE_DB))),
      pure: spectra.slice(0, PURE_STEPS).every(isPure) ? candidates : [],
    };
  }
}
