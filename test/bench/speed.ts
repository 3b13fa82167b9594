// What decoding costs, as whole programs, beside what a tester would otherwise run.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { wavBytes } from '../../src/audio/write.js';
import { chunk, ffmpeg, formatChunk, riff, sox } from '../support/audio.js';
import { record } from '../support/simulator/channels.js';
import { MUSIC, SPEECH } from '../support/simulator/damage.js';
import { programHour, stretchOf } from '../support/simulator/logger.js';
import { RATE } from '../support/simulator/sender.js';
import { MULTIMON, save } from './peers.js';
import { MAIN, usage } from './usage.js';

const PIPED_MULTIMON = 'multimon-ng -q -a EAS -t raw -';
const LOGGER_SECONDS = 1200;

/** The programs take turns, so that a busy machine slows both alike. Each figure is a median. */
function measure(name, { files = ['audio.wav'], peer = MULTIMON, clock = 'seconds', alerts, rounds = 9 }) {
  const endec = [process.execPath, MAIN, 'decode', '--json', ...files];
  const runs = Array.from({ length: rounds }, () => [usage(endec), usage(peer)]);
  const read = runs[0][0].stdout.split('"validation":"valid"').length - 1;
  if (read !== alerts) throw new Error(`${name}: ${read} of ${alerts} alerts were read`);
  if (runs[0][1].status !== 0) throw new Error(`${name}: ${runs[0][1].stderr}`);
  const median = (program, field) => runs.map((run) => run[program][field]).sort((a, b) => a - b)[rounds >> 1];
  const [ours, theirs] = [median(0, clock), median(1, clock)];
  const times = [ours, theirs].map((seconds) => `${seconds.toFixed(2)} s`);
  const cells = [name, clock === 'wall' ? 'Wall' : 'CPU', ...times, (theirs / ours).toFixed(1)];
  console.log(`| ${cells.join(' | ')} | ${median(0, 'mb').toFixed(0)} MB |`);
}

function stereo(left, right, rate) {
  [left, right].forEach((samples, leg) => writeFileSync(`leg${leg}.wav`, wavBytes(samples, RATE)));
  sox(['-M', 'leg0.wav', 'leg1.wav', '-r', String(rate), 'stereo.wav', 'gain', '-3']);
}

function loggerFiles(hour) {
  const music = stretchOf(MUSIC, LOGGER_SECONDS);
  const files = [0, 1, 2, 3].map((quarter) => {
    // Each holds its quarter's alert, and then speech.
    const left = stretchOf(SPEECH, LOGGER_SECONDS);
    left.set(hour.subarray(900 * RATE * quarter, 900 * RATE * (quarter + 1)));
    stereo(left, music, 44_100);
    ffmpeg(['-i', 'stereo.wav', '-b:a', '64k', `${quarter}.mp3`]);
    return `${quarter}.mp3`;
  });
  const each = `ffmpeg -nostdin -v error -i {} -ac 1 -ar ${RATE} -f s16le - | ${PIPED_MULTIMON}`;
  const peer = ['sh', '-c', `ls *.mp3 | xargs -P${availableParallelism()} -I{} sh -c '${each}'`];
  measure('Four 20-minute stereo MP3s, 44.1 kHz, 64 kbit/s', { files, peer, clock: 'wall', alerts: 4, rounds: 5 });

  stereo(stretchOf(SPEECH, LOGGER_SECONDS), music, 48_000);
  measure('20 minutes of stereo WAV, 48 kHz, no alert', {
    files: ['stereo.wav'],
    peer: ['sh', '-c', `sox stereo.wav -t raw -r ${RATE} -c 1 - | ${PIPED_MULTIMON}`],
    clock: 'wall',
    alerts: 0,
  });
}

export function speed(seed) {
  console.log('| Audio | Time | `endec decode --json` | multimon-ng | Times as fast | Our peak memory |');
  console.log('|---|---|---|---|---|---|');
  const hour = programHour(seed);
  loggerFiles(hour);
  save(hour);
  measure('An hour of mono WAV, 22,050 Hz, 4 alerts', { alerts: 4 });
  const raw = readFileSync('audio.raw');
  writeFileSync('audio.wav', riff(formatChunk({ rate: RATE }), chunk('data', raw, { size: 10 * raw.length })));
  for (let more = 1; more < 10; more++) for (const file of ['audio.wav', 'audio.raw']) appendFileSync(file, raw);
  measure('The same ten times over', { alerts: 40, rounds: 3 });
  save(record({ ebN0: 25 }, 170, seed).samples);
  measure('170 alerts end to end, 42 minutes', { alerts: 170 });
}
