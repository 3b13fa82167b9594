import { expect, test } from 'vitest';
import { MeterTap } from '../../src/web/meters.js';

test.for([8000, 22050, 48000])('a meter shows a tone at its level and in its band at %i Hz', (rate) => {
  const tap = new MeterTap();
  const tone = Float32Array.from({ length: rate / 10 }, (_, i) => 0.25 * Math.sin((2 * Math.PI * 1050 * i) / rate));
  for (let at = 0; at < tone.length; at += 100) tap.push(tone.subarray(at, at + 100), rate);

  const { levelDbfs, spectrum } = tap.read();
  expect(levelDbfs).toBe(-12);
  expect(spectrum[Math.floor((1050 / 4000) * 128)]).toBe(-12);
  expect(Math.max(...spectrum.slice(0, 25), ...spectrum.slice(42))).toBeLessThan(-60);
  expect(tap.read()).toBeUndefined();
});

test("a card's 0.3 s makes three readings, each of its own part", () => {
  const tap = new MeterTap();
  tap.push(new Float32Array(14_400).fill(0.5, 0, 4800).fill(0.05, 4800, 9600), 48_000);
  const readings = Array.from({ length: 4 }, () => tap.read()?.levelDbfs);
  expect(readings).toEqual([-6, -26, -100, undefined]);
});
