// What decoding costs, as whole programs.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { chunk, formatChunk, riff } from '../support/audio.js';
import { record } from '../support/simulator/channels.js';
import { programmeHour } from '../support/simulator/logger.js';
import { RATE } from '../support/simulator/sender.js';
import { DIREWOLF, MULTIMON, save } from './peers.js';
import { MAIN, usage } from './usage.js';

const ENDEC = [process.execPath, MAIN, 'decode', '--json', 'audio.wav'];

/** The programs take turns, so that a busy machine slows both alike. Each figure is a median. */
function measure(name, alerts, rounds, withDirewolf = true) {
  const runs = Array.from({ length: rounds }, () => [usage(ENDEC), usage(MULTIMON)]);
  const read = runs[0][0].stdout.split('"validation":"valid"').length - 1;
  if (read !== alerts) throw new Error(`${name}: ${read} of ${alerts} alerts were read`);
  const median = (program, field) => runs.map((run) => run[program][field]).sort((a, b) => a - b)[rounds >> 1];
  const [ours, theirs] = [median(0, 'seconds'), median(1, 'seconds')];
  const direwolf = withDirewolf ? `${usage(DIREWOLF).seconds.toFixed(1)} s` : '';
  console.log(
    `| ${name} | ${ours.toFixed(2)} s | ${theirs.toFixed(2)} s | ${(ours / theirs).toFixed(2)} | ${direwolf} | ${median(0, 'mb').toFixed(0)} MB |`,
  );
}

export function speed(seed) {
  console.log(
    '| Audio | `endec decode --json` | multimon-ng | Ratio | Dire Wolf | Our peak memory |\n|---|---|---|---|---|---|',
  );
  save(record({ ebN0: 25 }, 170, seed).samples);
  measure('170 alerts end to end, 42 minutes', 170, 9);
  save(programmeHour(seed));
  measure('An hour of programme, 4 alerts', 4, 9);
  const hour = readFileSync('audio.raw');
  writeFileSync('audio.wav', riff(formatChunk({ rate: RATE }), chunk('data', hour, { size: 10 * hour.length })));
  for (let more = 1; more < 10; more++) for (const file of ['audio.wav', 'audio.raw']) appendFileSync(file, hour);
  measure('The same ten times over', 40, 3, false);
}
