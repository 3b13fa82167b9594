import { expect, test } from 'vitest';
import { decodeAudio } from '../../src/analysis/decode-pass.js';
import { concat } from '../../src/audio/pcm.js';
import { resample } from '../../src/audio/resample.js';
import { wavBytes } from '../../src/audio/write.js';
import { hiss, MUSIC, program, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { alert, lowBitFirst, RATE } from '../support/simulator/sender.js';
import { needsOrStandsIn } from '../support/stand-ins.js';

const HEADER = 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -';
const hintsOn = async (samples, rate = RATE) => (await decodeAudio(wavBytes(samples, rate))).hints;

test('music is not said to hold bursts', async (context) => {
  await needsOrStandsIn(context, 'sox', MUSIC);
  expect(await hintsOn(program(MUSIC))).toEqual([]);
});

test('bursts with start and stop bits are said to be unreadable', async () => {
  const sent = alert(HEADER, new Dice(1), { bitsOf: (byte) => [0, ...lowBitFirst(byte), 1] });
  expect(await hintsOn(sent)).toEqual([expect.stringContaining('holds bursts of the SAME tones')]);
});

test.for([
  [8000, 48000],
  [22050, 8000],
  [48000, 44100],
  [192000, 48000],
])('a noisy alert between programs at %i Hz is found under a label of %i', async ([rate, label], context) => {
  await needsOrStandsIn(context, 'sox', MUSIC, SPEECH);
  const dice = new Dice(rate);
  const [speech, music] = [SPEECH, MUSIC].map((folder) => program(folder).subarray(20 * RATE, 26 * RATE));
  const heard = hiss(concat([speech, music, alert(HEADER, dice), speech]), 18, dice);
  expect(await hintsOn(resample(heard, RATE, rate), label)).toEqual([expect.stringContaining(`--rate ${rate}.`)]);
});
