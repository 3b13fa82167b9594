// Reads a burst through echo, reverberation or a narrow filter: fit the channel to the decisions, decide again through it, repeat.
import { type Channel, findEchoes, fitChannel, respond } from './channel.js';
import { type Detection, markChance } from './detector.js';
import { powers } from './spectrum.js';
import { findSilence, localGain, localNoise, steadyNoise } from './tracking.js';
import { NEAR_LAGS, searchTrellis } from './trellis.js';
import type { Complexes, Pair } from './units.js';

const MAX_ROUNDS = 7;
/** The channel must lower the noise to this share to be believed, and each round to this share to be worth another. */
const WORTHWHILE = 0.88;
const PROGRESS = 0.97;
const GAIN_REACH_BITS = 40;

function both<T>(make: (tone: 'mark' | 'space') => T): Pair<T> {
  return { mark: make('mark'), space: make('space') };
}

/** a times b, or times its conjugate when `sign` is -1, each product times a scale. */
function multiply(a: Complexes, b: Complexes, sign: number, scale: (i: number) => number): Complexes {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i += 2) {
    const factor = scale(i / 2);
    result[i] = factor * (a[i] * b[i] - sign * a[i + 1] * b[i + 1]);
    result[i + 1] = factor * (a[i + 1] * b[i] + sign * a[i] * b[i + 1]);
  }
  return result;
}

function minus(a: Complexes, b: Complexes): Complexes {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] - b[i];
  return result;
}

/** Fading and drift: the gain that takes the channel's `response` to what was heard. */
function drift(heard: Complexes, response: Complexes, noise: Float64Array): Complexes {
  return localGain(multiply(heard, response, -1, (i) => 1 / noise[i]), powers(response).map((power, i) => power / noise[i]), GAIN_REACH_BITS);
}

/** The LLR of a lone bit without noise. */
function strengths({ taps }: Channel, noise: Pair<Float64Array>): Float64Array {
  const power = powers(taps.subarray(0, 4 * NEAR_LAGS.length));
  const [mark, space] = [0, 1].map((tone) => 4 * power.reduce((sum, tap, i) => (i % 2 === tone ? sum + tap : sum), 0));
  return noise.mark.map((_, i) => mark / noise.mark[i] + space / noise.space[i]);
}

/** Undefined when no channel explains what was heard much better than `plain` does. */
export function equalise(heard: Pair<Complexes>, plain: Detection): Detection | undefined {
  const heardPower = both((tone) => powers(heard[tone]));
  let best = plain, lags = NEAR_LAGS, levelled = heard;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { llr, local } = best;
    const bits = llr.map((value) => 2 * markChance(value) - 1);
    const weights = local.mark.map((noise, i) => 1 / (noise + local.space[i]));
    let channel = fitChannel(levelled, bits, weights, lags);
    let response = respond(channel, bits);
    const echoes = findEchoes(both((tone) => minus(levelled[tone], response[tone])), bits, weights, lags);
    if (echoes.length > 0) {
      lags = [...lags, ...echoes];
      channel = fitChannel(levelled, bits, weights, lags);
      response = respond(channel, bits);
    }

    const gain = both((tone) => drift(heard[tone], response[tone], local[tone]));
    const expected = both((tone) => multiply(response[tone], gain[tone], 1, () => 1));
    const residual = both((tone) => powers(minus(heard[tone], expected[tone])));
    const silent = findSilence(residual, heardPower);
    // A fit to the very bits that it is judged on looks better than it is, and a soft decision hides part of its error.
    const optimism = (bits.length + lags.length) / (bits.length - lags.length);
    const own = powers(channel.taps.subarray(4, 8));
    const steady = both((tone) => {
      const ownPower = own[tone === 'mark' ? 0 : 1];
      for (let i = 0; i < bits.length; i++) if (!silent[i]) residual[tone][i] = optimism * residual[tone][i] + (1 - bits[i] ** 2) * ownPower;
      return steadyNoise(residual[tone]);
    });
    const noise = (steady.mark + steady.space) / 2;
    if (round === 0 && echoes.length === 0 && noise > WORTHWHILE * plain.noise) return undefined;

    const signalPower = 2 * (own[0] + own[1]);
    const nextLocal = localNoise(residual, steady, signalPower);
    for (let i = 0; i < bits.length; i++) if (silent[i]) nextLocal.mark[i] = nextLocal.space[i] = 1e6 * signalPower + 1e-30;
    const gainPower = both((tone) => powers(gain[tone]).map((power) => power + 1e-9));
    levelled = both((tone) => multiply(heard[tone], gain[tone], -1, (i) => 1 / gainPower[tone][i]));
    const levelledNoise = both((tone) => nextLocal[tone].map((power, i) => power / gainPower[tone][i]));
    const settled = round > 0 && noise > PROGRESS * best.noise;
    best = { llr: searchTrellis(levelled, levelledNoise, channel, bits), expected, strength: strengths(channel, levelledNoise), noise, local: nextLocal };
    if (settled) break;
  }
  return best.noise < WORTHWHILE * plain.noise ? best : undefined;
}
