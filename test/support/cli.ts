import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from './needs.js';

export const MAIN = join(ROOT, 'dist/cli/main.js');

/** Runs the built command to its end. `events` are the JSON lines of its output. */
export function endec(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    ...options,
  });
  return {
    status,
    stdout,
    stderr,
    get events() {
      return jsonLines(stdout);
    },
  };
}

export function jsonLines(text) {
  return text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
}

/** A folder that is removed when the running test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'endec-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
