// Somebody else's encoder, with the faults that real ones have. It takes nothing from the product's.
import { concat } from '../../../src/audio/pcm.js';
import type { Dice } from './dice.js';

export const RATE = 22050;
export const PEAK = 0.1;
export const BIT_SECONDS = 0.00192;

export interface Sender {
  rate?: number;
  /** Multiples of nominal. */
  baud?: number;
  pitch?: number;
  /** `restart` begins each bit at phase zero; `switched` keys between two free oscillators. */
  keying?: 'continuous' | 'restart' | 'switched';
  twistDb?: number;
  preambleBytes?: number;
  /** Bytes sent around the preamble and text. */
  before?: number[];
  after?: number[];
  /** The bits of a byte of text, in the order sent. */
  bitsOf?(byte: number): number[];
  pause?: number;
  /** May change or replace each header burst. */
  spoil?(burst: Float32Array, index: number): Float32Array;
}

export const lowBitFirst = (byte) => [0, 1, 2, 3, 4, 5, 6, 7].map((bit) => (byte >> bit) & 1);
export const silence = (seconds, rate = RATE) => new Float32Array(Math.round(seconds * rate));

export function tones(frequencies: number[], seconds: number, rate = RATE) {
  return silence(seconds, rate).map(
    (_, i) =>
      frequencies.reduce((sum, hz) => sum + Math.sin((2 * Math.PI * hz * i) / rate), 0) * (PEAK / frequencies.length),
  );
}

/** Well-formed, with numbers that no table of counties could mend. */
export function anyHeader(dice: Dice, locations = 3) {
  const digits = (count, limit = 10 ** count, first = 0) => String(first + dice.below(limit)).padStart(count, '0');
  const places = Array.from(
    { length: locations },
    () => `${dice.oneOf(['0', '0', digits(1)])}${dice.oneOf(['06', '16', '27', '41', '48'])}${digits(3, 250, 1)}`,
  );
  const call =
    dice.oneOf('KW') +
    [1, 2, 3].map(() => String.fromCharCode(65 + dice.below(26))).join('') +
    dice.oneOf(['/AM ', '/FM ', '/NWS', '/TV ', '    ']);
  const issued = digits(3, 365, 1) + digits(2, 24) + digits(2, 60);
  return `ZCZC-${dice.oneOf(['EAS', 'WXR', 'CIV'])}-${dice.oneOf(['DMO', 'RWT', 'RMT'])}-${places.join('-')}+${dice.oneOf(['0015', '0045', '0100', '0230'])}-${issued}-${call}-`;
}

export function burst(text: string, dice: Dice, sender: Sender = {}) {
  const {
    rate = RATE,
    baud = 1,
    pitch = 1,
    keying = 'continuous',
    twistDb = 0,
    preambleBytes = 16,
    before = [],
    after = [],
    bitsOf = lowBitFirst,
  } = sender;
  const bits = [
    [...before, ...Array(preambleBytes).fill(0xab)].flatMap(lowBitFirst),
    [...Buffer.from(text, 'latin1'), ...after].flatMap((byte) => bitsOf(byte)),
  ].flat();
  const bitSeconds = BIT_SECONDS / baud;
  const ratio = 10 ** (twistDb / 20),
    spacePeak = PEAK / Math.sqrt((1 + ratio ** 2) / 2);
  const oscillators = [dice.between(), dice.between()];
  const delay = dice.between() / rate;
  const samples = new Float32Array(Math.ceil((bits.length * bitSeconds - delay) * rate));
  let cycles = oscillators[0],
    at = 0;
  bits.forEach((bit, index) => {
    const hz = ((3 + bit) * pitch) / BIT_SECONDS,
      start = index * bitSeconds;
    if (keying !== 'continuous') cycles = keying === 'restart' ? 0 : oscillators[bit] + hz * start;
    for (let time; (time = at / rate + delay - start) < bitSeconds && at < samples.length; at++) {
      samples[at] = spacePeak * (bit ? ratio : 1) * Math.sin(2 * Math.PI * (cycles + hz * time));
    }
    cycles += hz * bitSeconds;
  });
  return samples;
}

/** Three bursts of one text, each followed by its pause. */
export function thrice(text: string, dice: Dice, sender: Sender = {}) {
  const { rate = RATE, pause = 1, spoil = (samples) => samples } = sender;
  return concat(
    [0, 1, 2].flatMap((index) => [
      spoil(burst(text, dice, sender), index),
      silence(pause * dice.between(0.96, 1.04), rate),
    ]),
  );
}

/** A second of quiet, the headers, a short attention signal, the EOMs and more quiet. */
export function alert(header: string, dice: Dice, sender: Sender = {}) {
  const { rate = RATE } = sender;
  return concat([
    silence(1, rate),
    thrice(header, dice, sender),
    tones([853, 960], 1.5, rate),
    silence(1, rate),
    thrice('NNNN', dice, { ...sender, spoil: undefined }),
    silence(1, rate),
  ]);
}
