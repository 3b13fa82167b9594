// Rough likenesses of the sox effects that the tests use, for a machine that has no sox. They go by sox's own words.
import { concat } from '../../src/audio/pcm.js';
import { resample } from '../../src/audio/resample.js';

const ratio = (db) => 10 ** (db / 20);

/** Two poles, Butterworth, by the bilinear transform. */
function twoPole(samples, rate, hz, isHighPass) {
  const turn = (2 * Math.PI * hz) / rate;
  const [cos, alpha] = [Math.cos(turn), Math.sin(turn) / Math.SQRT2];
  const [outer, middle] = isHighPass ? [(1 + cos) / 2, -(1 + cos)] : [(1 - cos) / 2, 1 - cos];
  let [x1, x2, y1, y2] = [0, 0, 0, 0];
  return samples.map((x) => {
    const y = (outer * (x + x2) + middle * x1 + 2 * cos * y1 - (1 - alpha) * y2) / (1 + alpha);
    x2 = x1;
    x1 = x;
    y2 = y1;
    return (y1 = y);
  });
}

function onePoleLowPass(samples, rate, hz) {
  const kept = Math.exp((-2 * Math.PI * hz) / rate);
  let last = 0;
  return samples.map((sample) => (last = kept * last + (1 - kept) * sample));
}

/** `times` is `attack,decay` in seconds, and `curve` is `in,out,in,out…` in dB. */
function compand(samples, rate, times, curve) {
  const [attack, decay] = times.split(',').map((seconds) => 1 - Math.exp(-1 / (rate * seconds)));
  const points = curve.split(',').map(Number);
  function gainDb(levelDb) {
    let i = 0;
    while (i + 4 < points.length && levelDb > points[i + 2]) i += 2;
    const share = Math.max(0, (levelDb - points[i]) / (points[i + 2] - points[i]));
    return (1 - share) * (points[i + 1] - points[i]) + share * (points[i + 3] - points[i + 2]);
  }
  let level = 0;
  return samples.map((sample) => {
    level += (Math.abs(sample) - level) * (Math.abs(sample) > level ? attack : decay);
    return sample * ratio(gainDb(20 * Math.log10(level)));
  });
}

/** The direct sound and four recirculating echoes, which last longer as `percent` rises. */
function reverb(samples, rate, percent) {
  const kept = 0.5 + percent / 200;
  const sum = samples.slice();
  for (const seconds of [0.0253, 0.029, 0.0322, 0.0367]) {
    const delay = Math.round(seconds * rate);
    const echo = new Float32Array(samples.length);
    for (let i = delay; i < sum.length; i++) sum[i] += 0.1 * (echo[i] = samples[i - delay] + kept * echo[i - delay]);
  }
  return sum;
}

/** The resampler wants rates in a simple ratio, so the speed is rounded to a thousandth. */
const speed = (samples, times) => resample(samples, 10 * Math.round(1000 * times), 10_000);

/** In seconds, about as sox has them by default and for speech. */
const SPLICES = {
  usual: { segment: 0.082, search: 0.0147, overlap: 0.012 },
  speech: { segment: 0.035, search: 0.0164, overlap: 0.014 },
};

/** Segments of the original, each faded in where it differs least from what would have followed the last (WSOLA). */
function tempo(samples, rate, times, splice = SPLICES.usual) {
  const [segment, search, overlap] = [splice.segment, splice.search, splice.overlap].map((s) => Math.round(s * rate));
  const padded = concat([samples, new Float32Array(2 * segment + search)]);
  const played = new Float32Array(Math.round(samples.length / times));
  function difference(a, b) {
    let sum = 0;
    for (let i = 0; i < overlap; i++) sum += (padded[a + i] - padded[b + i]) ** 2;
    return sum;
  }
  const hop = segment - overlap;
  for (let at = 0, following = 0; at < played.length; at += hop) {
    const first = Math.max(0, Math.round(at * times - search / 2));
    const differences = Array.from({ length: search }, (_, i) => difference(first + i, following));
    const from = first + differences.indexOf(Math.min(...differences));
    for (let i = 0; i < hop && at + i < played.length; i++) {
      const share = Math.min(1, i / overlap);
      played[at + i] = share * padded[from + i] + (1 - share) * padded[following + i];
    }
    following = from + hop;
  }
  return played;
}

const EFFECTS = {
  compand,
  reverb,
  gain: (samples, _, db) => samples.map((sample) => sample * ratio(db)),
  highpass: (samples, rate, hz) => twoPole(samples, rate, hz, true),
  lowpass: (samples, rate, ...args) =>
    args[0] === '-1' ? onePoleLowPass(samples, rate, args[1]) : twoPole(samples, rate, args[0], false),
  pitch: (samples, rate, cents) => speed(tempo(samples, rate, 2 ** (-cents / 1200)), 2 ** (cents / 1200)),
  speed: (samples, _, times) => speed(samples, times),
  tempo: (samples, rate, ...args) =>
    args[0] === '-s' ? tempo(samples, rate, args[1], SPLICES.speech) : tempo(samples, rate, args[0]),
};

/** `effects` are such as `highpass 150 lowpass 3500`. */
export function imitateSox(samples: Float32Array, rate: number, effects: string): Float32Array {
  return effects.split(/ (?=[a-z])/).reduce((audio, effect) => {
    const [name, ...args] = effect.split(' ');
    return EFFECTS[name](audio, rate, ...args);
  }, samples);
}

/** Not a codec, but what one leaves behind: a delay, no highest tones, and noise that follows the level of each frame. */
export function imitateCodec(samples: Float32Array, rate: number): Float32Array {
  const [delay, frame] = [1105, 192];
  const coded = new Float32Array(delay + samples.length);
  for (let at = 0; at < samples.length; at += frame) {
    const part = samples.subarray(at, at + frame);
    const step = part.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1e-6) / 12;
    part.forEach((sample, i) => (coded[delay + at + i] = step * Math.round(sample / step)));
  }
  return twoPole(coded, rate, 0.45 * rate, false);
}
