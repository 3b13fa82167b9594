// Reads a burst through echo, reverberation or a narrow filter: fit the channel to the decisions, decide again through
// it, repeat.
import { findEchoes, fitEchoModel, LAGS_A_ROUND, PAD, respond } from './echo-model';
import { Detection, markChance } from './detector';
import {
  add,
  all,
  beginScratch,
  conjugate,
  div,
  freeScratch,
  power,
  powers,
  Quads,
  quads,
  reals,
  scaled,
  sub,
  sumOf,
  times,
} from './quads';
import { findSilence, localGain, NoiseEstimate } from './tracking';
import { NEAR_LAGS, nearLags, searchTrellis } from './trellis';

const MAX_ROUNDS = 7;
/** The channel must lower the noise to this share to be believed, and each round to this share to be worth another. */
const WORTHWHILE: f32 = 0.88;
const PROGRESS: f32 = 0.97;
const GAIN_REACH_BITS: f32 = 40;

/** Fading and drift: the gain that takes the channel's `response` to what was heard. */
function drift(heard: Quads, response: Quads, noise: Quads): Quads {
  const products = quads(heard.length);
  const weights = quads(heard.length);
  for (let i = 0; i < heard.length; i++) {
    products[i] = div(times(heard[i], conjugate(response[i])), noise[i]);
    weights[i] = div(power(response[i]), noise[i]);
  }
  return localGain(products, weights, GAIN_REACH_BITS);
}

/** `plain` itself, when no channel explains what was heard much better. */
export function equalize(plain: Detection): Detection {
  const heard = plain.heard;
  const count = heard.length;
  const heardPower = powers(heard);
  const bits = reals(count + 2 * PAD);
  const weights = reals(count);
  const residual = quads(count);
  const leveled = heard.slice<Quads>();
  const leveledNoise = quads(count);
  const lags = nearLags(MAX_ROUNDS * LAGS_A_ROUND);
  const best = Detection.blank(heard);
  best.copy(plain);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const scratch = beginScratch();
    for (let i = 0; i < count; i++) {
      bits[PAD + i] = 2 * markChance(best.llr[i]) - 1;
      weights[i] = best.noise / sumOf(best.local[i]);
    }
    let model = fitEchoModel(leveled, bits, weights, lags);
    let expected = respond(model, bits);
    const echoes = findEchoes(leveled, expected, bits, weights, lags);
    if (echoes.length > 0) {
      for (let i = 0; i < echoes.length; i++) lags.push(echoes[i]);
      model = fitEchoModel(leveled, bits, weights, lags);
      expected = respond(model, bits);
    }

    const gain = drift(heard, expected, best.local);
    for (let i = 0; i < count; i++) {
      expected[i] = times(expected[i], gain[i]);
      residual[i] = power(sub(heard[i], expected[i]));
    }
    const silent = findSilence(residual, heardPower);
    // A fit to the very bits that it is judged on looks better than it is, and a soft decision hides part of its error.
    const optimism = <f32>(count + lags.length) / <f32>max(1, count - lags.length);
    const own = power(model.taps[1]);
    for (let i = 0; i < count; i++) {
      if (!silent[i]) residual[i] = add(scaled(residual[i], optimism), scaled(own, 1 - bits[PAD + i] * bits[PAD + i]));
    }
    const noise = new NoiseEstimate(residual, silent, 2 * sumOf(own));
    const nothingToGain = echoes.length === 0 && noise.steady > WORTHWHILE * plain.noise;
    if (round === 0 && nothingToGain) return plain;

    const settled = round > 0 && noise.steady > PROGRESS * best.noise;
    best.copy(new Detection(heard, expected, noise.steady, noise.local));
    let loneBit = all(0);
    for (let tap = 0; tap < NEAR_LAGS; tap++) loneBit = add(loneBit, scaled(power(model.taps[tap]), 4));
    for (let i = 0; i < count; i++) {
      const gainPower = add(power(gain[i]), all(1e-9));
      leveled[i] = div(times(heard[i], conjugate(gain[i])), gainPower);
      leveledNoise[i] = div(noise.local[i], gainPower);
      best.strength[i] = sumOf(div(loneBit, leveledNoise[i]));
    }
    searchTrellis(leveled, leveledNoise, model, bits, best.llr);
    freeScratch(scratch);
    if (settled) break;
  }
  return best.noise < WORTHWHILE * plain.noise ? best : plain;
}
