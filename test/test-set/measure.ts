// Plain measurements of a test file, which share no code with what made it.
import { readFileSync } from 'node:fs';
import FFT from 'fft.js';
import { chunk, formatChunk, riff, sox } from '../support/audio.js';

export const RATE = 22050;
export const BIT_SECONDS = 0.00192;
export const db = (ratio: number) => 20 * Math.log10(ratio);

const HEADER_BYTES = 44;

/** Of a plain 16-bit mono WAV at RATE. It refuses any other. */
export function samplesOf(path: string) {
  const bytes = readFileSync(path);
  const data = bytes.subarray(HEADER_BYTES);
  if (!bytes.equals(riff(formatChunk({ rate: RATE }), chunk('data', data)))) throw new Error(`${path} is an odd WAV`);
  return Float32Array.from(new Int16Array(new Uint8Array(data).buffer), (sample) => sample / 2 ** 15);
}

/** As sox reads it, after sox's `effects`. */
export function soxSamplesOf(path: string, ...effects: string[]) {
  return new Float32Array(new Uint8Array(sox([path, '-t', 'f32', '-', ...effects])).buffer);
}

/** The RMS of the part that lies between two frequencies, by Parseval's theorem. */
export function rmsBetween(samples: Float32Array, lowHz: number, highHz: number) {
  const fft = new FFT(2 ** Math.ceil(Math.log2(samples.length)));
  const [padded, spectrum] = [new Float64Array(fft.size), new Float64Array(2 * fft.size)];
  padded.set(samples);
  fft.realTransform(spectrum, padded);
  const [from, to] = [lowHz, highHz].map((hz) => 2 * Math.round((hz * fft.size) / RATE));
  const energy = spectrum.subarray(from, to).reduce((sum, value) => sum + value ** 2, 0);
  return Math.sqrt((2 * energy) / fft.size / samples.length);
}

export function part(samples: Float32Array, from: number, seconds: number) {
  return samples.subarray(Math.round(from * RATE), Math.round((from + seconds) * RATE));
}

/** The peak of the part that is at `hz`. */
export function amplitudeAt(samples: Float32Array, hz: number) {
  let real = 0;
  let imaginary = 0;
  for (let i = 0; i < samples.length; i++) {
    real += samples[i] * Math.cos((2 * Math.PI * hz * i) / RATE);
    imaginary += samples[i] * Math.sin((2 * Math.PI * hz * i) / RATE);
  }
  return (2 * Math.hypot(real, imaginary)) / samples.length;
}

/** The stretches that lie between digital silences of `gapSeconds` or more. */
export function sounds(samples: Float32Array, gapSeconds = 0.5) {
  const found = [];
  let last = -Infinity;
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] === 0) continue;
    if (i - last > gapSeconds * RATE) found.push({ at: i / RATE });
    found.at(-1).seconds = (i + 1) / RATE - found.at(-1).at;
    last = i;
  }
  return found;
}

/** Each bit by the stronger of its two tones: four cycles for a one, and three for a zero. */
export function readBits(samples: Float32Array, at: number, count: number, bitSeconds = BIT_SECONDS) {
  return Array.from({ length: count }, (_, index) => {
    const slice = part(samples, at + index * bitSeconds, bitSeconds);
    const [space, mark] = [3, 4].map((cycles) => amplitudeAt(slice, cycles / bitSeconds));
    return { bit: mark > space ? 1 : 0, amplitude: Math.max(mark, space) };
  });
}

export function textOf(bits: { bit: number }[]) {
  const byteAt = (start) => bits.slice(start, start + 8).reduce((sum, { bit }, place) => sum + (bit << place), 0);
  return String.fromCharCode(...Array.from({ length: bits.length / 8 }, (_, index) => byteAt(8 * index)));
}
