import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { ffmpeg, floatWav, id3, inPieces, largestDifference, readAll, rms, sine, sox } from '../support/audio.js';
import { scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

const RATE = 16000;
const CHANNELS = [sine(440, 1, RATE, 0.9), sine(1000, 1, RATE, 0.3), sine(1700, 1, RATE, 0.1)];

/** The name says nothing of the format, and has what trips up a command line. */
function paths(channels = 2) {
  const folder = scratch();
  writeFileSync(join(folder, 'in.wav'), floatWav(CHANNELS.slice(0, channels), RATE));
  return [join(folder, 'in.wav'), join(folder, '-prueba: año 1.dat')];
}

test.for([
  ['-b 8 -e unsigned', 1],
  ['-b 16', 1],
  ['-b 16', 3],
  ['-b 16 -B', 2],
  ['-b 24', 2],
  ['-b 24 -B', 1],
  ['-b 32 -e signed', 2],
  ['-b 32 -e float', 3],
  ['-b 64 -e float', 2],
  ['-e mu-law', 2],
  ['-e a-law', 1],
])('reads a WAV of sox (%s, %i channels) to the same samples as sox does', async ([options, channels], context) => {
  needs(context, 'sox');
  const [input, path] = paths(channels);
  sox([input, ...options.split(' '), '-t', options.includes('-B') ? 'wavpcm' : 'wav', path]);
  const { format, rate, samples } = await readAll(path);
  expect([format, rate, samples.length]).toEqual(['wav', RATE, channels]);
  samples.forEach((ours, channel) => {
    const theirs = new Float32Array(
      new Uint8Array(sox(['-t', 'wav', path, '-t', 'f32', '-L', '-', 'remix', `${channel + 1}`])).buffer,
    );
    expect(ours.length).toBe(RATE);
    expect(largestDifference(ours, theirs)).toBeLessThan(1e-6);
  });
});

test.for(['-rf64 always', '-write_bext 1 -metadata title=odd -c:a pcm_s24le', '-write_peak on'])(
  'reads a WAV of ffmpeg (%s)',
  async (options, context) => {
    needs(context, 'ffmpeg');
    const [input, path] = paths();
    ffmpeg(['-i', input, ...options.split(' '), '-f', 'wav', path]);
    const { format, samples, cutShort } = await readAll(path);
    expect([format, samples[1].length, cutShort]).toEqual(['wav', RATE, false]);
    expect(largestDifference(samples[1], CHANNELS[1])).toBeLessThan(1e-4);
  },
);

test('reads the WAV that sox and ffmpeg write to a pipe, whose length is a placeholder', async (context) => {
  needs(context, 'sox', 'ffmpeg');
  const [input] = paths();
  for (const bytes of [
    ffmpeg(['-i', input, '-f', 'wav', '-']),
    sox([input, '-t', 'wav', '-', 'tempo', '1', 'trim', '0', '1']),
  ]) {
    const { samples, cutShort } = await readAll(inPieces(bytes, 333));
    expect([samples[0].length, cutShort]).toEqual([RATE, false]);
  }
});

test.for([
  ['-f mp3', 'mp3'],
  ['-f mp2', 'mp3'],
  ['-c:a libmp3lame -f wav', 'mp3'],
  ['-f flac', 'ffmpeg'],
  ['-c:a libvorbis -f ogg', 'ffmpeg'],
  ['-f aiff', 'ffmpeg'],
  ['-f mp4', 'ffmpeg'],
  ['-c:a adpcm_ms -f wav', 'ffmpeg'],
])('reads %s from a file and from a pipe', async ([options, format], context) => {
  needs(context, 'ffmpeg');
  const [input, path] = paths();
  ffmpeg(['-i', input, ...options.split(' '), path]);
  for (const source of [path, inPieces(readFileSync(path), 1000)]) {
    const audio = await readAll(source);
    expect([audio.format, audio.rate]).toEqual([format, RATE]);
    audio.samples.forEach((samples, channel) =>
      expect(rms(samples.subarray(4000, 15000)) / rms(CHANNELS[channel])).toBeCloseTo(1, 0.7),
    );
  }
});

test('reads MP3 behind a large ID3 tag, joined in mid-frame, cut short, or joined to another', async (context) => {
  needs(context, 'ffmpeg');
  const [input] = paths(1);
  const [mp3, other] = [RATE, 44100].map((rate) => ffmpeg(['-i', input, '-ar', `${rate}`, '-f', 'mp3', '-']));
  const seconds = async (...parts) => (await readAll(Buffer.concat(parts))).samples[0].length / RATE;
  const whole = await seconds(mp3);
  expect(await seconds(id3(300_000), mp3)).toBe(whole);
  expect(await seconds(mp3.subarray(333))).toBeCloseTo(whole - 0.1, 0.5);
  expect(await seconds(mp3.subarray(0, mp3.length / 2))).toBeCloseTo(whole / 2, 0.5);
  expect(await seconds(mp3, other)).toBeCloseTo(2 * whole, 0.5);
});

test('a long MP3 gives the same sound at the same times with ffmpeg, without it, and if it is broken', async (context) => {
  needs(context, 'ffmpeg');
  const [input, path] = paths();
  ffmpeg(['-stream_loop', '14', '-i', input, '-ar', '32000', '-b:a', '320k', '-f', 'mp3', path]);
  const once = readFileSync(path);
  writeFileSync(path, Buffer.concat([id3(5000), once, Buffer.alloc(3000, 'rubbish'), once.subarray(20_000)]));
  const usual = await readAll(path);
  const programs = scratch();
  vi.stubEnv('PATH', programs);
  context.onTestFinished(() => vi.unstubAllEnvs());
  const without = await readAll(path);
  writeFileSync(join(programs, 'ffmpeg'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const broken = await readAll(path);

  const opening = ({ samples }, channel) => samples[channel].subarray(0, 14 * 32000);
  for (const channel of [0, 1]) {
    const difference = largestDifference(opening(usual, channel), opening(without, channel));
    // Above zero, since they are two decoders.
    expect(difference).toBeGreaterThan(0);
    expect(difference).toBeLessThan(1e-3);
    expect(largestDifference(without.samples[channel], broken.samples[channel])).toBe(0);
  }
  expect(usual.samples[0].length / 32000).toBeCloseTo(without.samples[0].length / 32000, 1);
});

test('does not follow a playlist to other files', async (context) => {
  needs(context, 'ffmpeg');
  const [, path] = paths();
  writeFileSync(path, 'ffconcat version 1.0\nfile in.wav\n');
  await expect(readAll(path)).rejects.toThrow(/not audio in any known format/);
});

test('without ffmpeg, says what needs it', async ({ onTestFinished }) => {
  vi.stubEnv('PATH', scratch());
  onTestFinished(() => vi.unstubAllEnvs());
  await expect(readAll(Buffer.from('fLaC and so on'))).rejects.toThrow('reading FLAC needs ffmpeg; install it');
  await expect(readAll(Buffer.from('some notes'))).rejects.toThrow(/neither WAV nor MP3.*--rate/);
});
