import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitOrder, Upload } from '../../src/audio/upload.js';

/** The size of the pieces in which an order is read. */
const PIECE_BYTES = 2 ** 18;
const bytesOf = (audio) => Buffer.concat(Upload.of(audio).pieces);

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
      expect(bytesOf(order.audio).equals(Buffer.from(audio, 'base64'))).toBe(true);
      expect([order.audio.digest, order.agency]).toEqual([Upload.of(audio).digest, 'Peña']);
    }),
  );
});

test('takes only the value of the key for audio, and the last of two', async () => {
  const say = '"audio":"QUJD"';
  expect(await read(JSON.stringify({ say }))).toEqual({ say });
  expect(bytesOf((await read('{"audio":"QUJD","audio":"REVG"}')).audio).toString()).toBe('DEF');
  expect(await read('{"audio":"QUJD","audio":""}')).toEqual({ audio: '' });
});

test.for(['{"audio":"QU\nJD"}', '{"audio":"QU\\xJD"}', '{"audio":"QUJD\\u"}', '{"audio":"QUJD'])(
  'leaves %j malformed',
  (json) => expect(read(json)).rejects.toThrow(SyntaxError),
);
