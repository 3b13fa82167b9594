// What an audit of a logger's folders costs, beside decoding the same files.
import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { ffmpeg } from '../support/audio.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { Dice } from '../support/simulator/dice.js';
import { stretchOf } from '../support/simulator/logger.js';
import { RATE, silence, thrice, tones } from '../support/simulator/sender.js';
import { MAIN, usage } from './usage.js';

const HOURS = 6;
const ROUNDS = 3;
const STATION = `version: 1
station: { id: KXXX/FM, timezone: America/Boise, area: ['016001'] }
inputs:
  - { name: lp1, device: rx1 }
  - { name: air, device: rx2, air_monitor: true }
`;
const CASES = [
  { name: 'Stereo MP3, 64 kbit/s', format: ['mp3', '-ac', '2', '-b:a', '64k', '-compression_level', '9'] },
  { name: 'Stereo WAV', format: ['wav', '-ac', '2'] },
  { name: 'Mono WAV', format: ['wav', '-ac', '1'] },
  { name: 'Mono WAV, with a test in every file', format: ['wav', '-ac', '1'], isDense: true },
];

function saveHour(name, sender?, minute?) {
  const hour = concat([0, 1, 2].flatMap(() => [stretchOf(MUSIC, 600), stretchOf(SPEECH, 600)]));
  if (sender) {
    const dice = new Dice(1);
    const header = thrice(`ZCZC-CIV-RMT-016001+0100-0631850-${sender}-`, dice);
    const message = [tones([853, 960], 8), silence(1), stretchOf(SPEECH, 30), silence(1)];
    hour.set(concat([silence(1), header, ...message, thrice('NNNN', dice)]), 60 * minute * RATE);
  }
  writeFileSync(`${name}.source.wav`, wavBytes(hour, RATE));
}

/** The second hour of each input holds the test, near its end. */
function makeFolders([extension, ...flags], isDense) {
  for (const name of ['plain', 'lp1', 'air']) {
    rmSync(`${name}.${extension}`, { force: true });
    ffmpeg(['-i', `${name}.source.wav`, '-ar', '44100', ...flags, `${name}.${extension}`]);
  }
  for (const input of ['lp1', 'air']) {
    rmSync(input, { recursive: true, force: true });
    mkdirSync(input);
    for (let hour = 0; hour < HOURS; hour++) {
      linkSync(
        `${hour === 1 || isDense ? input : 'plain'}.${extension}`,
        `${input}/LOG_20260304_${10 + hour}00.${extension}`,
      );
    }
  }
}

export function audit() {
  console.log('| Files, at 44.1 kHz | `decode`: wall, CPU | `rehearse`: wall, CPU | Ratio: wall, CPU |');
  console.log('|---|---|---|---|');
  writeFileSync('station.yaml', STATION);
  saveHour('plain');
  saveHour('lp1', 'KYYY/AM ', 50);
  saveHour('air', 'KXXX/FM ', 55);
  for (const { name, format, isDense } of CASES) {
    makeFolders(format, isDense);
    const runs = Array.from({ length: ROUNDS }, () => [
      usage([process.execPath, MAIN, 'decode', '--json', 'lp1', 'air']),
      usage([process.execPath, MAIN, 'rehearse', '--json', '--play', 'lp1=lp1', 'air=air']),
    ]);
    if (!runs[0][1].stdout.includes('"type":"confirmation"')) throw new Error(`${name}: the relay was not proved`);
    const median = (program, field) => runs.map((run) => run[program][field]).sort((a, b) => a - b)[ROUNDS >> 1];
    const [decode, rehearse] = [0, 1].map((program) => [median(program, 'wall'), median(program, 'seconds')]);
    const times = [decode, rehearse].map((pair) => pair.map((seconds) => `${seconds.toFixed(1)} s`).join(', '));
    const ratios = rehearse.map((seconds, clock) => (seconds / decode[clock]).toFixed(1)).join(', ');
    console.log(`| ${[name, ...times, ratios].join(' | ')} |`);
  }
}
