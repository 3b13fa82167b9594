// Which bursts are taken for one transmission.
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { areTwoAlerts } from '../../src/modem/stages/matching.js';
import { hiss } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { receive } from '../support/simulator/score.js';
import { burst, lowBitFirst, RATE, silence, thrice } from '../support/simulator/sender.js';

const HEADER = 'ZCZC-EAS-DMO-016000+0015-0631730-KXXX/FM -';

/** A burst that is sure of every bit but those listed as `[character, bit]`. */
function softBurst(text, doubtful = []) {
  const strength = new Float32Array(8 * text.length).fill(40);
  for (const [character, bit] of doubtful) strength[8 * character + bit] = 6;
  const bits = [...Buffer.from(text)].flatMap((byte) => lowBitFirst(byte));
  const llr = strength.map((size, i) => (bits[i] ? size : -size));
  return { text, llr, strength };
}

test('a valid header does not take its time from a garbled burst long before it', () => {
  const dice = new Dice(1);
  // A long burst is waited on for longer than the bursts of a short header could be apart.
  const garbled = burst(`ZCZC-EAS-DMO-${'016001-0#x?27-'.repeat(14)}016001+0015-0631730-KXXX/FM -`, dice);
  const before = concat([silence(1), garbled, silence(5)]);
  const events = receive(hiss(concat([before, thrice(HEADER, dice)]), 25, dice));
  expect(events.filter(({ type }) => type === 'header')).toMatchObject([
    { validation: 'unverified', at: expect.closeTo(1, 1) },
    { validation: 'valid', header: HEADER, at: expect.closeTo(before.length / RATE, 1) },
  ]);
});

test('bursts are two alerts only if both are sure of the same bits that they differ in', () => {
  // 0 and 3 differ in their two lowest bits.
  const other = HEADER.replace('016000', '016333');
  const inEachDigit = (bit) => [16, 17, 18].map((character) => [character, bit]);
  expect(areTwoAlerts(softBurst(HEADER, inEachDigit(0)), softBurst(other, inEachDigit(0)))).toBe(true);
  expect(areTwoAlerts(softBurst(HEADER, inEachDigit(0)), softBurst(other, inEachDigit(1)))).toBe(false);
});

test('two bursts that lost the same character are not valid against a whole third', () => {
  const dice = new Dice(1);
  const spliced = HEADER.replace('016000', '01600');
  const bursts = [spliced, spliced, HEADER].flatMap((text) => [silence(1), burst(text, dice)]);
  const headers = receive(hiss(concat([...bursts, silence(4)]), 25, dice)).filter(({ type }) => type === 'header');
  expect(headers).not.toEqual([]);
  expect(headers.filter(({ header, validation }) => header !== HEADER && validation !== 'unverified')).toEqual([]);
});

test('three bursts with the same damaged field are what was sent, and are valid', () => {
  const dice = new Dice(1);
  const damaged = HEADER.replace('016000', '01600');
  const events = receive(hiss(concat([silence(1), thrice(damaged, dice), silence(4)]), 25, dice));
  expect(events.filter(({ type }) => type === 'header')).toMatchObject([{ header: damaged, validation: 'valid' }]);
});

test('a third burst that differs only in its sender is no second alert', () => {
  const dice = new Dice(1);
  const spliced = HEADER.replace('KXXX', 'KXX');
  const bursts = [spliced, spliced, HEADER].flatMap((text) => [silence(1), burst(text, dice)]);
  const events = receive(hiss(concat([...bursts, silence(9)]), 25, dice));
  expect(events.filter(({ type }) => type === 'header')).toHaveLength(1);
});

test('bursts that combine to a damaged field are not recovered', () => {
  const dice = new Dice(1);
  const bursts = ['063730', '063731', '063720'].flatMap((time) => [
    silence(1),
    burst(HEADER.replace('0631730', time), dice),
  ]);
  const events = receive(hiss(concat([...bursts, silence(4)]), 25, dice));
  expect(events.filter(({ type }) => type === 'header')).toMatchObject([{ validation: 'unverified' }]);
});
