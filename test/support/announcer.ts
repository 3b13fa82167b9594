// Made-up speech that can be read back word by word, so that a test can say exactly what a listener heard.
// A word is a chord of three tones that no other word has. Words and pauses differ in length, as real ones do.
import { concat } from '../../src/audio/pcm.js';
import { Dice } from './simulator/dice.js';

const WINDOW_SECONDS = 0.05;
export const ANNOUNCERS = 12;
const WORDS_EACH = 120;
/** Clear of the attention tones. */
const PITCHES = Array.from({ length: 32 }, (_, i) => 260 + 100 * i).filter((hz) => hz < 780 || hz > 1140);

const CHORDS = (() => {
  const dice = new Dice('chords');
  const all = PITCHES.flatMap((a) => PITCHES.flatMap((b) => PITCHES.map((c) => [a, b, c])));
  // A steady chord that lies mostly among the data's tones would pass for data, which no voice does.
  const isLikeData = (chord) => chord.filter((hz) => hz > 1200 && hz < 2500).length > 1;
  const rising = all.filter(([a, b, c]) => a < b && b < c && !isLikeData([a, b, c]));
  return rising
    .map((chord) => ({ chord, place: dice.between() }))
    .sort((a, b) => a.place - b.place)
    .map(({ chord }) => chord);
})();
const WORD_OF = new Map(CHORDS.slice(0, ANNOUNCERS * WORDS_EACH).map((chord, index) => [chord.join(), index]));

/** The words `from` up to `to` of one announcer's script, about 2.2 a second. They peak just under `peak`. */
export function announce(announcer: number, to: number, { from = 0, rate = 8000, peak = 0.5 } = {}) {
  const dice = new Dice(`announcer ${announcer}`);
  const words = Array.from({ length: to }, (_, index) => {
    const length = Math.round(dice.between(0.22, 0.42) * rate);
    const samples = new Float32Array(length + Math.round(dice.between(0.06, 0.22) * rate));
    const chord = CHORDS[announcer * WORDS_EACH + index];
    for (let i = 0; i < length && index >= from; i++) {
      const swell = Math.min(1, Math.min(i, length - i) / (0.02 * rate));
      for (const hz of chord) samples[i] += (peak / 3.5) * swell * Math.sin((2 * Math.PI * hz * i) / rate);
    }
    return samples;
  });
  return concat(words.slice(from));
}

/** Steady chords, with the even level that most music has. */
export function music(seconds: number, { rate = 8000, peak = 0.4 } = {}) {
  const bars = [220, 294, 247, 330, 196];
  return Float32Array.from({ length: Math.round(seconds * rate) }, (_, i) => {
    const root = bars[Math.floor(i / rate / 0.7) % bars.length];
    const turn = (2 * Math.PI * root * i) / rate;
    return (peak / 2) * (Math.sin(turn) + Math.sin(1.5 * turn));
  });
}

function powerAt(window, rate, hz) {
  const coefficient = 2 * Math.cos((2 * Math.PI * hz) / rate);
  let last = 0;
  let before = 0;
  for (let i = 0; i < window.length; i++) {
    const next = window[i] + coefficient * last - before;
    before = last;
    last = next;
  }
  return (2 * (last * last + before * before - coefficient * last * before)) / window.length;
}

function wordIn(window, rate, leastPeak) {
  let power = 0;
  for (let i = 0; i < window.length; i++) power += window[i] ** 2;
  if (power / window.length < leastPeak ** 2 / 8) return undefined;
  const strongest = PITCHES.map((hz) => ({ hz, share: powerAt(window, rate, hz) / power }))
    .sort((a, b) => b.share - a.share)
    .slice(0, 3);
  if (strongest[2].share < 0.1 || strongest[0].share > 3 * strongest[2].share) return undefined;
  const chord = strongest.map(({ hz }) => hz).sort((a, b) => a - b);
  return WORD_OF.get(chord.join());
}

/** Each word as it comes, repeats included. Anything under `leastPeak` is not heard. */
export function listen(samples: Float32Array, rate = 8000, leastPeak = 0.04) {
  const length = Math.round(WINDOW_SECONDS * rate);
  const heard = [];
  let run = { code: undefined, windows: 0 };
  for (let start = 0; start + length <= samples.length; start += length) {
    const code = wordIn(samples.subarray(start, start + length), rate, leastPeak);
    run = { code, windows: code === run.code ? run.windows + 1 : 1 };
    if (code === undefined || run.windows !== 2) continue;
    heard.push({ announcer: Math.floor(code / WORDS_EACH), word: code % WORDS_EACH, at: start / rate });
  }
  return heard;
}

export const wordsOf = (heard, announcer: number) =>
  heard.filter((word) => word.announcer === announcer).map(({ word }) => word);

/** Whether the words 0 up to `count` were all heard in their order, with or without repeats. */
export function isWhole(words: number[], count: number) {
  return words.reduce((next, word) => (word === next ? next + 1 : next), 0) >= count;
}
