import { expect, test } from 'vitest';
import { demodulate } from '../../src/modem/stages/back-end.js';
import { FrontEnd } from '../../src/modem/stages/front-end.js';
import { hiss, room } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { anyHeader, burst, RATE } from '../support/simulator/sender.js';

// The kernel's memory never shrinks, so one hard burst sets what a box holds from then on.
test.for([1, 2, 3])('the longest burst is read through room %i in a few megabytes', (seed) => {
  const dice = new Dice(seed);
  const heard = hiss(room(burst(anyHeader(dice, 31), dice), 0.3, 0, dice), 15, dice);
  const front = new FrontEnd(RATE);
  let blocks = 0;
  for (let at = 0; at < heard.length; at += 1000) {
    front.take(heard.subarray(at, at + 1000));
    while (front.advance(blocks, 4)) blocks += 4;
  }
  const { llr } = demodulate(front, 0, blocks);
  expect(llr.length).toBeGreaterThan(2000);
  expect(llr.buffer.byteLength).toBeLessThan(6e6);
});
