// Reads the manual's pages.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs.js';

export const PAGES = [
  'README.md',
  ...['docs', 'native-notes'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
];

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');
export const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
export const inBackticks = (text) => matches(text, /`(.*?)`/g);

export const codeBlocks = (text) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].map(([, language, code]) => ({ language, code }));

/** The rows, as cells, of every table whose first column has this heading. */
export function rowsUnder(heading, text) {
  const cellsOf = (row) => row.split(/\s*(?<!\\)\|\s*/).slice(1, -1);
  return matches(text, /((?:^\|.*\n)+)/gm)
    .map((table) => table.trim().split('\n').map(cellsOf))
    .filter(([headings]) => headings[0] === heading)
    .flatMap((rows) => rows.slice(2));
}
