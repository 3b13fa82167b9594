// What real equipment does to the signal.
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { hiss, mix } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { receive } from '../support/simulator/score.js';
import { alert, burst, lowBitFirst, RATE, silence, thrice, tones } from '../support/simulator/sender.js';

const HEADER = 'ZCZC-WXR-RWT-016001-016027+0030-0631730-KBOI/NWS-';
const OTHER = 'ZCZC-EAS-DMO-041045-016075+0100-0631742-KXXX/FM -';
const WHOLE = [`valid ${HEADER}`, 'two-tone', 'eom'];
const MARK_HZ = 2083.3;

/** What is reported of the parts, end to end in a little noise. */
function heard(make: (dice: Dice) => Float32Array[]) {
  const dice = new Dice(1);
  return receive(hiss(concat(make(dice)), 25, dice)).flatMap((event) => {
    if (event.type === 'header')
      return `${event.validation} ${event.header}${event.problems.length > 0 ? ' (problems)' : ''}`;
    return event.type === 'attention' ? event.kind : event.type === 'eom' ? 'eom' : [];
  });
}
const without = (...lost) => ({ spoil: (samples, index) => (lost.includes(index) ? samples.fill(0) : samples) });

test.each([
  ['zeros around each burst', { before: [0, 0], after: [0, 0, 0] }],
  ['0xFF around each burst', { before: [255, 255], after: [255, 255, 255] }],
  ['CR LF after each burst', { after: [13, 10] }],
  ['text and dashes after each burst', { after: [...Buffer.from('AB-C-')] }],
  ['a preamble of 4 bytes', { preambleBytes: 4 }],
  ['a preamble of 21 bytes', { preambleBytes: 21 }],
  ['pauses of 0.8 s', { pause: 0.8 }],
  ['pauses of 2 s', { pause: 2 }],
  ['518 baud', { baud: 518 / 520.83 }],
  ['525 baud', { baud: 525 / 520.83 }],
  ['the eighth bit set', { bitsOf: (byte) => lowBitFirst(byte | 128) }],
  ['the first burst missing', without(0)],
  ['the second burst missing', without(1)],
  ['the third burst missing', without(2)],
])('reads an alert with %s', (_, sender) => {
  expect(heard((dice) => [alert(HEADER, dice, sender)])).toEqual(WHOLE);
});

test.each([0.1, 0.4, 0.9, 2])('reads bursts with %f s of plain mark tone before and after them', (seconds) => {
  const spoil = (samples) => concat([tones([MARK_HZ], seconds), samples, tones([MARK_HZ], Math.min(seconds, 0.4))]);
  expect(heard((dice) => [alert(HEADER, dice, { spoil, pause: 0.1 })])).toEqual(WHOLE);
});

test('reads bursts with sound in their pauses', () => {
  expect(
    heard((dice) => [
      silence(1),
      ...[0, 1, 2].flatMap(() => [burst(HEADER, dice), mix(tones([440, 1320, 2200], 1), dice.noise(RATE, 0.08))]),
    ]),
  ).toEqual([`valid ${HEADER}`]);
});

test('one burst alone is unverified, however clean', () => {
  expect(heard((dice) => [alert(HEADER, dice, without(0, 2))])).toEqual([`unverified ${HEADER}`, 'two-tone', 'eom']);
});

test.each([
  ['one burst', (dice) => [burst('NNNN', dice)]],
  ['two bursts, oddly spaced', (dice) => [burst('NNNN', dice), silence(3.2), burst('NNNN', dice)]],
  ['one damaged burst', (dice) => [burst('NNFN', dice)]],
  ['three bursts', (dice) => [thrice('NNNN', dice)]],
])('an EOM of %s is one event', (_, parts) => {
  expect(heard((dice) => [silence(1), ...parts(dice), silence(1)])).toEqual(['eom']);
});

test('never votes across kinds of burst or across alerts', () => {
  const spaced =
    (...texts) =>
    (dice) =>
      texts.flatMap((text) => [silence(1), burst(text, dice)]);
  expect(heard(spaced('NNNN', 'NNNN', HEADER, HEADER, HEADER))).toEqual(['eom', `valid ${HEADER}`]);
  expect(heard(spaced(OTHER, OTHER, OTHER, HEADER, HEADER, HEADER))).toEqual([`valid ${OTHER}`, `valid ${HEADER}`]);
  expect(heard(spaced(OTHER, HEADER, HEADER))).toEqual([`unverified ${OTHER}`, `valid ${HEADER}`]);
  expect(heard(spaced(HEADER, 'NNNN', HEADER))).toEqual([`unverified ${HEADER}`, 'eom', `unverified ${HEADER}`]);
});

test('reads audio that starts on the first bit and ends on the last', () => {
  expect(heard((dice) => [burst(HEADER, dice), silence(1), burst(HEADER, dice)])).toEqual([`valid ${HEADER}`]);
  expect(heard((dice) => [burst('NNNN', dice)])).toEqual(['eom']);
});

test.each([
  ['no final dash', HEADER.slice(0, -1)],
  ['a short sender', HEADER.replace('KBOI/NWS', 'KBOI')],
  ['a short sender and no final dash', HEADER.replace('KBOI/NWS-', 'KBOI')],
  ['lower case', HEADER.replace('RWT', 'rwt')],
  ['a six-digit time', HEADER.replace('0631730', '631730')],
  ['no time', HEADER.replace('0631730-', '')],
  ['day 000', HEADER.replace('063', '000')],
  ['a valid period of 0000', HEADER.replace('+0030', '+0000')],
])('reports a header with %s as heard, with its problems', (_, header) => {
  expect(heard((dice) => [silence(1), thrice(header, dice)])).toEqual([`valid ${header} (problems)`]);
});

test('reports an event and a place that no table lists', () => {
  const header = HEADER.replace('RWT-016001', 'QQT-099999');
  expect(heard((dice) => [silence(1), thrice(header, dice)])[0]).toContain(`valid ${header}`);
});

test('a long silence is no EOM', () => {
  expect(heard((dice) => [thrice(HEADER, dice), tones([1050], 8), silence(150)])).toEqual([`valid ${HEADER}`, 'nws']);
});

test.each([
  ['start and stop bits', (byte) => [0, ...lowBitFirst(byte), 1]],
  ['the most significant bit first', (byte) => lowBitFirst(byte).reverse()],
])('the right tones with %s are no header', (_, bitsOf) => {
  expect(heard((dice) => [silence(1), thrice('\xab'.repeat(16) + HEADER, dice, { bitsOf, preambleBytes: 0 })])).toEqual(
    [],
  );
  expect(heard((dice) => [silence(1), thrice(HEADER, dice, { bitsOf })])).toEqual([]);
});

test('a note at 1050 Hz between the bursts does not make the third a header of its own', () => {
  const found = heard((dice) => [
    silence(1),
    burst(HEADER, dice),
    silence(1),
    burst(HEADER, dice),
    tones([1050], 1),
    silence(0.6),
    burst(HEADER, dice),
    silence(1),
  ]);
  expect(found.filter((line) => line.includes('ZCZC'))).toEqual([`valid ${HEADER}`]);
});
