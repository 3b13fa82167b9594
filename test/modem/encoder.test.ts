import FFT from 'fft.js';
import { describe, expect, test } from 'vitest';
import { attentionSamples, burstSamples, encodeAlert } from '../../src/modem/encoder.js';
import { needs } from '../support/needs.js';
import { direwolf, multimon } from '../support/outside.js';

const HEADER = 'ZCZC-EAS-DMO-016001-016027+0015-0011200-KXXX/FM -';
const LONGEST = `ZCZC-CIV-RMT${Array.from({ length: 31 }, (_, i) => `-0${16001 + 2 * i}`).join('')}+0100-3652359-KXXX/FM -`;
const RATES = [8000, 11025, 22050, 44100, 48000, 192000];
const voice = (rate) => Float32Array.from({ length: rate }, (_, i) => 0.02 * Math.sin((2 * Math.PI * 300 * i) / rate));
const peak = (samples) => samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);

function shareOutsideDb(samples, rate, lowHz, highHz) {
  const fft = new FFT(2 ** Math.ceil(Math.log2(samples.length + 1)));
  const padded = new Float64Array(fft.size);
  padded.set(samples);
  const spectrum = new Float64Array(2 * fft.size);
  fft.realTransform(spectrum, padded);
  let [outside, total] = [0, 0];
  for (let bin = 0; bin <= fft.size / 2; bin++) {
    const power = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
    const hz = (bin * rate) / fft.size;
    total += power;
    if (hz < lowHz || hz > highHz) outside += power;
  }
  return 10 * Math.log10(outside / total);
}

function amplitudeAt(samples, rate, hz) {
  const part = (wave) => samples.reduce((sum, sample, i) => sum + sample * wave((2 * Math.PI * hz * i) / rate), 0);
  return (2 * Math.hypot(part(Math.sin), part(Math.cos))) / samples.length;
}

describe.each(RATES)('at %i Hz', (rate) => {
  test('the middle of every bit of the longest burst is the exact tone, in phase with an exact bit clock', () => {
    const samples = burstSamples(LONGEST, rate, 0);
    const bytes = [...Buffer.alloc(16, 0xab), ...Buffer.from(LONGEST)];
    expect(samples.length).toBe(Math.round(bytes.length * 8 * 0.00192 * rate));
    const errors = samples.map((sample, i) => {
      const position = i / rate / 0.00192;
      const bit = Math.floor(position);
      if (bit === 0 || bit >= bytes.length * 8 - 1 || Math.abs(position - bit - 0.5) > 0.37) return 0;
      return sample - Math.sin((2 * Math.PI * ((bytes[bit >> 3] >> (bit & 7)) & 1 ? 6250 / 3 : 1562.5) * i) / rate);
    });
    expect(peak(errors)).toBeLessThan(1e-5);
  });

  test('energy outside 200 to 4000 Hz is over 46 dB down', () => {
    const signals = [
      burstSamples(HEADER, rate, -6),
      burstSamples('NNNN', rate, -6),
      attentionSamples('two-tone', 1, rate, -6),
      attentionSamples('nws', 1, rate, -6),
    ];
    for (const samples of signals) expect(shareOutsideDb(samples, rate, 200, 4000)).toBeLessThan(-46);
  });

  test('multimon-ng and direwolf read the alert', (context) => {
    needs(context, 'sox', 'multimon-ng', 'atest');
    const samples = encodeAlert(HEADER, { rate });
    expect(multimon({ samples, rate })).toEqual([HEADER, 'NNNN', 'NNNN', 'NNNN']);
    expect(direwolf({ samples, rate })).toEqual([HEADER, HEADER, HEADER, 'NNNN', 'NNNN', 'NNNN']);
  });
});

test('the attention signal is two equal tones, or the one of Weather Radio', () => {
  const twoTone = attentionSamples('two-tone', 8, 8000, 0);
  expect(amplitudeAt(twoTone, 8000, 853)).toBeCloseTo(0.5, 2);
  expect(amplitudeAt(twoTone, 8000, 960)).toBeCloseTo(0.5, 2);
  expect(amplitudeAt(attentionSamples('nws', 8, 8000, 0), 8000, 1050)).toBeCloseTo(1, 2);
});

test('the attention signal is sent only with a message', () => {
  const seconds = (options) => encodeAlert(HEADER, { rate: 8000, ...options }).length / 8000;
  const bare = seconds({});
  expect(bare).toBeCloseTo(3 * (16 + HEADER.length + 20) * 8 * 0.00192 + 6, 2);
  expect(seconds({ attention: 'nws', message: new Float32Array(0) })).toBe(bare);
  expect(seconds({ message: voice(8000) })).toBeCloseTo(bare + 9 + 2);
  expect(seconds({ message: voice(8000), attentionSeconds: 25 })).toBeCloseTo(bare + 26 + 2);
  expect(seconds({ message: voice(8000), attention: 'none' })).toBeCloseTo(bare + 2);
});

test('bursts, tones and message all peak at -6 dBFS', () => {
  const alert = encodeAlert(HEADER, { rate: 16000, message: voice(16000) });
  for (const second of [0.2, 8, 15.3])
    expect(peak(alert.subarray(second * 16000, (second + 0.5) * 16000))).toBeCloseTo(0.501, 2);
});

test.each([
  [{ rate: 7999 }, /sample rate must be from 8000 to 192000/],
  [{ rate: 8000.5 }, /whole number/],
  [{ rate: NaN }, /sample rate/],
  [{ rate: 8000, attentionSeconds: 26 }, /attention signal must be from 8 to 25/],
  [{ rate: 8000, attention: 'siren' }, /two-tone, nws or none/],
  [{ rate: 8000, levelDbfs: 3 }, /level must be from -60 to 0/],
])('refuses %o', (options, message) => {
  expect(() => encodeAlert(HEADER, options)).toThrow(message);
});
