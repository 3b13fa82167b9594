// Transmitters and receivers, simulated at the carrier. `cnrDb` is carrier to noise in the receiver's passband.
import type { Dice } from './dice.js';
import { PEAK, RATE } from './sender.js';

const TURN = 2 * Math.PI;

/** A fourth-order Butterworth low-pass, as two sections. */
function passband(samples, hz) {
  const w = Math.tan((Math.PI * hz) / RATE);
  return [0.765, 1.848].reduce((input, damping) => {
    let [band, low] = [0, 0];
    return input.map((sample) => {
      const high = (sample - (damping + w) * band - low) / (1 + damping * w + w * w);
      const middle = w * high + band;
      const output = w * middle + low;
      band = w * high + middle;
      low = w * middle + output;
      return output;
    });
  }, samples);
}

/** A carrier of amplitude 1, as its two parts, through noise and a filter `widthHz` wide. */
function received(parts, widthHz, cnrDb, dice: Dice) {
  const deviation = Math.sqrt(RATE / widthHz / 2) / 10 ** (cnrDb / 20);
  return parts.map((part) => {
    const noise = dice.noise(part.length, deviation);
    const noisy = part.map((value, i) => value + noise[i]);
    return passband(noisy, widthHz / 2);
  });
}

/** Weather Radio. `flutterHz` is the beat of a reflection that is nearly as strong as the direct wave. */
export function weatherRadio(samples, { cnrDb, flutterHz = 0 }, dice: Dice) {
  // With emphasis of 6 dB an octave, the carrier's phase follows the audio itself. A mark deviates it by 4 kHz.
  const radians = 4000 / 2083 / PEAK;
  const wave = (part) =>
    samples.map((sample, i) => {
      const reflected = flutterHz ? 0.85 * part(radians * sample + (TURN * flutterHz * i) / RATE) : 0;
      return part(radians * sample) + reflected;
    });
  const [x, y] = received([Math.cos, Math.sin].map(wave), 14_000, cnrDb, dice);
  const leak = 1 - (TURN * 300) / RATE;
  let phase = 0;
  return x.map((_, i) => {
    if (i > 0) phase = leak * phase + Math.atan2(y[i] * x[i - 1] - x[i] * y[i - 1], x[i] * x[i - 1] + y[i] * y[i - 1]);
    return phase / radians;
  });
}

/** AM at night, where a sky wave of `strength` comes late and turns slowly against the ground wave. */
export function skyWave(samples, { cnrDb, strength }, dice: Dice) {
  const late = Math.round(dice.between(0.0003, 0.0013) * RATE);
  const [hz, start] = [dice.between(0.1, 0.4), dice.between()];
  const depth = 0.8 / PEAK;
  const sky = (part) =>
    samples.map((_, i) => strength * (1 + depth * (samples[i - late] ?? 0)) * part(TURN * (start + (hz * i) / RATE)));
  const inPhase = sky(Math.cos).map((value, i) => value + 1 + depth * samples[i]);
  const [x, y] = received([inPhase, sky(Math.sin)], 9000, cnrDb, dice);
  const envelope = x.map((value, i) => Math.hypot(value, y[i]));
  let agc = envelope[100];
  return envelope.map((value) => {
    agc += (10 * (value - agc)) / RATE;
    return (value - agc) / agc / depth;
  });
}
