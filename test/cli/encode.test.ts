import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { floatWav, readAll, rms, sine } from '../support/audio.js';
import { endec, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';
import { multimon } from '../support/outside.js';

const HEADER = 'ZCZC-EAS-DMO-016001-016027+0130-0631730-KXXX/FM -';
const FIELDS = {
  event: 'DMO',
  locations: '016001,016027',
  duration: '0130',
  sender: 'KXXX/FM',
  issued: '2026-03-04T17:30Z',
};
const flags = (values) =>
  Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));

function encode(values, options?) {
  const path = join(scratch(), 'out.wav');
  return { path, ...endec(['encode', ...flags({ rate: '8000', ...values }), '-o', path], options) };
}

test('fields as people type them, and a pasted header, give the same bytes as clean fields', () => {
  const clean = encode(FIELDS);
  expect([clean.status, clean.stdout.split('\n')[0], clean.stderr]).toEqual([0, HEADER, '']);
  const typed = {
    event: 'dmo',
    locations: 'Ada County, Idaho, canyon, id',
    duration: '1h30',
    sender: 'kxxx-fm',
    issued: '2026-03-04 10:30-07:00',
    rate: '8k',
  };
  expect(readFileSync(encode(typed).path).equals(readFileSync(clean.path))).toBe(true);
  const piped = endec(['encode', '--header', `"EAS: ${HEADER.replace(' ', '')}"`, '--rate', '8000', '-o', '-'], {
    encoding: 'buffer',
  });
  expect(piped.stdout.equals(readFileSync(clean.path))).toBe(true);
});

test('a quiet stereo message at another rate goes out after the chosen tone, at the level of the bursts', async () => {
  const input = floatWav([sine(400, 2, 44100, 0.01), sine(400, 2, 44100, -0.01)], 44100);
  const { path } = encode({ ...FIELDS, audio: '-', attention: 'NWS', 'attention-seconds': '10' }, { input });
  const [, tone] = endec(['decode', '--json', path]).events;
  expect(tone).toMatchObject({ kind: 'nws', seconds: expect.closeTo(10, 0) });
  const [samples] = (await readAll(path)).samples;
  expect(rms(samples.subarray((tone.at + 11.5) * 8000, (tone.at + 12.5) * 8000)) * Math.SQRT2).toBeCloseTo(0.5, 1);
});

test('an outside decoder reads a spoken alert at the default rate', (context) => {
  needs(context, 'sox', 'multimon-ng');
  expect(multimon(encode({ ...FIELDS, say: 'This is a test.', rate: undefined }).path)).toEqual([
    HEADER,
    'NNNN',
    'NNNN',
    'NNNN',
  ]);
});

test.each([
  [{ ...FIELDS, event: undefined }, /give --event/],
  [{ ...FIELDS, locations: 'Washington County' }, /location "Washington County" is ambiguous/],
  [{ ...FIELDS, duration: '20m' }, /duration "20m" is not a legal/],
  [{ ...FIELDS, rate: '7999' }, /--rate.*8000 to 192000/],
  [{ header: HEADER.replace('0631730', '0002500') }, /issue time "0002500"/],
  [{ header: HEADER, event: 'RWT' }, /--header.*cannot be used with.*--event/],
])('refuses %o with status 2 and writes nothing', (values, message) => {
  const { status, stderr, path } = encode(values);
  expect([status, stderr, existsSync(path)]).toEqual([2, expect.stringMatching(message), false]);
});

test('names a message file that cannot be read, with status 1', () => {
  const audio = join(scratch(), 'notes.wav');
  writeFileSync(audio, 'not audio');
  const { status, stderr } = encode({ ...FIELDS, audio });
  expect([status, stderr]).toEqual([1, expect.stringContaining(`${audio}: it is`)]);
  expect(stderr).not.toContain('--rate');
});
