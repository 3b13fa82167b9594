import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/index.js';
import { convertCap } from '../../src/library/cap.js';
import { capXml, testAuthority } from '../support/cap.js';
import { endec, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

const sent = Date.parse('2026-03-04T17:30Z');
const sender = 'kxxx-fm';

function printed(input: string, ...flags: string[]): unknown {
  return endec(['cap', '-', '--json', '--sender', sender, ...flags], { input }).events[0];
}

test('gives what the command prints for a signed alert in two languages', (context) => {
  needs(context, 'openssl');
  const { root, sign } = testAuthority();
  const roots = join(scratch(), 'roots.pem');
  writeFileSync(roots, root.pem);
  const xml = sign(capXml({ sent, infos: [{}, { language: 'es-US', description: 'Una demostración.' }] }));
  const alert = convertCap(xml, { sender, roots: [roots], secondaryLanguages: ['es'], timezone: 'Asia/Tokyo' });
  expect(alert).toMatchObject({
    result: 'accepted',
    signature: 'trusted',
    text: expect.stringMatching(/2:30 AM.*Una/s),
  });
  expect(alert).toStrictEqual(printed(xml, '--roots', roots, '--secondary-language', 'es', '--timezone', 'Asia/Tokyo'));
});

test.each([
  ['ignored', capXml({ sent })],
  ['rejected', '<alert'],
])('gives what the command prints for an alert that is %s', (result, xml) => {
  const now = '2026-03-05T00:00Z';
  const alert = convertCap(new TextEncoder().encode(xml), { sender, now: new Date(now) });
  expect(alert.result).toBe(result);
  expect(alert).toStrictEqual(printed(xml, '--now', now));
});

test.each(['', '\ufeff'])('takes text as it is, whatever encoding it declares (%#)', (mark) => {
  const xml = `${mark}<?xml version="1.0" encoding="ISO-8859-2"?>${capXml({ description: 'Doña Ana.' })}`;
  expect(convertCap(xml, { sender }).text).toContain('Doña Ana.');
});

test.each([
  ['', undefined, /sender is required/],
  ['', { sender: 'TOO/LONG/ID' }, /1 to 8/],
  ['', { sender, now: 0 }, /valid Date/],
  ['', { sender, timezone: 'Boise' }, /America\/Boise/],
  ['', { sender, roots: 'roots.pem' }, /array of paths/],
  [{}, { sender }, /string of XML/],
])('refuses wrong usage (%#)', (document, options, message) => {
  const converting = (): unknown => convertCap(document, options);
  expect(converting).toThrow(UsageError);
  expect(converting).toThrow(message);
});
