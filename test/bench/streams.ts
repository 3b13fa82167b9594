// Which bit rates keep our headers readable: the box's own output through each of ffmpeg's encoders, in stereo.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concat, toFloat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { encodeAlert } from '../../src/modem/encoder.js';
import { Receiver } from '../../src/modem/receiver.js';
import { buildHeader } from '../../src/same/originate.js';
import { RATE } from '../support/simulator/sender.js';
import { peerScores } from './peers.js';

const HEADERS = 20;
const OUTPUT_RATE = 48_000;
const KBITS = [16, 24, 32, 48, 64, 128];
const CODECS = { MP3: ['libmp3lame', 'mp3'], AAC: ['aac', 'adts'], Opus: ['libopus', 'ogg'] };

const sent = Array.from({ length: HEADERS }, (_, n) => ({
  header: buildHeader({
    event: ['DMO', 'RWT', 'RMT'][n % 3],
    locations: Array.from({ length: 1 + (n % 8) }, (_, place) => `0160${String(1 + 2 * (n + place)).padStart(2, '0')}`),
    duration: '15m',
    sender: 'KXXX/FM',
    issued: Date.UTC(2026, n % 12, 1 + n, n, 3 * n),
  }),
}));

const ffmpeg = (...args) => execFileSync('ffmpeg', ['-v', 'error', '-y', ...args], { maxBuffer: 2 ** 28 });

function scores([codec, container], kbits) {
  // MP3 has no rate under 32 kbit/s at 48 kHz.
  const rate = codec === 'libmp3lame' && kbits < 32 ? ['-ar', '24000'] : [];
  ffmpeg('-i', 'output.wav', '-ac', '2', ...rate, '-c:a', codec, '-b:a', `${kbits}k`, '-f', container, 'stream');
  const bytes = ffmpeg('-i', 'stream', '-ac', '1', '-ar', `${RATE}`, '-f', 's16le', '-');
  const samples = toFloat(new Int16Array(new Uint8Array(bytes).buffer));
  const receiver = new Receiver(RATE);
  const valid = [...receiver.push(samples), ...receiver.flush()].filter(({ validation }) => validation === 'valid');
  const ours = sent.filter(({ header }) => valid.some((event) => event.header === header)).length;
  const [multimon, direwolf] = peerScores({ sent, samples });
  return [ours, direwolf.right, multimon.right].join(' / ');
}

const folder = mkdtempSync(join(tmpdir(), 'endec-streams-'));
process.chdir(folder);
const alerts = sent.map(({ header }) => encodeAlert(header, { rate: OUTPUT_RATE }));
writeFileSync('output.wav', wavBytes(concat(alerts), OUTPUT_RATE));
console.log(`Of ${HEADERS} headers, those read by soft-endec / Dire Wolf / multimon-ng`);
console.log(`| kbit/s | ${Object.keys(CODECS).join(' | ')} |`);
for (const kbits of KBITS) {
  console.log(
    `| ${kbits} | ${Object.values(CODECS)
      .map((codec) => scores(codec, kbits))
      .join(' | ')} |`,
  );
}
rmSync(folder, { recursive: true });
