// What happens to audio on its way to a line-in. All of it is at the simulator's rate.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { concat, toFloat } from '../../../src/audio/pcm.js';
import { resample } from '../../../src/audio/resample.js';
import { wavBytes } from '../../../src/audio/write.js';
import { ffmpeg, rms, sox } from '../audio.js';
import { imitateSox } from '../effects.js';
import { STAND_IN_RATE, standIns } from '../stand-ins.js';
import type { Dice } from './dice.js';
import { BIT_SECONDS, PEAK, RATE } from './sender.js';

export const MUSIC = '/usr/share/asterisk/moh';
export const SPEECH = '/usr/share/asterisk/sounds/en_US_f_Allison';
const RAW = ['-t', 'raw', '-e', 'signed', '-b', '16', '-c', '1', '-r', String(RATE)];

const fromRaw = (bytes) => toFloat(new Int16Array(new Uint8Array(bytes).buffer));
const ratio = (db) => 10 ** (db / 20);

export function mix(samples, other, gain = 1, delay = 0) {
  const sum = samples.slice();
  for (let i = 0, end = Math.min(other.length, sum.length - delay); i < end; i++) sum[i + delay] += gain * other[i];
  return sum;
}

/** Eb is PEAK² × bit time / 2, and white noise of variance v has N0 = 2v / rate. */
export function hiss(samples, ebN0Db, dice: Dice, rate = RATE) {
  return mix(samples, dice.noise(samples.length, Math.sqrt((PEAK ** 2 * BIT_SECONDS * rate) / 4) / ratio(ebN0Db)));
}

export function echo(samples, ms, gain) {
  return mix(samples, samples, gain, Math.round((ms / 1000) * RATE));
}

/** Reflections that die away by 60 dB in `seconds`, together `db` relative to the direct sound. */
export function room(samples, seconds, db, dice: Dice, reflections = 40) {
  const paths = Array.from({ length: reflections }, () => dice.between(0.002, seconds / 2)).map((delay) => ({
    delay,
    gain: dice.oneOf([-1, 1]) * ratio((-60 * delay) / seconds),
  }));
  const scale = ratio(db) / Math.hypot(...paths.map(({ gain }) => gain));
  return paths.reduce((sum, { delay, gain }) => mix(sum, samples, scale * gain, Math.round(delay * RATE)), samples);
}

/** A tone `db` relative to a burst's, which wanders by `driftHz` to each side every ten seconds. */
export function whistle(samples, hz, db, driftHz = 0) {
  const peak = PEAK * ratio(db);
  return samples.map(
    (sample, i) =>
      sample +
      peak * Math.sin((2 * Math.PI * hz * i) / RATE + 10 * driftHz * Math.sin((2 * Math.PI * i) / (10 * RATE))),
  );
}

/** The level swings by `depthDb` from top to bottom, about its usual value. */
export function fading(samples, hz, depthDb, dice: Dice) {
  const phase = dice.between();
  return samples.map((sample, i) => sample * ratio((depthDb / 2) * Math.sin(2 * Math.PI * (phase + (hz * i) / RATE))));
}

/** A tape's speed, off by up to `depth`. */
export function wow(samples, hz, depth) {
  return samples.map((_, i) => {
    const at = i + ((depth * RATE) / (2 * Math.PI * hz)) * Math.sin((2 * Math.PI * hz * i) / RATE),
      whole = Math.floor(at);
    return (samples[whole] ?? 0) * (1 - at + whole) + (samples[whole + 1] ?? 0) * (at - whole);
  });
}

/** Lightning on AM: bangs of 2 to 12 ms, 6 to 20 dB over a burst. */
export function crashes(samples, perSecond, dice: Dice) {
  const struck = samples.slice();
  for (let at = 0; (at -= Math.round((Math.log(dice.between()) * RATE) / perSecond)) < struck.length;) {
    const bang = dice.noise(
      Math.min(struck.length - at, Math.round(dice.between(0.002, 0.012) * RATE)),
      PEAK * ratio(dice.between(6, 20)),
    );
    bang.forEach((sample, i) => (struck[at + i] += sample * (1 - i / bang.length) ** 2));
  }
  return struck;
}

/** A link that loses `share` of its 20 ms packets, and plays the one before again. */
export function packetLoss(samples, share, dice: Dice) {
  const played = samples.slice();
  const packet = RATE / 50;
  for (let at = packet; at + packet <= played.length; at += packet) {
    if (dice.between() < share) played.set(played.slice(at - packet, at), at);
  }
  return played;
}

export function filtered(samples, effects: string) {
  if (standIns()) return imitateSox(samples, RATE, effects);
  return fromRaw(sox(['-t', 'wav', '-', ...RAW, '-', ...effects.split(' ')], wavBytes(samples, RATE)));
}

export function compressed(samples, flags: string) {
  const coded = ffmpeg(['-i', '-', ...flags.split(' '), '-'], wavBytes(samples, RATE));
  return fromRaw(ffmpeg(['-i', '-', '-f', 's16le', '-ar', String(RATE), '-'], coded));
}

function recordingsIn(folder: string) {
  const files = readdirSync(folder)
    .filter((name) => name.endsWith('.wav'))
    .sort();
  const joined = concat(files.map((name) => fromRaw(readFileSync(join(folder, name)).subarray(44))));
  return fromRaw(sox(['-t', 'wav', '-', ...RAW, '-', 'gain', '-6'], wavBytes(joined, 8000)));
}

/** The speech is said three times over, to be as long as the longest excerpt. */
function standInFor(folder: string) {
  const { message, talk, music } = standIns();
  return resample(folder === MUSIC ? music : concat(Array(3).fill([message, talk]).flat()), STAND_IN_RATE, RATE);
}

const programs = new Map();

/** Every recording in MUSIC or SPEECH, end to end, as loud on average as a burst. */
export function program(folder: string): Float32Array {
  const key = standIns() ? `in place of ${folder}` : folder;
  if (!programs.has(key)) {
    const samples = standIns() ? standInFor(folder) : recordingsIn(folder);
    const gain = PEAK / Math.SQRT2 / rms(samples);
    programs.set(
      key,
      samples.map((sample) => gain * sample),
    );
  }
  return programs.get(key);
}

export function under(samples, folder: string, db, dice: Dice) {
  const all = program(folder);
  return mix(samples, all.subarray(dice.below(all.length - samples.length)), ratio(db));
}
