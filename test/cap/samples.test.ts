// Real signed alerts. Converting never follows their links.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { convert } from '../support/cap.js';
import { needs, SHARED } from '../support/needs.js';

let samples;
beforeEach((context) => {
  needs(context, '../shared');
  const text = (file) => readFileSync(join(SHARED, 'cap', file), 'utf8');
  samples = JSON.parse(text('expected.json')).map((sample) => ({ ...sample, xml: text(sample.file) }));
  expect(samples.length).toBeGreaterThan(0);
});

test('every real alert gives its expected header and result, with its signature intact', () => {
  for (const { file, xml, sent, msgType, header, blocksEas } of samples) {
    const now = Date.parse(sent) + 60_000;
    const alert = convert(xml, { now });
    expect(alert, file).toMatchObject({
      msgType,
      signature: 'untrusted',
      result: header && !blocksEas ? 'accepted' : 'ignored',
    });
    expect(alert.header, file).toBe(header);
    expect(alert.text?.length ?? 0, file).toBeLessThanOrEqual(1800);
    const withdraws = msgType === 'Cancel' || (msgType === 'Update' && !blocksEas);
    expect(alert.references.length > 0, file).toBe(withdraws);
    expect(convert(xml, { now, ignoreBlock: true }).result, file).toBe(header ? 'accepted' : 'ignored');
  }
});

test('every real alert is rejected once a character is changed', () => {
  for (const { file, xml } of samples)
    expect(convert(xml.replace('identifier>', 'identifier>x')), file).toMatchObject({
      result: 'rejected',
      signature: 'invalid',
    });
});

test('every real alert reads the same in UTF-16 with CRLF', () => {
  for (const { file, xml } of samples)
    expect(convert(Buffer.from(`\ufeff${xml.replace(/\r?\n/g, '\r\n')}`, 'utf16le')), file).toEqual(convert(xml));
});
