import { expect, test } from 'vitest';
import { concat } from '../../src/audio/pcm.js';
import { decode } from '../../src/index.js';
import { burstSamples, encodeAlert } from '../../src/modem/encoder.js';
import { floatWav, inPieces, sine } from '../support/audio.js';

const RATE = 8000;
const header = (event, sender = 'KXXX/FM ') => `ZCZC-EAS-${event}-016001+0015-0631730-${sender}-`;
const alert = (text) => encodeAlert(text, { rate: RATE, message: sine(300, 1, RATE) });
const after = (seconds, samples) => concat([new Float32Array(seconds * RATE), samples]);
const DMO = alert(header('DMO'));

async function heard(channels, size = Infinity) {
  const events = [];
  for await (const event of decode(inPieces(floatWav(channels, RATE), size))) events.push(event);
  return events;
}

test.each([
  ['the same', DMO],
  ['reversed', DMO.map((sample) => -sample)],
  ['silent', new Float32Array(1)],
  ['late by half a second', after(0.5, DMO)],
  ['down to one garbled burst', burstSamples(header('DMO').replace('016001', '016801'), RATE, -6)],
])('one transmission is one set of events when the other leg is %s', async (_, other) => {
  for (const channels of [
    [DMO, other],
    [other, DMO],
  ]) {
    expect(await heard(channels)).toMatchObject([
      { header: header('DMO'), validation: 'valid' },
      { type: 'attention' },
      { type: 'eom' },
    ]);
  }
});

test.each([header('RMT'), header('DMO', 'KYYY/AM ')])(
  'two receivers in one file are told apart, the second carrying %s',
  async (text) => {
    const events = await heard([DMO, alert(text)]);
    expect(events.filter(({ channel }) => channel === 1)).toMatchObject([
      { header: header('DMO') },
      { type: 'attention' },
      { type: 'eom' },
    ]);
    expect(events.filter(({ channel }) => channel === 2)).toMatchObject([
      { header: text },
      { type: 'attention' },
      { type: 'eom' },
    ]);
  },
);

test('the same header on another channel a minute later is another transmission', async () => {
  expect((await heard([DMO, after(60, DMO)])).map(({ channel }) => channel)).toEqual([1, 1, 1, 2, 2, 2]);
});

test('the events of several channels do not depend on how the input is cut up', async () => {
  const channels = [DMO, after(0.1, DMO), after(3, alert(header('RMT')))];
  expect(await heard(channels, 1001)).toEqual(await heard(channels));
});
