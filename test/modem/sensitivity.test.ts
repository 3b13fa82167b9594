// A few quick points of the tables in docs/performance.md.
import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { needs } from '../support/needs.js';
import { CHANNELS, PATHS, record } from '../support/simulator/channels.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { noAlert } from '../support/simulator/logger.js';
import { receive, score } from '../support/simulator/score.js';
import { needsOrStandsIn } from '../support/stand-ins.js';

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
  async (name, context) => {
    if (/MP3/.test(name)) needs(context, 'ffmpeg');
    else await needsOrStandsIn(context, 'sox', MUSIC, SPEECH);
    expect(score(record(CHANNELS[name], 4, 1))).toMatchObject({ ...NEVER_WRONG, read: 4 });
  },
);

test('whistles that start just before an alert are not taken for its first burst', () => {
  expect(
    score(record(CHANNELS['Two drifting whistles at 0 dB'], 40, '1 Two drifting whistles at 0 dB (18 dB)')),
  ).toMatchObject({ read: 40 });
});

test.for([
  ['Weather Radio, carrier 4 dB over the noise', 6],
  ['AM with a sky wave of 0.95', 6],
  ['A profanity delay, 1% fast', 5],
  ['A profanity delay, 1% slow', 5],
  ['A link that loses 3% of its packets', 6],
  ['A microphone, with the room as loud as the loudspeaker', 6],
  ['A microphone, with the room 6 dB louder', 5],
  ['A stream, Opus at 12 kbit/s', 4],
  ['A GSM call', 1],
])('%s: reads at least %i of 6, and none wrongly', async ([name, least], context) => {
  if (/profanity/.test(name)) await needsOrStandsIn(context, 'sox');
  if (/Opus|GSM/.test(name)) needs(context, 'ffmpeg');
  const result = score(record(PATHS[name], 6, 1));
  expect(result).toMatchObject({ wrongValid: 0, wrongRecovered: 0 });
  expect(result.read).toBeGreaterThanOrEqual(least);
});

test('gives up most headers of a noisy MP3 at 16 kbit/s, since their errors look sure, and gets none wrong', (context) => {
  needs(context, 'ffmpeg');
  const result = score(record(CHANNELS['MP3 at 16 kbit/s'], 40, 1));
  expect(result).toMatchObject({ wrongValid: 0, wrongRecovered: 0 });
  expect(result.read).toBeGreaterThanOrEqual(4);
});

test('hears nothing in twenty minutes of music, speech and noise', async (context) => {
  await needsOrStandsIn(context, 'sox', MUSIC, SPEECH);
  const dice = new Dice(1);
  expect(
    receive(concat(Array.from({ length: 10 }, () => noAlert(dice)))).filter(({ type }) => type !== 'span'),
  ).toEqual([]);
});
