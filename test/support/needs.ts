import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');
/** Other people's recordings, CAP files and county list, which may not be copied into the project. */
export const SHARED = resolve(ROOT, '../shared');

const FILES = {
  '../shared': SHARED,
  naudiodon: join(ROOT, 'node_modules/naudiodon/build/Release/naudiodon.node'),
};

export function findProgram(name) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .concat('/usr/sbin')
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** Those of `things` that this machine lacks: programs, absolute paths, `../shared` or `naudiodon`. */
export function lacking(...things) {
  return things.filter(
    (thing) => !(thing.startsWith('/') || thing in FILES ? existsSync(FILES[thing] ?? thing) : findProgram(thing)),
  );
}

/** Call first in a test. Skips it if something is lacking, or fails it with CI=true. */
export function needs(context, ...things) {
  const missing = lacking(...things);
  if (missing.length === 0) return;
  if (process.env.CI === 'true') throw new Error(`CI lacks ${missing.join(', ')}`);
  context.skip(`needs ${missing.join(', ')}`);
}
