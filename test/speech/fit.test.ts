import { expect, test } from 'vitest';
import { fit } from '../../src/speech/fit.js';
import { quickened } from '../support/tempo.js';
import { toneSamples } from '../../src/modem/encoder.js';
import { toneSeconds } from '../support/cap.js';

/** Each letter is a sentence of ten seconds in that part. */
function fitted(plan) {
  const roles = { o: 'opening', d: 'description', i: 'instruction' };
  const { kept, speed } = fit(
    [...plan].map((letter) => ({ role: roles[letter], seconds: 10 })),
    120,
  );
  return [kept.map((passage) => (passage === 'pause' ? '.' : passage.role[0])).join(''), Number(speed.toFixed(2))];
}

test.for([
  ['ooddddddddii', 'ooddddddddii', 1],
  ['oodddddddddii', 'oodddddddddii', 1.08],
  ['ooddddddddddddddii', 'oodddddddddd.ii', 1.18],
  ['oooooooooooddiiiiii', 'oooooooo.iiiiii', 1.19],
  ['ooodddiiiiiiiiiii', 'ooo.iiiiiiiiiii', 1.18],
  ['ooooodiiiiiiiiiiiiii', 'ooo.diiiiiiiiii.', 1.19],
])('fits %s into two minutes as %s, at speed %d', ([plan, ...expected]) => expect(fitted(plan)).toEqual(expected));

test.for([8000, 44_100])('quicker speech keeps its pitch and has no clicks, at %i Hz', (rate) => {
  const quick = quickened(toneSamples([200], 2.4, rate, -6), rate, 1.2);
  expect(quick.length / rate).toBeCloseTo(2, 3);
  expect(toneSeconds(quick, rate, 200)).toBeCloseTo(2, 1);
  const steepest = quick.reduce((most, sample, i) => Math.max(most, Math.abs(sample - (quick[i - 1] ?? 0))), 0);
  expect(steepest).toBeLessThan((1.1 * 0.5 * 2 * Math.PI * 200) / rate);
});
