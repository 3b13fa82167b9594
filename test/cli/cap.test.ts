import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { readMessage } from '../../src/audio/read.js';
import { capXml, certificate, feedServer, testAuthority, toneFile, toneSeconds } from '../support/cap.js';
import { endec, MAIN, scratch } from '../support/cli.js';
import { hasWitness, needs } from '../support/needs.js';
import { multimon } from '../support/outside.js';
import { decodeAir } from '../support/rehearsal.js';

const SENT = Date.parse('2026-03-04T17:30Z');
const HEADER = 'ZCZC-CIV-DMO-016001+0100-0631730-KXXX/FM -';
const cap = (xml, args = [], options = {}) =>
  endec(['cap', '-', '--sender', 'kxxx-fm', ...args], { input: xml, ...options });

function saved(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

test('prints one event, with the roots, language and time zone that it is given', (context) => {
  needs(context, 'openssl');
  const { root, sign } = testAuthority();
  const file = saved(
    'señal 1.xml',
    sign(
      capXml({
        sent: SENT,
        parameters: { BLOCKCHANNEL: 'EAS' },
        infos: [{}, { language: 'es-US', description: 'Prueba.' }],
      }),
    ),
  );
  const options = [
    '--roots',
    saved('roots.pem', root.pem),
    '--language',
    'es',
    '--timezone',
    'america/boise',
    '--ignore-block',
    '--now',
    '2026-03-04T17:45Z',
  ];
  expect(endec(['cap', file, '--sender', 'KXXX/FM', '--json', ...options])).toMatchObject({
    status: 0,
    stderr: '',
    events: [
      {
        type: 'cap',
        result: 'accepted',
        reason: expect.stringContaining('Test Signer'),
        signature: 'trusted',
        header: HEADER,
        text: expect.stringMatching(/10:30 AM.*Prueba\.$/),
      },
    ],
  });
});

test('judges an old alert as at its own time and says so, or at --now', () => {
  const xml = capXml({ sent: Date.UTC(2021, 0) });
  expect(cap(xml)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^accepted: .*\nsignature: unsigned\nZCZC-.*\nCivil/),
    stderr: expect.stringContaining('since expired'),
  });
  expect(cap(xml, ['--now', '2022-01-01']).stdout).toMatch(/^ignored: it expired/);
});

test('refuses an endless file without reading it all', () => {
  const { status, events } = endec(['cap', '/dev/zero', '--sender', 'KXXX/FM', '--json']);
  expect({ status, events }).toMatchObject({
    status: 0,
    events: [{ result: 'rejected', reason: 'it is larger than 8 MiB' }],
  });
});

test('reads the largest document in a Windows code page within a heap of 128 MB', () => {
  const xml = Buffer.from(capXml({ description: '\x93'.repeat(8 * 2 ** 20 - 2000) }), 'latin1');
  expect(cap(xml, ['--json'], { env: { NODE_OPTIONS: '--max-old-space-size=128' } }).events).toMatchObject([
    { result: 'accepted', text: expect.stringContaining('“““***') },
  ]);
});

test('names a missing file and a wrong option', () => {
  expect(endec(['cap', 'absent.xml', '--sender', 'KXXX/FM'])).toMatchObject({
    status: 1,
    stderr: 'endec: absent.xml: no such file\n',
  });
  expect(cap('', ['--language', 'spanish'])).toMatchObject({ status: 2, stderr: expect.stringContaining('en-US') });
});

test('writes the header, attention signal, recording and EOM', async (context) => {
  const output = join(scratch(), 'alert.wav');
  expect(cap(capXml({ sent: SENT, audio: { bytes: toneFile('mp3') } }), ['-o', output]).status).toBe(0);
  if (hasWitness(context, 'sox', 'multimon-ng')) expect(multimon(output)).toEqual([HEADER, 'NNNN', 'NNNN', 'NNNN']);
  const { samples } = await readMessage(output, { rate: 8000, maxSeconds: 60 });
  expect(decodeAir(samples, 8000)).toMatchObject([{ header: HEADER }, { type: 'eom' }]);
  expect(toneSeconds(samples, 8000, 440)).toBeCloseTo(2, 0);
  expect(samples.length / 8000).toBeGreaterThan(8 + 2 + 8);
});

test('writes English speech to standard output with no program on the PATH', async () => {
  const xml = Buffer.from(capXml({ sent: SENT, infos: [{}, { language: 'es-US', description: 'Prueba.' }] }));
  const args = ['-o', '-', '--secondary-language', 'es'];
  const { stdout, stderr } = cap(xml, args, { encoding: 'buffer', env: { PATH: scratch() } });
  expect(String(stderr)).toMatch(/^accepted.*Prueba.*Audio: speech.*nothing in es-US.*install espeak-ng/s);
  expect((await readMessage(stdout, { rate: 8000, maxSeconds: 60 })).samples.length / 8000).toBeGreaterThan(30);
});

test('fetches a recording only to write an accepted alert, and from a private address only when allowed', async () => {
  const server = await feedServer();
  const audio = { url: server.serve('/audio', toneFile('wav')) };
  const output = join(scratch(), 'alert.wav');
  const run = (fields, ...args) =>
    promisify(execFile)(process.execPath, [
      MAIN,
      'cap',
      saved('a.xml', capXml({ audio, ...fields })),
      '--sender',
      'KXXX/FM',
      ...args,
    ]);
  await run({}, '--allow-private');
  await expect(run({ status: 'Test' }, '--allow-private', '-o', output)).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no audio was written'),
  });
  expect(existsSync(output)).toBe(false);
  expect((await run({}, '-o', output)).stderr).toContain('not a public address');
  expect(server.requests).toEqual([]);
  expect((await run({}, '--allow-private', '-o', output)).stderr).toContain("the alert's own recording");
});

test('fetches a recording over TLS, from a server that it can trust alone', async (context) => {
  needs(context, 'openssl');
  const { key, pem } = certificate('localhost');
  const bytes = toneFile('wav');
  const server = createServer({ key, cert: pem }, (_, response) => response.end(bytes));
  await new Promise((resolve) => server.listen(0, 'localhost', resolve));
  onTestFinished(() => void server.close());
  const file = saved('a.xml', capXml({ audio: { url: `https://localhost:${server.address().port}/` } }));
  const args = [MAIN, 'cap', file, '--sender', 'KXXX/FM', '--allow-private', '-o', join(scratch(), 'alert.wav')];
  const run = (env) => promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
  expect((await run({ NODE_EXTRA_CA_CERTS: saved('ca.pem', pem) })).stderr).toContain("the alert's own recording");
  expect((await run({})).stderr).toMatch(/cannot be used: self.signed certificate/);
});
