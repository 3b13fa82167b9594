import { join } from 'node:path';
import { expect, test } from 'vitest';
import { concat } from '../src/audio/pcm.js';
import { decode, Decoder, describe, encode, parse, toWav, UsageError, validPeriod } from '../src/index.js';
import { burstSamples, toneSamples } from '../src/modem/encoder.js';
import { sine } from './support/audio.js';
import { endec } from './support/cli.js';
import { ROOT } from './support/needs.js';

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

test.for([[], [5], ['a.wav', null]])('decode refuses the arguments %j', (given) =>
  expect(decode(...given).next()).rejects.toThrow(UsageError),
);

test.each([
  [{ ...FIELDS, event: undefined }, {}, /lacks its event/],
  [{ ...FIELDS, issued: new Date('never') }, {}, /issued must be a valid Date/],
  [FIELDS, { audio: clip(1), say: 'Test.' }, /not both/],
  [FIELDS, { say: ' ' }, /empty/],
  [FIELDS, { say: 5 }, /say must be a string/],
  [FIELDS, { audio: 5 }, /must be a path/],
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

test('the findings are those of the command, and come only when asked for', async () => {
  const file = join(ROOT, 'fixtures/dmo-faulty.wav');
  const printed = endec(['decode', '--json', '--bursts', file]).events.filter(({ type }) => type === 'finding');
  const [plain, examined] = [[], []];
  for await (const event of decode(file)) plain.push(event);
  for await (const event of decode(file, { findings: true })) examined.push(event);
  expect(printed).toHaveLength(3);
  expect(examined).toMatchObject([
    ...plain,
    { type: 'transmission', header: plain[0].header, findings: printed.map(({ text }) => text) },
  ]);
});

test('a Decoder gives each transmission its own findings, whatever the size of the pieces', async () => {
  const rate = 8000;
  const clean = await encode(FIELDS, { rate });
  const burst = burstSamples(clean.header.replace('DMO', 'RWT'), rate, -6);
  const mistuned = toneSamples([856, 960], 8, rate, -6);
  const faulty = [burst, burst, burst, mistuned].flatMap((part) => [part, new Float32Array(rate)]);
  const samples = concat([...faulty, clean.samples]);
  const [small, whole] = [128, samples.length].map((size) => {
    const decoder = new Decoder(rate, { findings: true });
    const events = [];
    for (let at = 0; at < samples.length; at += size) events.push(...decoder.push(samples.subarray(at, at + size)));
    return [...events, ...decoder.flush()];
  });
  expect(small).toEqual(whole);
  expect(small).toMatchObject([
    { type: 'header' },
    { type: 'attention' },
    { findings: [expect.stringMatching(/off frequency: 856.0 and 960.0 Hz/), expect.stringMatching(/No EOM/)] },
    { type: 'header' },
    { type: 'eom' },
    { header: clean.header, findings: [] },
  ]);
});

test('a valid period is in the nearest year, and absent where the header has none', () => {
  const now = new Date('2027-01-01T00:10Z');
  expect(validPeriod('EAS: ZCZC-EAS-RWT-016001+0130-3652330-KXXX/FM-', { now })).toEqual({
    issued: new Date('2026-12-31T23:30Z'),
    expires: new Date('2027-01-01T01:00Z'),
  });
  expect(validPeriod('ZCZC-EAS-RWT-016001+0130-3992330-KXXX/FM -')).toBeUndefined();
  expect(() => validPeriod('', { now: new Date('never') })).toThrow(/now must be a valid Date/);
});

test('toWav gives a Buffer, and refuses samples with no rate', () => {
  expect(toWav(clip(1)).toString('latin1', 0, 4)).toBe('RIFF');
  expect(() => toWav({ samples: new Int16Array(1) })).toThrow(/above 0 Hz, not undefined/);
});
