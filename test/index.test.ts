import { expect, test } from 'vitest';
import { decode, Decoder, describe, encode, parse, toWav, UsageError } from '../src/index.js';
import { sine } from './support/audio.js';

const FIELDS = { event: 'DMO', locations: ['Ada, ID'], duration: '15m', sender: 'KXXX/FM' };
const clip = (seconds) => ({ samples: sine(300, seconds, 8000), rate: 8000 });

test('an alert with a message survives the round trip as samples', async () => {
  const alert = await encode(FIELDS, { audio: clip(1), rate: 11025 });
  const events = [];
  for await (const event of decode(alert)) events.push(event);
  expect(events).toMatchObject([
    { header: alert.header, validation: 'valid', channel: 1 },
    { kind: 'two-tone' },
    { type: 'eom' },
  ]);
  expect(alert.warnings).toEqual([]);
});

test.each([
  [{ ...FIELDS, event: undefined }, {}, /lacks its event/],
  [{ ...FIELDS, issued: new Date('never') }, {}, /issued must be a valid Date/],
  [FIELDS, { audio: clip(1), say: 'Test.' }, /not both/],
  [FIELDS, { say: ' ' }, /empty/],
  [FIELDS, { audio: { samples: new Int16Array(601 * 8000), rate: 8000 } }, /limit of 10 minutes/],
  [FIELDS, { audio: toWav({ samples: new Int16Array(601 * 8000), rate: 8000 }), rate: 8000 }, /limit of 10 minutes/],
])('encode refuses wrong usage (%#)', async (fields, options, message) => {
  const error = await encode(fields, options).catch((thrown) => thrown);
  expect([error instanceof UsageError, error.message]).toEqual([true, expect.stringMatching(message)]);
});

test('encode warns of a live code, a tone without a message, and a message that decoders may cut off', async () => {
  const warnings = async (fields, options) => (await encode(fields, { rate: 8000, ...options })).warnings;
  expect(await warnings({ ...FIELDS, event: 'ADR' }, { attention: 'nws' })).toEqual([
    expect.stringMatching(/live code/),
    expect.stringMatching(/no attention signal/),
  ]);
  expect(await warnings(FIELDS, { audio: clip(121) })).toEqual([expect.stringMatching(/after 120 s/)]);
});

test('leaving a decode early lets go of its stream', async () => {
  let released = false;
  async function* endless() {
    try {
      yield toWav(await encode(FIELDS, { rate: 8000 }));
      for (;;) yield new Uint8Array(4096);
    } finally {
      released = true;
    }
  }
  for await (const event of decode(endless())) if (event.type === 'header') break;
  expect(released).toBe(true);
});

test('a Decoder refuses bytes, and a rate that cannot carry the signal', () => {
  expect(() => new Decoder(8000).push(Buffer.alloc(4))).toThrow(/Float32Array or an Int16Array/);
  expect(() => new Decoder(4000)).toThrow(/8000 to 192000/);
});

test('parse and describe take any text', () => {
  expect(parse('nonsense').damaged).toBe(true);
  expect(describe('nonsense')).toContain('no usable time');
});
