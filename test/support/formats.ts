// The ways in which sox and ffmpeg are asked to write a file. fixtures/make-formats.ts keeps a small one of each.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ffmpeg, sine, sox } from './audio.js';
import { ROOT } from './needs.js';

export const FORMATS = join(ROOT, 'fixtures/formats');
export const kept = (name: string) => readFileSync(join(FORMATS, name));

export const RATE = 16000;
export const CHANNELS = [sine(440, 1, RATE, 0.9), sine(1000, 1, RATE, 0.3), sine(1700, 1, RATE, 0.1)];
/** The length of a kept WAV. */
export const SHORT_SAMPLES = 400;

/** Options, channels, and the name of the kept `.wav` and of sox's own reading of it, `.f32`. */
export const SOX_WAVS = [
  ['-b 8 -e unsigned', 1, 'sox-u8'],
  ['-b 16', 1, 'sox-s16'],
  ['-b 16', 3, 'sox-s16-three-channels'],
  ['-b 16 -B', 2, 'sox-s16-big-endian'],
  ['-b 24', 2, 'sox-s24'],
  ['-b 24 -B', 1, 'sox-s24-big-endian'],
  ['-b 32 -e signed', 2, 'sox-s32'],
  ['-b 32 -e float', 3, 'sox-f32'],
  ['-b 64 -e float', 2, 'sox-f64'],
  ['-e mu-law', 2, 'sox-mu-law'],
  ['-e a-law', 1, 'sox-a-law'],
];

export const FFMPEG_WAVS = [
  ['-rf64 always', 'ffmpeg-rf64.wav'],
  ['-write_bext 1 -metadata title=odd -c:a pcm_s24le', 'ffmpeg-bext.wav'],
  ['-write_peak on', 'ffmpeg-peak.wav'],
];

export const FFMPEG_MPEGS = [
  ['-f mp3', 'ffmpeg.mp3'],
  ['-f mp2', 'ffmpeg.mp2'],
  ['-c:a libmp3lame -f wav', 'ffmpeg-mp3.wav'],
];

export function writeSoxWav(input, options, path) {
  sox([input, ...options.split(' '), '-t', options.includes('-B') ? 'wavpcm' : 'wav', path]);
}

/** Interleaved little-endian floats. */
export const soxReading = (path) => sox(['-t', 'wav', path, '-t', 'f32', '-L', '-']);

/** `tempo` keeps sox from knowing the length beforehand. */
export const pipedWavs = (input, length) => ({
  'ffmpeg-piped.wav': ffmpeg(['-i', input, '-f', 'wav', '-']),
  'sox-piped.wav': sox([input, '-t', 'wav', '-', 'tempo', '1', 'trim', '0', `${length / RATE}`]),
});
