import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { endec, scratch } from '../support/cli.js';

/** What `--omit=optional` does. */
const HIDE_BINARY = `const Module = require('node:module');
const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) => resolve.call(Module, name.replace('@libsql/', '@libsql/absent-'), ...rest);`;

test.for(['demo', 'log'])("without libsql's binary, %s gives one line with the way out", (command) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'hide.cjs'), HIDE_BINARY);
  const env = { ...process.env, NODE_OPTIONS: `--require ${join(cwd, 'hide.cjs')}` };
  expect(endec([command], { cwd, env, timeout: 30_000 })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^endec: .*libsql's binary.*without --omit=optional\n$/),
  });
});
