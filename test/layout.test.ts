import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import typescriptEslint from 'typescript-eslint';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '..');
const SRC = join(ROOT, 'src');
const LAYER_RULES = ['@typescript-eslint/no-restricted-imports', 'no-restricted-syntax'];

const withoutExtension = (path: string): string => path.replace(/\.(js|tsx?)$/, '');

/** Each module under src/, and those that it imports: for values or types, at once or on demand. */
function importGraph(): Map<string, string[]> {
  const files = readdirSync(SRC, { recursive: true, encoding: 'utf8' }).filter((file) => /\.tsx?$/.test(file));
  const graph = new Map<string, string[]>();
  for (const file of files) {
    const { importedFiles } = ts.preProcessFile(readFileSync(join(SRC, file), 'utf8'));
    const ours = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    const imported = ours.map(({ fileName }) => withoutExtension(relative(SRC, join(SRC, dirname(file), fileName))));
    graph.set(withoutExtension(file), imported);
  }
  return graph;
}

function circlesIn(graph: Map<string, string[]>): string[] {
  const circles: string[] = [];
  const finished = new Set<string>();
  function visit(module: string, trail: string[]): void {
    if (finished.has(module)) return;
    if (trail.includes(module)) {
      circles.push([...trail.slice(trail.indexOf(module)), module].join(' > '));
      return;
    }
    for (const next of new Set(graph.get(module))) visit(next, [...trail, module]);
    finished.add(module);
  }
  for (const module of graph.keys()) visit(module, []);
  return circles;
}

test('finds a circle where there is one', () => {
  const graph = new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b'] }));
  expect(circlesIn(graph)).toEqual(['b > c > b']);
});

test('no module imports itself by way of others, even for a type', () => {
  const graph = importGraph();
  expect(graph.get(join('config', 'load'))).toContain(join('config', 'config'));
  expect(circlesIn(graph)).toEqual([]);
});

// The layer rule reads only an import's text, so the slow type information is left out.
const linter = new ESLint({ cwd: ROOT, overrideConfig: typescriptEslint.configs.disableTypeChecked as object });

async function isRefused(file: string, line: string): Promise<boolean> {
  const [{ messages, fatalErrorCount }] = await linter.lintText(line, { filePath: join(SRC, file) });
  expect(fatalErrorCount).toBe(0);
  return messages.some(({ ruleId }) => LAYER_RULES.includes(ruleId));
}

test.each([
  ['same/any.ts', "import { x } from '../modem/encoder.js';"],
  ['modem/stages/any.ts', "import type { X } from '../../station/entries.js';"],
  ['station/any.ts', "import { x } from 'node:fs';"],
  ['message/any.ts', "import { x } from '../audio/write.js';"],
  ['journal/any.ts', "import { x } from '../station/rules.js';"],
  ['config/any.ts', "import { x } from '../box/box.js';"],
  ['box/any.ts', "export { x } from '../web/serve.js';"],
  ['web/any.ts', "import { x } from '../box/operator/front-panel.js';"],
  ['console/pages/any.tsx', "import { x } from '../../web/serve.js';"],
  ['index.ts', "import { x } from './devices/index.js';"],
  ['index.ts', "await import('./devices/index.js');"],
  ['same/any.ts', "await import('../box/box.js');"],
  ['same/any.ts', "export type X = import('../box/box.js').Box;"],
  ['same/any.ts', "export * from '../index.js';"],
  ['same/any.ts', "export * from '../../src/box/box.js';"],
  ['journal/any.ts', "await import('../station/rules.js');"],
  ['station/any.ts', "await import('node:fs');"],
  ['message/any.ts', "export * from 'fs';"],
  ['modem/any.ts', "export * from 'libsql';"],
  ['station/any.ts', 'DateTime.local();'],
  ['station/any.ts', 'Date();'],
])('the linter refuses, in %s: %s', async (file, line) => {
  expect(await isRefused(file, line)).toBe(true);
});

test.each([
  ['modem/stages/any.ts', "import { x } from '../../same/header.js';"],
  ['message/any.ts', "import { x } from '../audio/pcm.js';"],
  ['journal/any.ts', "import type { X } from '../station/entries.js';"],
  ['web/any.ts', "import type { X } from '../box/operator/front-panel.js';"],
  ['console/pages/any.tsx', "import { x } from '../../web/answers.js';"],
  ['analysis/any.ts', "await import('../same/describe.js');"],
  ['journal/any.ts', "export type X = import('../station/entries.js').Entry;"],
  ['station/any.ts', "import { DateTime } from 'luxon';"],
])('the linter allows, in %s: %s', async (file, line) => {
  expect(await isRefused(file, line)).toBe(false);
});
