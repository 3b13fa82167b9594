// Real speech as receivers carry it, and a way to trace each moment of our output back to the input that it came from.
import { readFileSync } from 'node:fs';
import { concat, toFloat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { sox } from './audio.js';
import { imitateCodec, imitateSox } from './effects.js';
import { header, RATE, studio } from './rehearsal.js';
import { mix, MUSIC, SPEECH } from './simulator/damage.js';
import { standIns } from './stand-ins.js';

const { pause, bursts, tone } = studio(RATE, -14);
const STEP_SECONDS = 0.1;
const KEY_SAMPLES = 30;

const RECORDINGS = {
  message: `${SPEECH}/demo-congrats.wav`,
  talk: `${SPEECH}/demo-instruct.wav`,
  music: `${MUSIC}/reno_project-system.wav`,
};

function recorded(name: keyof typeof RECORDINGS, from, seconds) {
  const all = standIns()?.[name] ?? fromRaw(readFileSync(RECORDINGS[name]).subarray(44));
  const part = all.subarray(from * RATE, (from + seconds) * RATE);
  const peak = part.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return part.map((sample) => (0.2 * sample) / peak);
}

const RAW = ['-t', 'raw', '-e', 'signed', '-b', '16', '-r', String(RATE), '-'];
const fromRaw = (bytes) => toFloat(new Int16Array(new Uint8Array(bytes).buffer));
const filtered = (samples, effects) =>
  standIns()
    ? imitateSox(samples, RATE, effects)
    : fromRaw(sox(['-t', 'wav', '-', ...RAW, ...effects.split(' ')], wavBytes(samples, RATE)));
export const hissing = (samples, db, dice) => mix(samples, dice.noise(samples.length, 0.14 * 10 ** (-db / 20)));
const processed = (samples) => filtered(samples, 'compand 0.005,0.25 -80,-80,-50,-32,-25,-16,0,-10 0 -90');

function streamed(samples) {
  if (standIns()) return imitateCodec(samples, RATE);
  const mp3 = sox(['-t', 'wav', '-', '-t', 'mp3', '-C', '24', '-'], wavBytes(samples, RATE));
  return fromRaw(sox(['-t', 'mp3', '-', ...RAW], mp3));
}

/** A station's processor lifts the hiss of the link that feeds it. */
export const PATHS = {
  line: (samples, dice) => hissing(samples, 55, dice),
  fm: (samples, dice) => hissing(processed(hissing(samples, 36, dice)), 50, dice),
  am: (samples, dice) => filtered(hissing(processed(samples), 22, dice), 'highpass 150 lowpass 3500'),
  stream: (samples, dice) => streamed(hissing(processed(samples), 55, dice)),
  'a loudspeaker': (samples, dice) => hissing(filtered(samples, 'reverb 30 highpass 250'), 40, dice),
};

export const MESSAGE_SECONDS = 29.3;
const message = () => recorded('message', 0, MESSAGE_SECONDS);

export const words = (from = 0, to = MESSAGE_SECONDS) => ({
  kind: 'words',
  from,
  samples: message().subarray(Math.round(from * RATE), Math.round(to * RATE)),
});
/** As from a station whose delay unit is catching up. */
export const hurried = (part) => ({ ...part, speed: 1.02, samples: filtered(part.samples, 'tempo -s 1.02') });
export const lasting = (seconds, part) => ({ ...part, samples: part.samples.subarray(0, seconds * RATE) });
export const silence = (seconds) => ({ kind: 'pause', samples: pause(seconds) });
export const noise = (dice) => ({ kind: 'pause', samples: dice.noise(45 * RATE, 0.06) });
export const eom = () => ({ kind: 'pause', samples: concat([pause(1.2), bursts('NNNN')]) });
export const music = () => ({ kind: 'program', samples: recorded('music', 30, 45) });
export const talk = (cents = 0) => ({
  kind: 'program',
  samples: filtered(recorded('talk', 2, 45), `pitch ${cents}`),
});

/** An alert whose message is made of `parts`, as it comes out of a receiver. */
export function offAir(event, parts, path, dice, sender) {
  const all = [
    { kind: 'pause', samples: concat([pause(), bursts(header(event, { sender })), tone(), pause()]) },
    ...parts,
  ];
  let seconds = 0;
  const spans = all.map(({ kind, from, speed = 1, samples }) => ({
    kind,
    from,
    speed,
    at: seconds,
    until: (seconds += samples.length / RATE),
  }));
  const samples = concat([...all.map((part) => part.samples), pause(3)]);
  return { spans, samples: (PATHS[path] ?? path)(samples, dice) };
}

/** Whether each sample is above the one before, which no change of level alters. */
function keyAt(samples, at) {
  let key = 0;
  for (let i = 0; i < KEY_SAMPLES; i++) key = 2 * key + Number(samples[at + i + 1] > samples[at + i]);
  return key;
}

function correlation(a, b) {
  function dot(x, y) {
    let sum = 0;
    for (let i = 0; i < Math.min(x.length, y.length); i++) sum += x[i] * y[i];
    return sum;
  }
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

/** For each tenth of a second of `air`, the span of a copy that it is, and the second of the message. */
function trace(air, copies) {
  const size = STEP_SECONDS * RATE;
  const places = new Map();
  for (const copy of copies) {
    for (let at = Math.round(copy.spans[1].at * RATE); at < copy.samples.length; at += 64) {
      places.set(keyAt(copy.samples, at), { copy, at });
    }
  }
  return Array.from({ length: Math.floor(air.length / size) }, (_, step) => {
    const piece = air.subarray(step * size, (step + 1) * size);
    for (let i = 0; i < size - KEY_SAMPLES; i++) {
      const { copy, at } = places.get(keyAt(piece, i)) ?? {};
      if (!copy || !(correlation(piece, copy.samples.subarray(at - i, at - i + size)) > 0.98)) continue;
      const second = (at - i + size / 2) / RATE;
      const span = copy.spans.find(({ until }) => second < until);
      return { kind: span?.kind, second: span?.from + (second - span?.at) * span?.speed };
    }
    return {};
  });
}

/** In seconds: when our EOM went, words that never aired unaltered or aired again, program, and the last silence. */
export function listenTo(scene, copies) {
  const closedAt = scene.heard().at(-1).at;
  const heard = trace(scene.air.subarray(0, Math.round(closedAt * RATE)), copies);
  const spoken = heard.filter(({ kind }) => kind === 'words').map(({ second }) => second);
  const source = message();
  const isLoudAt = (second) =>
    source.subarray(second * RATE, (second + STEP_SECONDS) * RATE).some((sample) => Math.abs(sample) > 0.04);
  const steps = Array.from({ length: Math.floor(MESSAGE_SECONDS / STEP_SECONDS) }, (_, step) => step * STEP_SECONDS);
  const isHeard = (second) => spoken.some((other) => Math.abs(other - second) < 2 * STEP_SECONDS);
  const secondsOf = (list) => list.length * STEP_SECONDS;
  return {
    closedAt,
    lost: secondsOf(steps.filter((second) => isLoudAt(second) && !isHeard(second))),
    again: secondsOf(
      spoken.filter((second, i) =>
        spoken.slice(0, Math.max(0, i - 3)).some((earlier) => Math.abs(earlier - second) < 0.6 * STEP_SECONDS),
      ),
    ),
    program: secondsOf(heard.filter(({ kind }) => kind === 'program')),
    lastSilence: closedAt - STEP_SECONDS * heard.findLastIndex(({ kind }) => kind === 'words' || kind === 'program'),
  };
}
