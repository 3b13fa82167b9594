import { existsSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');
/** Other people's recordings, CAP files and county list, which may not be copied into the project. */
export const SHARED = resolve(ROOT, '../shared');

const FILES = {
  '../shared': SHARED,
  naudiodon: join(ROOT, 'node_modules/naudiodon/build/Release/naudiodon.node'),
};

/** What to call those things whose own names would tell a reader little. */
const NAMES = {
  '../shared': '../shared',
  '/usr/share/asterisk/moh': 'recorded music',
  '/usr/share/asterisk/sounds/en_US_f_Allison': 'recorded speech',
  '/usr/share/pocketsphinx/model/en-us': 'pocketsphinx',
  pocketsphinx_continuous: 'pocketsphinx',
  '/proc/self': '/proc',
  '/proc/net/tcp': '/proc',
  atest: 'direwolf',
  aplay: 'alsa-utils',
  arecord: 'alsa-utils',
  pacat: 'pulseaudio',
  pactl: 'pulseaudio',
  mosquitto_passwd: 'mosquitto',
  'systemd-analyze': 'systemd',
  'systemd-notify': 'systemd',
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

/** The reporter names what is lacking. With CI=true nothing may be. */
function noteLacking(context, things) {
  const missing = lacking(...things);
  if (missing.length === 0) return missing;
  if (process.env.CI === 'true') throw new Error(`CI lacks ${missing.join(', ')}`);
  context.task.meta.lacks = [...new Set(missing.map((thing) => NAMES[thing] ?? basename(thing)))];
  return missing;
}

/** Call first in a test. Skips it if something is lacking. */
export function needs(context, ...things) {
  const missing = noteLacking(context, things);
  if (missing.length > 0) context.skip(`needs ${missing.join(', ')}`);
}

/** For a test that is worth running even without an outside program's second opinion, or on a stand-in. */
export function hasWitness(context, ...things) {
  return noteLacking(context, things).length === 0;
}
