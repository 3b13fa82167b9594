// `npm run scaling`: how the commands grow at ten times the usual size, and how they refuse what is over a limit.
// Needs ffmpeg, GNU time and 2 GB of temporary space. Exits with 1 if growth is faster than linear or a refusal fails.
import { appendFileSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { wavBytes } from '../../src/audio/write.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { MAIN, usage } from './usage.js';
import { capXml, referenceOf } from '../support/cap.js';
import { START, stationYaml } from '../support/rehearsal.js';
import { chunk, ffmpeg, formatChunk, riff, sine } from '../support/audio.js';

const HEADER = 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -';
const RATE = 22050;
const CAP_MB = 512;
const CAP_SECONDS = 60;
/** Ten times the input may cost this much more, which leaves room for a busy machine. */
const LINEAR = 12;

function measure(args, capMb?) {
  const result = usage(
    ['sh', '-c', `ulimit -d ${capMb ? capMb * 1024 : 'unlimited'}; exec "$@"`, 'sh', process.execPath, MAIN, ...args],
    capMb && CAP_SECONDS * 1000,
  );
  return { ...result, cost: `${result.seconds.toFixed(2)} s, ${result.mb.toFixed(0)} MB` };
}

function check(name, passed, detail) {
  if (passed) return;
  console.error(`FAILED: ${name}: ${detail}`);
  process.exitCode = 1;
}

/** Noise with an alert every six minutes. */
function recording(minutes) {
  let seed = 1;
  const piece = Float32Array.from(
    { length: 360 * RATE },
    () => 0.1 * ((seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5),
  );
  encodeAlert(HEADER, { rate: RATE, message: sine(300, 30, RATE) }).forEach(
    (sample, i) => (piece[10 * RATE + i] += sample),
  );
  const pcm = wavBytes(piece, RATE).subarray(44);
  writeFileSync('in.wav', riff(formatChunk({ rate: RATE }), chunk('data', Buffer.alloc(0), { size: 0xffffffff })));
  for (let done = 0; done < minutes; done += 6) appendFileSync('in.wav', pcm);
  return 'in.wav';
}

function converted(minutes, ...options) {
  ffmpeg(['-i', recording(minutes), ...options]);
  return options.at(-1);
}

function saved(bytes, size = bytes.length) {
  writeFileSync('in.wav', bytes);
  truncateSync('in.wav', size);
  return 'in.wav';
}

const encoding = (message) => ['encode', '--header', HEADER, '--audio', message, '-o', 'out.wav'];
const GROWTH = [
  ['`decode`, 16-bit WAV at 22,050 Hz', 60, (minutes) => ['decode', recording(minutes)]],
  [
    '`decode`, 24-bit stereo WAV at 48,000 Hz',
    6,
    (minutes) => ['decode', converted(minutes, '-ar', '48000', '-ac', '2', '-c:a', 'pcm_s24le', 'stereo.wav')],
  ],
  ['`decode`, MP3', 6, (minutes) => ['decode', converted(minutes, '-compression_level', '9', 'in.mp3')]],
  [
    '`decode --bursts --extract --plot`',
    60,
    (minutes) => ['decode', recording(minutes), '--bursts', '--extract', 'alerts', '--plot', 'plot.png'],
  ],
  ['`encode --audio`', 1, (minutes) => encoding(saved(wavBytes(sine(300, 60 * minutes - 1, 44100), 44100)))],
];
/** Each is for a place of its own besides ours, and has a second of recording. */
function capTraffic(count, { action, everySeconds, updates = false }) {
  const feeds = [{ name: 'ipaws', url: 'http://127.0.0.1:9/', accept: 'unsigned' }];
  writeFileSync('station.yaml', stationYaml({ feeds, rules: [{ action }] }));
  const audio = { bytes: wavBytes(sine(300, 1, 8000), 8000) };
  let last;
  const plays = Array.from({ length: count }, (_, n) => {
    const sequel = updates && n % 5 > 0 && { msgType: 'Update', references: referenceOf(last) };
    last = capXml({ sent: START + 1000 * everySeconds * n, locations: ['016001', `0${48001 + n}`], audio, ...sequel });
    writeFileSync(`${n}.xml`, last);
    return `ipaws=${n}.xml@${everySeconds * n}s`;
  });
  const start = new Date(START).toISOString();
  return ['rehearse', '--start', start, '--for', `${everySeconds * count + 30}s`, '--play', ...plays];
}

const CAP_TRAFFIC = [
  ['One a second, only logged', { action: 'log', everySeconds: 1 }],
  ['One a second, all held', { action: 'manual', everySeconds: 1 }],
  ['The same, four in five of them Updates', { action: 'manual', everySeconds: 1, updates: true }],
  ['One a second, all queued', { action: 'auto', everySeconds: 1 }],
  ['Two a minute, all aired', { action: 'auto', everySeconds: 30 }],
];
const REFUSALS = [
  [
    'A message of 10 hours',
    /limit of 10 minutes/,
    () => encoding(saved(wavBytes(new Int16Array(1), 44100), 36000 * 88200)),
  ],
  [
    'A WAV of 65,535 channels',
    /limit is 256/,
    () => ['decode', saved(riff(formatChunk({ channels: 65535 }), chunk('data', Buffer.alloc(0))), 2 ** 30)],
  ],
  [
    'A WAV labeled 4 GHz',
    /outside/,
    () => ['decode', saved(riff(formatChunk({ rate: 4e9 }), chunk('data', Buffer.alloc(0))), 2 ** 30)],
  ],
  ['A WAV of 1 GB of empty chunks', /10000 chunks/, () => ['decode', saved(riff(), 2 ** 30)]],
  ['A pasted header of 100 kB', /limit is 1000/, () => ['explain', 'ZCZC-'.repeat(20_000)]],
];

const folder = mkdtempSync(join(tmpdir(), 'endec-scaling-'));
process.chdir(folder);
try {
  console.log('| CAP alerts in `rehearse` | 100: CPU, peak memory | 1,000 |\n|---|---|---|');
  for (const [name, traffic] of CAP_TRAFFIC) {
    const [usual, large] = [100, 1000].map((count) => measure(capTraffic(count, traffic)));
    console.log(`| ${name} | ${usual.cost} | ${large.cost} |`);
    check(name, usual.status === 0 && large.stdout.match(/ipaws: accepted/g)?.length === 1000, large.stderr);
    check(name, large.seconds <= 10 * usual.seconds, 'grows faster than its input');
  }
  console.log('\n| Command | Usual size | CPU, peak memory | At ten times the size |\n|---|---|---|---|');
  for (const [name, minutes, args] of GROWTH) {
    const [usual, large] = [minutes, 10 * minutes].map((length) => measure(args(length)));
    console.log(`| ${name} | ${minutes} min | ${usual.cost} | ${large.cost} |`);
    check(name, usual.status === 0 && large.status === 0 && large.stdout.includes(HEADER), usual.stderr + large.stderr);
    check(name, large.seconds < LINEAR * usual.seconds && large.mb < LINEAR * usual.mb, 'grows faster than its input');
  }
  console.log(`\n| Refused under a cap of ${CAP_MB} MB | CPU, peak memory |\n|---|---|`);
  for (const [name, message, args] of REFUSALS) {
    const { status, stderr, cost } = measure(args(), CAP_MB);
    console.log(`| ${name} | ${cost} |`);
    check(name, status > 0 && message.test(stderr), stderr);
  }
} finally {
  rmSync(folder, { recursive: true });
}
