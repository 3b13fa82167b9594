// The kinds of damage that the receiver is scored on. Each message throws its own details, so nothing can be tuned to
// one case.
import { concat } from '../../../src/audio/pcm.js';
import {
  compressed,
  crashes,
  echo,
  fading,
  filtered,
  hiss,
  MUSIC,
  packetLoss,
  room,
  SPEECH,
  under,
  whistle,
  wow,
} from './damage.js';
import { Dice } from './dice.js';
import { skyWave, weatherRadio } from './radio.js';
import { alert, anyHeader, lowBitFirst, RATE, type Sender } from './sender.js';

export interface Channel {
  ebN0: number;
  locations?: number;
  sender?(dice: Dice): Sender;
  /** Done to each message, before the noise. */
  path?(samples: Float32Array, dice: Dice): Float32Array;
  /** Done to the whole recording, after the noise. */
  recorder?(samples: Float32Array): Float32Array;
}

const within = (dice, share) => 1 + dice.between(-share, share);
const samplesIn = (seconds) => Math.round(seconds * RATE);
const dropout = (dice) => (burst, index) => {
  const at = samplesIn(0.3 + 0.28 * index + dice.between(0, 0.18));
  return burst.fill(0, at, at + samplesIn(dice.between(0.02, 0.08)));
};
const slip = (dice, which) => (burst, index) => {
  const at = dice.below(burst.length);
  return index === which ? concat([burst.subarray(0, at), burst.subarray(at + 20 + dice.below(1000))]) : burst;
};

export const CHANNELS: Record<string, Channel> = {
  '31 locations': { ebN0: 14, locations: 31 },
  'Level −65 dBFS': { ebN0: 20, recorder: (samples) => samples.map((sample) => sample / 180) },
  'Clipped hard': { ebN0: 16, recorder: (samples) => samples.map((sample) => 0.9 * Math.sign(sample)) },
  'Hum 12 dB over, and DC': {
    ebN0: 16,
    path: (samples) => whistle(whistle(samples, 60, 12), 180, 0).map((sample) => sample + 0.15),
  },
  'Clock off by up to 4%': {
    ebN0: 14,
    sender: (dice) => ((clock) => ({ baud: clock, pitch: clock }))(within(dice, 0.04)),
  },
  'Baud and tones off apart, up to 2.5%': {
    ebN0: 14,
    sender: (dice) => ({ baud: within(dice, 0.025), pitch: within(dice, 0.025) }),
  },
  'Phase not continuous': {
    ebN0: 14,
    sender: (dice) => ({ keying: dice.oneOf(['restart', 'switched']), baud: within(dice, 0.01) }),
  },
  'Twist up to 12 dB': { ebN0: 18, sender: (dice) => ({ twistDb: dice.between(-12, 12) }) },
  'Preamble of 4 to 21 bytes': { ebN0: 16, sender: (dice) => ({ preambleBytes: 4 + dice.below(18) }) },
  'Stray bytes, eighth bit set': {
    ebN0: 16,
    sender: (dice) => ({
      before: [dice.below(256), 0],
      after: [dice.oneOf([0, 10, 13, 255]), 255],
      bitsOf: (byte) => lowBitFirst(byte | 128),
    }),
  },
  'Pauses of 0.3 to 2.2 s': { ebN0: 16, sender: (dice) => ({ pause: dice.between(0.3, 2.2) }) },
  'One burst lost': {
    ebN0: 16,
    sender: (dice) =>
      ((lost) => ({ spoil: (burst, index) => (index === lost ? burst.fill(0) : burst) }))(dice.below(3)),
  },
  'A dropout in each burst': { ebN0: 18, sender: (dice) => ({ spoil: dropout(dice) }) },
  'Samples lost in one burst': { ebN0: 18, sender: (dice) => ({ spoil: slip(dice, dice.below(3)) }) },
  'Static crashes, 4 a second': { ebN0: 18, path: (samples, dice) => crashes(samples, 4, dice) },
  'Echo of 0.5 to 10 ms, up to 0.7': {
    ebN0: 20,
    path: (samples, dice) => echo(samples, dice.between(0.5, 10), dice.between(0.4, 0.7)),
  },
  'Echo of 10 to 150 ms, up to 0.6': {
    ebN0: 20,
    path: (samples, dice) => echo(samples, dice.between(10, 150), dice.between(0.3, 0.6)),
  },
  'Reverberation 6 dB down': { ebN0: 22, path: (samples, dice) => room(samples, dice.between(0.15, 0.5), -6, dice) },
  'Fading by 15 dB, 0.2 to 3 Hz': {
    ebN0: 18,
    path: (samples, dice) => fading(samples, dice.between(0.2, 3), 15, dice),
  },
  'Tape wow of 0.3%': { ebN0: 20, path: (samples, dice) => wow(samples, dice.between(0.5, 4), 0.003) },
  'Whistle, 1 to 2.6 kHz, −3 to +10 dB': {
    ebN0: 18,
    path: (samples, dice) => whistle(samples, dice.between(1000, 2600), dice.between(-3, 10)),
  },
  'Two drifting whistles at 0 dB': {
    ebN0: 18,
    path: (samples, dice) => [1, 2].reduce((sum) => whistle(sum, dice.between(1200, 2400), 0, 2), samples),
  },
  'Speech as loud as the bursts': { ebN0: 22, path: (samples, dice) => under(samples, SPEECH, 0, dice) },
  'Music as loud as the bursts': { ebN0: 22, path: (samples, dice) => under(samples, MUSIC, 0, dice) },
  'Low-pass at 1.9 kHz': {
    ebN0: 16,
    recorder: (samples) => filtered(samples, 'highpass 400 lowpass 1900 lowpass 1900'),
  },
  'MP3 at 16 kbit/s': { ebN0: 18, recorder: (samples) => compressed(samples, '-b:a 16k -f mp3') },
  'MP3 at 24 kbit/s': { ebN0: 18, recorder: (samples) => compressed(samples, '-b:a 24k -f mp3') },
  'AAC at 16 kbit/s': { ebN0: 18, recorder: (samples) => compressed(samples, '-c:a aac -b:a 16k -f adts') },
  'Opus at 12 kbit/s': { ebN0: 18, recorder: (samples) => compressed(samples, '-c:a libopus -b:a 12k -f ogg') },
  'GSM telephone': { ebN0: 20, recorder: (samples) => compressed(samples, '-ar 8000 -c:a libgsm -f gsm') },
};

const overFm = (reception) => ({ ebN0: 50, path: (samples, dice) => weatherRadio(samples, reception, dice) });
const overAm = (reception) => ({ ebN0: 50, path: (samples, dice) => skyWave(samples, reception, dice) });
const stretched = (tempo) => ({ ebN0: 30, recorder: (samples) => filtered(samples, `tempo ${tempo}`) });
const coded = (flags) => ({ ebN0: 35, recorder: (samples) => compressed(samples, flags) });
const inRoom = (db) => ({
  ebN0: 30,
  path: (samples, dice) => room(samples, dice.between(0.25, 0.45), db, dice, 100),
});

/** Whole paths from a studio to a recording, with little noise but their own. */
export const PATHS: Record<string, Channel> = {
  'Weather Radio, carrier 4 dB over the noise': overFm({ cnrDb: 4 }),
  'Weather Radio, carrier 1 dB over the noise': overFm({ cnrDb: 1 }),
  'Weather Radio, fluttering at 6 Hz': overFm({ cnrDb: 7, flutterHz: 6 }),
  'AM with a sky wave of 0.8': overAm({ cnrDb: 18, strength: 0.8 }),
  'AM with a sky wave of 0.95': overAm({ cnrDb: 15, strength: 0.95 }),
  'A profanity delay, 1% fast': stretched(1.01),
  'A profanity delay, 1% slow': stretched(0.99),
  'A link that loses 3% of its packets': { ebN0: 30, path: (samples, dice) => packetLoss(samples, 0.03, dice) },
  'A microphone, with the room as loud as the loudspeaker': inRoom(0),
  'A microphone, with the room 6 dB louder': inRoom(6),
  'A stream, MP3 at 16 kbit/s': coded('-b:a 16k -f mp3'),
  'A stream, Opus at 12 kbit/s': coded('-c:a libopus -b:a 12k -f ogg'),
  'A GSM call': coded('-ar 8000 -c:a libgsm -f gsm'),
};

/** `count` alerts in one recording, and the header of each with the second at which its stretch of the audio starts. */
export function record(
  { ebN0, locations, sender, path = (samples) => samples, recorder = (samples) => samples }: Channel,
  count: number,
  seed: string | number,
) {
  const dice = new Dice(seed);
  const sent = [],
    parts = [];
  for (let length = 0; sent.length < count; length += parts.at(-1).length) {
    const header = anyHeader(dice, locations);
    sent.push({ header, from: length / RATE });
    parts.push(hiss(path(alert(header, dice, sender?.(dice)), dice), ebN0, dice));
  }
  const whole = concat(parts);
  const samples = recorder(whole);
  // A recorder that changes the tempo moves every alert.
  const stretch = samples.length / whole.length;
  return { sent: sent.map(({ header, from }) => ({ header, from: from * stretch })), samples };
}
