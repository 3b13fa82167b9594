import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sageFrame } from '../../src/outputs/sage.js';
import { scratch } from '../support/cli.js';
import { aired, headerAt, heard } from '../support/entries.js';
import { closedPort, equip, listen, serialLine, until } from '../support/equipment.js';
import { needs } from '../support/needs.js';

const T = '2026-03-04T07:05:09.000Z';
const [start, end] = aired(T, heard(T, 'a1', 'lp1', 'DMO'));
const NEWS =
  '<ENDECSTART>\r\nLocal Alert sent at 03/04/26 00:05:09\r\nThis is a test.\r\nZCZC-EAS-DMO-016001+0100-0630705-KXXX/FM -\r\n<ENDECEND>\r\n';
const CRAWL = '\x023This is a test.\x03';
const frame = (format, more) => sageFrame(format, { ...start, ...more }, 'UTC').toString('latin1');

async function terminal(path) {
  const { child, stop } = serialLine(path, 'receive');
  const line = { received: '', stop };
  child.stdout.on('data', (bytes) => (line.received += bytes.toString('latin1')));
  await until(() => existsSync(path));
  return line;
}

test.for([
  ['news-feed', NEWS],
  ['character-generator', CRAWL],
])('%s goes down a serial line once for each alert that airs', async ([format, expected], context) => {
  needs(context, 'python3');
  const serial = join(scratch(), 'tty');
  const line = await terminal(serial);
  const { equipment, failures } = equip({ text: { format, serial, baud: '1200' } });
  for (const entry of [heard(T, 'a1', 'lp1', 'DMO'), start, end, start]) equipment.publish(entry);
  await until(() => line.received.length >= 2 * expected.length);
  expect([line.received, failures]).toEqual([expected + expected, []]);
});

test('a serial port that is missing at the start, or unplugged later, is opened when it is back', async (context) => {
  needs(context, 'python3');
  const serial = join(scratch(), 'tty');
  const { equipment, failures } = equip({ text: { format: 'character-generator', serial } });
  expect(await until(() => failures[0])).toMatch(/^character-generator on .*tty: opening failed: .*No such file/);
  for (let plugging = 0; plugging < 2; plugging++) {
    equipment.publish(start);
    const line = await terminal(serial);
    await until(() => line.received === CRAWL);
    await line.stop('SIGTERM');
  }
});

test('a serial line that nobody reads does not keep the box from stopping', async (context) => {
  needs(context, 'python3');
  const serial = join(scratch(), 'tty');
  serialLine(serial, 'send');
  await until(() => existsSync(serial));
  const { equipment, failures } = equip({ text: { format: 'news-feed', serial } });
  await until(() => (equipment.publish({ ...start, text: 'x'.repeat(2000) }), failures.length > 0));
  await equipment.close();
  expect(failures.at(-1)).toContain('had not finished when the box stopped');
});

test('TCP gets the same frames, from a server that comes up late, talks back and never hangs up', async () => {
  const port = await closedPort();
  const { equipment, failures } = equip({
    text: ['news-feed', 'character-generator'].map((format) => ({ format, tcp: `127.0.0.1:${port}` })),
  });
  equipment.publish(start);
  await until(() => failures.length === 2);
  const received = [];
  await listen(
    createServer({ allowHalfOpen: true }, (socket) =>
      socket.on('data', (bytes) => received.push(String(bytes))).write('hello'),
    ),
    port,
  );
  await until(() => received.length === 2);
  await equipment.close();
  expect(received.sort()).toEqual([CRAWL, NEWS]);
  expect(failures).toEqual(
    Array(2).fill(expect.stringMatching(/the text of alert a1 failed, and will be tried again: .*ECONNREFUSED/)),
  );
});

test.each([
  ['EAN', 1],
  ['TOR', 1],
  ['CAE', 1],
  ['TOA', 2],
  ['XYZ', 2],
  ['SVS', 3],
  ['RWT', 3],
  ['NPT', 3],
])('%s has severity %i', (event, digit) => {
  expect(frame('character-generator', { header: headerAt(T, event) })[1]).toBe(String(digit));
});

test('accents and typographic marks become their nearest ASCII', () => {
  expect(frame('character-generator', { text: '¡Evacúe “Doña Ana” – ya…\r\n🌪' })).toBe(
    '\x023Evacue "Dona Ana" - ya... ?\x03',
  );
});

test('no text can break the framing or pass for the header', () => {
  const pieces = [
    '\x02',
    '\x03',
    '\r',
    '\n',
    '\x85',
    '\u2028',
    '<',
    '>',
    'ENDEC',
    'END',
    'START',
    '＜ＥＮＤＥＣＥＮＤ＞',
    'ZC',
    'ZCZC-',
    '\u0301',
    '¡',
    'ă',
    'x'.repeat(1990),
  ];
  const texts = fc.array(
    fc.oneof(fc.constantFrom(...pieces), fc.constantFrom(...pieces), fc.string({ unit: 'binary', maxLength: 3 })),
    { size: 'medium' },
  );
  fc.assert(
    fc.property(
      texts.map((parts) => parts.join('')),
      (text) => {
        const crawl = frame('character-generator', { text });
        expect([crawl.slice(0, 2), crawl.slice(2, -1), crawl.at(-1)]).toEqual([
          '\x023',
          expect.stringMatching(/^[ -~]{0,2000}$/),
          '\x03',
        ]);
        const news = frame('news-feed', { text });
        expect(news).toMatch(/^([ -~]*\r\n){5}$/);
        expect(news.match(/ENDECSTART|ENDECEND|ZCZC/gi)).toEqual(['ENDECSTART', 'ZCZC', 'ENDECEND']);
      },
    ),
    { numRuns: 500 },
  );
});

test('text that does not fit is marked where it is cut, and the log says so', async () => {
  const text = 'Go uphill… '.repeat(160);
  expect(frame('character-generator', { text }).slice(-4)).toBe('***\x03');
  const { equipment, failures } = equip({ text: { format: 'news-feed', serial: join(scratch(), 'tty') } });
  equipment.publish({ ...start, text });
  expect(failures[0]).toContain('was cut to 2000 characters');
});
