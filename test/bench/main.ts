// `npm run bench [-- PART...]`: the tables of docs/performance.md, on the simulator's audio. SEED=n gives other audio.
// Needs multimon-ng, direwolf, sox, ffmpeg, GNU time and Debian's Asterisk music and sounds.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lacking } from '../support/needs.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { audit } from './audit.js';
import { channels, confidence, latency, noise, paths, silence } from './reading.js';
import { speed } from './speed.js';
import { missedHeaders } from './tones.js';

const PARTS = { noise, channels, paths, confidence, silence, tones: missedHeaders, latency, speed, audit };
const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const missing = lacking('multimon-ng', 'atest', 'sox', 'ffmpeg', 'time', MUSIC, SPEECH);
if (missing.length > 0 || asked.some((name) => !(name in PARTS))) {
  console.error(
    missing.length > 0
      ? `The benchmark needs ${missing.join(', ')}.`
      : `The parts are ${Object.keys(PARTS).join(', ')}.`,
  );
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'endec-bench-'));
process.chdir(folder);
try {
  for (const name of asked) {
    console.log(`\n## ${name}\n`);
    await PARTS[name](process.env.SEED ?? '1');
  }
} finally {
  rmSync(folder, { recursive: true });
}
