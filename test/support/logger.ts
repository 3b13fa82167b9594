// Folders as an audio logger leaves them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { wavBytes } from '../../src/audio/write.js';
import { chunk, formatChunk, riff } from './audio.js';
import { scratch } from './cli.js';
import { RATE } from './rehearsal.js';

export function folderOf(files) {
  const cwd = scratch();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), bytes);
  }
  return cwd;
}

/** The audio in files of a minute each, from 10:00 on March 4. */
export function loggerFiles(folder, samples) {
  const files = {};
  for (let minute = 0; minute * 60 * RATE < samples.length - RATE; minute++) {
    const piece = samples.subarray(minute * 60 * RATE, (minute + 1) * 60 * RATE);
    files[join(folder, `LOG_20260304_${1000 + minute}.wav`)] = wavBytes(piece, RATE);
  }
  return files;
}

/** A plain WAV at 8 kHz, with a time of origination. */
export function broadcastWav(wav, originated) {
  const bext = Buffer.alloc(602);
  bext.write(originated, 320);
  return riff(chunk('bext', bext), formatChunk(), chunk('data', Buffer.from(wav.subarray(44))));
}
