// A stand-in for speech that can be read back, so that a test can tell whose voice aired and that none of it was lost.
// Each half-second word is two tones: one names the speaker (1 to 8), and the other counts the words.
const WORD_SECONDS = 0.5;
const WINDOW_SECONDS = 0.05;
const COUNTED = 50;
const speakerHz = (speaker) => 260 + 60 * speaker;
const wordHz = (index) => 2400 + 20 * (index % COUNTED);

export function words(speaker: number, seconds: number, rate: number, amplitude = 0.25) {
  const samples = new Float32Array(Math.round(seconds * rate));
  for (let i = 0; i < samples.length; i++) {
    const turn = (2 * Math.PI * i) / rate;
    samples[i] =
      amplitude * (Math.sin(turn * speakerHz(speaker)) + Math.sin(turn * wordHz(Math.floor(i / rate / WORD_SECONDS))));
  }
  return samples;
}

/** The share of a window's power that lies at `hz`. */
function share(window, rate, hz, power) {
  const coefficient = 2 * Math.cos((2 * Math.PI * hz) / rate);
  let [a, b] = [0, 0];
  for (let i = 0; i < window.length; i++) {
    const next = window[i] + coefficient * a - b;
    b = a;
    a = next;
  }
  return (2 * (a * a + b * b - coefficient * a * b)) / window.length / power;
}

function classify(window, rate) {
  let power = 0;
  for (let i = 0; i < window.length; i++) power += window[i] ** 2;
  if (power / window.length < 1e-7) return { kind: 'silence' };
  const at = (hz) => share(window, rate, hz, power);
  if (at(853) > 0.25 && at(960) > 0.25) return { kind: 'two-tone' };
  if (at(1050) > 0.5) return { kind: 'nws' };
  const speaker = [1, 2, 3, 4, 5, 6, 7, 8].find((candidate) => at(speakerHz(candidate)) > 0.25);
  if (!speaker) return { kind: 'other' };
  return {
    kind: `speaker ${speaker}`,
    word: Array.from({ length: COUNTED }, (_, index) => index).find((index) => at(wordHz(index)) > 0.3),
  };
}

/**
 * What sounds when: `silence`, `two-tone`, `nws`, `speaker N` with the `words` that were said, or `other` (bursts and
 * noise).
 */
export function timeline(samples: Float32Array, rate: number) {
  const parts = [];
  const length = Math.round(WINDOW_SECONDS * rate);
  for (let start = 0; start + length <= samples.length; start += length) {
    const { kind, word } = classify(samples.subarray(start, start + length), rate);
    if (parts.at(-1)?.kind !== kind) parts.push({ kind, from: start / rate, to: 0, words: [] });
    const part = parts.at(-1);
    part.to = (start + length) / rate;
    if (word !== undefined && part.words.at(-1) !== word) part.words.push(word);
  }
  return parts.map((part) => ({ ...part, seconds: part.to - part.from }));
}

/** The words of one speaker, in the order in which they aired. */
export function said(parts, speaker: number) {
  return parts
    .filter(({ kind }) => kind === `speaker ${speaker}`)
    .flatMap((part) => part.words)
    .filter((word, index, all) => word !== all[index - 1]);
}

/** What `said` gives for a voice that aired whole. */
export function allWords(seconds: number) {
  return Array.from({ length: Math.ceil(seconds / WORD_SECONDS) }, (_, index) => index % COUNTED);
}
