import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportEntries } from '../../src/journal/export.js';
import { heard, note } from '../support/entries.js';

const T = '2026-03-04T17:30Z';
const exported = (entries, format) =>
  [
    ...exportEntries(
      entries.map((entry, i) => ({ id: i + 1, ...entry })),
      format,
      { timezone: 'America/Boise' },
    ),
  ].join('');
const cellsOf = (row) =>
  [...row.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,"]*))/g)].map(
    ([, quoted, bare]) => bare ?? quoted.replaceAll('""', '"'),
  );
const hostile = fc
  .array(fc.constantFrom(...'=+-@＝",; \t\r\n\x1b\x85\u2028\u00a0\ufeff', 'SUM(A1)'), { minLength: 1 })
  .map((parts) => parts.join(''));

test('a CSV row has the entry in its columns', () => {
  const [head, row] = exported([heard(T, 'a1', 'lp1', 'RWT')], 'csv')
    .split('\r\n')
    .map(cellsOf);
  expect(Object.fromEntries(head.map((name, i) => [name, row[i]]))).toEqual({
    id: '1',
    time: '2026-03-04T17:30:00.000Z',
    local_time: '2026-03-04 10:30:00 MST',
    type: 'header',
    alert: 'a1',
    input: 'lp1',
    event: 'RWT',
    header: 'ZCZC-EAS-RWT-016001+0100-0631730-KBOI/AM -',
    what: 'heard',
    description: expect.stringContaining('Required Weekly Test for Ada County, ID'),
  });
});

test('no text becomes a formula, a column or a row, whether commas or semicolons divide the cells', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const rows = exported(
        [note(T, text, { who: text, input: text }), heard(T, 'a1', text, 'RWT', { header: text })],
        'csv',
      ).split(/\r\n|[\r\n\x85\u2028]/);
      expect(rows.map((row) => cellsOf(row).length)).toEqual([10, 10, 10, 1]);
      for (const cell of rows.flatMap((row) => [...cellsOf(row), ...row.split(';')]))
        expect(cell).not.toMatch(/^[\s"]*[=+\-@＝]/);
    }),
    { numRuns: 300 },
  );
});

test('text keeps an entry to one line without control characters, and JSON keeps it exactly', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const entry = note(T, text, { who: text });
      expect(exported([entry], 'text')).toMatch(/^2026-03-04 10:30:00 MST {2}note \P{Cc}*\n$/u);
      expect(JSON.parse(exported([entry], 'json'))).toEqual({ id: 1, ...entry });
    }),
  );
});

test('a decision names the person behind it once', () => {
  const decision = (reason) => ({
    id: 1,
    type: 'decision',
    time: '2026-03-04T17:30:00.000Z',
    alert: 'a',
    header: 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -',
    action: 'relay',
    reason,
    who: 'engineer',
  });
  const lines = [
    ...exportEntries(['sent by engineer', 'an EAN cut in, so it airs again'].map(decision), 'text', {
      timezone: 'UTC',
    }),
  ]
    .join('')
    .trim()
    .split('\n');
  expect(lines.map((line) => line.match(/engineer/g).length)).toEqual([1, 1]);
});
