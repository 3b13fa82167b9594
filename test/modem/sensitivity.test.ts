// A few quick points of the tables in docs/performance.md.
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { needs } from '../support/needs.js';
import { CHANNELS, record } from '../support/simulator/channels.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { noAlert } from '../support/simulator/logger.js';
import { receive, score } from '../support/simulator/score.js';

const NEVER_WRONG = { wrongValid: 0, wrongRecovered: 0, noEom: 0 };
const BY_SPECIAL_TOOLS = /MP3|AAC|Opus|GSM|Speech|Music|Low-pass/;

test.each([
  [11, 'valid'],
  [7.5, 'read'],
])('at Eb/N0 %f dB, nine headers in ten are %s', (ebN0, column) => {
  const result = score(record({ ebN0 }, 60, 1));
  expect(result).toMatchObject(NEVER_WRONG);
  expect(result[column]).toBeGreaterThanOrEqual(54);
});

test('below the threshold it gives less, and nothing wrong', () => {
  expect(score(record({ ebN0: 5 }, 40, 1))).toMatchObject({ ...NEVER_WRONG, valid: 0 });
});

test.each(Object.keys(CHANNELS).filter((name) => !BY_SPECIAL_TOOLS.test(name)))('reads through this: %s', (name) => {
  expect(score(record(CHANNELS[name], 4, 1))).toMatchObject({ ...NEVER_WRONG, read: 4 });
});

test.for(['Speech as loud as the bursts', 'Music as loud as the bursts', 'Low-pass at 1.9 kHz', 'MP3 at 24 kbit/s'])(
  'reads through this: %s',
  (name, context) => {
    needs(context, 'sox', 'ffmpeg', MUSIC, SPEECH);
    expect(score(record(CHANNELS[name], 4, 1))).toMatchObject({ ...NEVER_WRONG, read: 4 });
  },
);

test('reads half the headers of an MP3 at 16 kbit/s, and calls none of them certain', (context) => {
  needs(context, 'ffmpeg');
  const { read, wrongValid, recovered } = score(record(CHANNELS['MP3 at 16 kbit/s'], 30, 1));
  expect(read).toBeGreaterThanOrEqual(15);
  expect(wrongValid).toBe(0);
  expect(Math.min(...recovered.map(({ confidence }) => confidence))).toBeLessThan(0.99);
});

test('hears nothing in twenty minutes of music, speech and noise', (context) => {
  needs(context, 'sox', MUSIC, SPEECH);
  const dice = new Dice(1);
  expect(
    receive(concat(Array.from({ length: 10 }, () => noAlert(dice)))).filter(({ type }) => type !== 'span'),
  ).toEqual([]);
});
