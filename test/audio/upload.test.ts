import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { splitOrder, Upload } from '../../src/audio/upload.js';
import { sox } from '../support/audio.js';
import { toneFile } from '../support/cap.js';
import { scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

/** The size of the pieces in which an order is read. */
const PIECE_BYTES = 2 ** 18;

async function read(json) {
  const { rest, audioFor } = await splitOrder(Readable.from([Buffer.from(json)]));
  const order = JSON.parse(rest);
  return { ...order, audio: audioFor(order.audio) };
}

test('gives the bytes that decoding the whole string would, however it is escaped and wherever a piece ends', async () => {
  const digits = ['A', 'z', '7', '+', '/', '-', '_', '\\/', '\\u002B', '\\r\\n', ' ', '\\"', '\\\\'];
  const tails = fc.array(fc.constantFrom(...digits), { maxLength: 20 });
  const endings = fc.constantFrom('', '=', '\\u003d\\u003d');
  await fc.assert(
    fc.asyncProperty(tails, endings, fc.nat(80), async (tail, ending, short) => {
      const json = `{"audio" : "${'Q'.repeat(PIECE_BYTES - short)}${tail.join('')}${ending}","agency":"Peña"}`;
      const { audio } = JSON.parse(json);
      const order = await read(json);
      expect((await buffer(order.audio.read(false))).equals(Buffer.from(audio, 'base64'))).toBe(true);
      expect([order.audio.digest, order.agency]).toEqual([Upload.of(audio).digest, 'Peña']);
    }),
  );
});

test.for(['wav', 'mp3', 'flac'])(
  'reads a %s to the same samples while its memory is given up',
  async (kind, context) => {
    if (kind !== 'wav') needs(context, 'sox', 'ffmpeg');
    const wav = toneFile('wav', { seconds: 30, rate: 48_000 });
    const path = join(scratch(), `tone.${kind}`);
    if (kind !== 'wav') sox(['-t', 'wav', '-', path], wav);
    const file = kind === 'wav' ? wav : readFileSync(path);
    const { audio } = await read(JSON.stringify({ audio: file.toString('base64') }));
    const bytesOf = async (source) =>
      Buffer.from((await readMessage(source, { rate: 48_000, maxSeconds: 60 })).samples.buffer);
    expect((await bytesOf(audio.read(true))).equals(await bytesOf(file))).toBe(true);
  },
);

test.for([1, 2, 57, 65_536])('takes all of a file that was encoded %i bytes at a time', async (size) => {
  const file = Buffer.from(Uint8Array.from({ length: 200_000 }, (_, i) => i * 7));
  const starts = Array.from({ length: Math.ceil(file.length / size) }, (_, i) => i * size);
  const base64 = starts.map((start) => file.subarray(start, start + size).toString('base64')).join('');
  const { audio } = await read(JSON.stringify({ audio: base64 }));
  expect((await buffer(audio.read(false))).equals(file)).toBe(true);
});

test('takes only the value of the key for audio, and the last of two', async () => {
  const say = '"audio":"QUJD"';
  expect(await read(JSON.stringify({ say }))).toEqual({ say });
  const { audio } = await read('{"audio":"QUJD","audio":"REVG"}');
  expect(String(await buffer(audio.read(false)))).toBe('DEF');
  expect(await read('{"audio":"QUJD","audio":""}')).toEqual({ audio: '' });
});

test.for(['{"audio":"QU\nJD"}', '{"audio":"QU\\xJD"}', '{"audio":"QUJD\\u"}', '{"audio":"QUJD'])(
  'leaves %j malformed',
  (json) => expect(read(json)).rejects.toThrow(SyntaxError),
);
