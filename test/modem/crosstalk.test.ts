// Another receiver's signals, far below the message that is open.
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { hiss, mix } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { receive } from '../support/simulator/score.js';
import { alert, burst, PEAK, RATE, silence, thrice, tones } from '../support/simulator/sender.js';

const HEADER = 'ZCZC-WXR-RWT-016001-016027+0030-0631730-KBOI/NWS-';
const OTHER = 'ZCZC-EAS-DMO-041045-016075+0100-0631742-KXXX/FM -';
const WHOLE = [`valid ${HEADER}`, 'two-tone', 'eom'];
const dice = new Dice('crosstalk');
const down = (samples, db) => samples.map((sample) => sample * 10 ** (-db / 20));
const events = (samples) => receive(hiss(samples, 80, dice)).filter(({ type }) => type !== 'span' && type !== 'burst');
const heard = (samples) =>
  events(samples).map((event) => (event.header ? `${event.validation} ${event.header}` : (event.kind ?? event.type)));

test.for([
  [[1050], 30],
  [[1050], 50],
  [[853, 960], 30],
  [[853, 960], 50],
])('%j Hz %i dB down does not split the headers, and is not reported', ([hz, db]) => {
  expect(heard(mix(alert(HEADER, dice), down(tones(hz, 7), db), 1, RATE))).toEqual(WHOLE);
});

test.for([30, 50])('an EOM %i dB down neither splits the headers, ends the message nor hides the true EOM', (db) => {
  const faint = concat([silence(0.3), down(burst('NNNN', dice), db), silence(0.4)]);
  const headers = [0, 1, 2].flatMap(() => [burst(HEADER, dice), faint]);
  const all = events(concat([silence(1), ...headers, silence(2), faint, thrice('NNNN', dice)]));
  expect(all).toMatchObject([
    { validation: 'valid' },
    { type: 'eom', levelDbfs: expect.closeTo(20 * Math.log10(PEAK), 0) },
  ]);
});

test('a faint header between the loud ones is a second alert, and both are valid', () => {
  const bursts = [0, 1, 2].flatMap(() => [
    burst(HEADER, dice),
    silence(0.2),
    down(burst(OTHER, dice), 35),
    silence(0.2),
  ]);
  expect(heard(concat([silence(1), ...bursts]))).toEqual([`valid ${HEADER}`, `valid ${OTHER}`]);
});

test('a weak alert after a loud one that lost its EOM is reported in full', () => {
  const samples = concat([silence(1), thrice(OTHER, dice), silence(5), down(alert(HEADER, dice), 40)]);
  expect(heard(samples)).toEqual([`valid ${OTHER}`, ...WHOLE]);
});

test('a tone and an EOM count when they have faded by 15 dB, or when no louder message is open', () => {
  const ending = concat([tones([853, 960], 2), silence(1), thrice('NNNN', dice)]);
  expect(heard(concat([silence(1), thrice(HEADER, dice), down(ending, 15)]))).toEqual(WHOLE);
  expect(heard(concat([alert(HEADER, dice), silence(8), down(ending, 45)]))).toEqual([...WHOLE, 'two-tone', 'eom']);
});

test.for([[[1050]], [[853, 960]]])('a tone of %j Hz is reported with its level', ([hz]) => {
  const [{ levelDbfs }] = events(concat([silence(1), down(tones(hz, 4), 12), silence(1)]));
  expect(Math.abs(levelDbfs - (20 * Math.log10(PEAK) - 12))).toBeLessThan(1.5);
});
