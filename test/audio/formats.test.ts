import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { ffmpeg, floatWav, id3, inPieces, largestDifference, readAll, rms } from '../support/audio.js';
import { scratch } from '../support/cli.js';
import {
  CHANNELS,
  FFMPEG_MPEGS,
  FFMPEG_WAVS,
  kept,
  pipedWavs,
  RATE,
  SHORT_SAMPLES,
  SOX_WAVS,
  soxReading,
  writeSoxWav,
} from '../support/formats.js';
import { findProgram, hasWitness, needs } from '../support/needs.js';

/** The name says nothing of the format, and has what trips up a command line. */
function paths(channels = 2) {
  const folder = scratch();
  writeFileSync(join(folder, 'in.wav'), floatWav(CHANNELS.slice(0, channels), RATE));
  return [join(folder, 'in.wav'), join(folder, '-prueba: año 1.dat')];
}

// A short WAV of each kind is kept in fixtures/. Where its program is installed, a longer one is made afresh as well.
test.for(SOX_WAVS)(
  'reads a WAV of sox (%s, %i channels) to the same samples as sox does',
  async ([options, channels, name], context) => {
    async function expectAsSox(source, reading, length) {
      const { format, rate, samples } = await readAll(source);
      expect([format, rate, samples.length]).toEqual(['wav', RATE, channels]);
      const frames = new Float32Array(new Uint8Array(reading).buffer);
      samples.forEach((ours, channel) => {
        const theirs = frames.filter((_, i) => i % channels === channel);
        expect(ours.length).toBe(length);
        expect(largestDifference(ours, theirs)).toBeLessThan(1e-6);
      });
    }
    await expectAsSox(kept(`${name}.wav`), kept(`${name}.f32`), SHORT_SAMPLES);
    if (!hasWitness(context, 'sox')) return;
    const [input, path] = paths(channels);
    writeSoxWav(input, options, path);
    await expectAsSox(path, soxReading(path), RATE);
  },
);

test.for(FFMPEG_WAVS)('reads a WAV of ffmpeg (%s)', async ([options, name], context) => {
  async function expectWhole(source, length) {
    const { format, samples, cutShort } = await readAll(source);
    expect([format, samples[1].length, cutShort]).toEqual(['wav', length, false]);
    expect(largestDifference(samples[1], CHANNELS[1])).toBeLessThan(1e-4);
  }
  await expectWhole(kept(name), SHORT_SAMPLES);
  if (!hasWitness(context, 'ffmpeg')) return;
  const [input, path] = paths();
  ffmpeg(['-i', input, ...options.split(' '), '-f', 'wav', path]);
  await expectWhole(path, RATE);
});

test('reads the WAV that sox and ffmpeg write to a pipe, whose length is a placeholder', async (context) => {
  async function expectWhole(bytes, length) {
    const { samples, cutShort } = await readAll(inPieces(bytes, 333));
    expect([samples[0].length, cutShort]).toEqual([length, false]);
  }
  for (const name of ['ffmpeg-piped.wav', 'sox-piped.wav']) await expectWhole(kept(name), SHORT_SAMPLES);
  if (!hasWitness(context, 'sox', 'ffmpeg')) return;
  for (const bytes of Object.values(pipedWavs(paths()[0], RATE))) await expectWhole(bytes, RATE);
});

async function expectFromFileAndPipe(path, format) {
  for (const source of [path, inPieces(readFileSync(path), 1000)]) {
    const audio = await readAll(source);
    expect([audio.format, audio.rate]).toEqual([format, RATE]);
    audio.samples.forEach((samples, channel) =>
      expect(rms(samples.subarray(4000, 15000)) / rms(CHANNELS[channel])).toBeCloseTo(1, 0.7),
    );
  }
}

test.for(FFMPEG_MPEGS)('reads %s from a file and from a pipe', async ([, name]) => {
  const [, path] = paths();
  writeFileSync(path, kept(name));
  await expectFromFileAndPipe(path, 'mp3');
});

test.for(['-f flac', '-c:a libvorbis -f ogg', '-f aiff', '-f mp4', '-c:a adpcm_ms -f wav'])(
  'reads %s from a file and from a pipe',
  async (options, context) => {
    needs(context, 'ffmpeg');
    const [input, path] = paths();
    ffmpeg(['-i', input, ...options.split(' '), path]);
    await expectFromFileAndPipe(path, 'ffmpeg');
  },
);

test('reads MP3 behind a large ID3 tag, joined in mid-frame, cut short, or joined to another', async () => {
  const [mp3, other] = [RATE, 44100].map((rate) => kept(`ffmpeg-mono-${rate}.mp3`));
  const seconds = async (...parts) => (await readAll(Buffer.concat(parts))).samples[0].length / RATE;
  const whole = await seconds(mp3);
  expect(await seconds(id3(300_000), mp3)).toBe(whole);
  expect(await seconds(mp3.subarray(333))).toBeCloseTo(whole - 0.1, 0.5);
  expect(await seconds(mp3.subarray(0, mp3.length / 2))).toBeCloseTo(whole / 2, 0.5);
  expect(await seconds(mp3, other)).toBeCloseTo(2 * whole, 0.5);
});

describe.for(['mpg123', 'ffmpeg'])('a long MP3 through %s', (program) => {
  const LONG_RATE = 32000;

  /** Reads it with only this program installed, with none, and with broken ones. */
  async function readings(context, options) {
    needs(context, program, 'ffmpeg');
    const [input, path] = paths();
    ffmpeg(['-stream_loop', '14', '-i', input, '-ar', `${LONG_RATE}`, '-b:a', '320k', '-f', 'mp3', path]);
    const once = readFileSync(path);
    const other = ffmpeg(['-stream_loop', '3', '-i', input, '-ar', '44100', '-ac', '1', '-f', 'mp3', '-']);
    writeFileSync(path, Buffer.concat([id3(5000), once, Buffer.alloc(3000, 'rubbish'), once.subarray(20_000), other]));
    const [installed, broken] = [scratch(), scratch()];
    symlinkSync(findProgram(program), join(installed, program));
    writeFileSync(join(broken, program), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
    context.onTestFinished(() => vi.unstubAllEnvs());
    const results = [];
    for (const folder of [installed, scratch(), broken]) {
      vi.stubEnv('PATH', folder);
      results.push(await readAll(path, options));
    }
    return results;
  }

  test.for([
    ['its own rate', undefined, LONG_RATE, 1e-3],
    // The decoders' filters differ by a fraction of a sample.
    ['half its rate', 11_025, LONG_RATE / 2, 0.1],
    ['a quarter of its rate', 8000, LONG_RATE / 4, 0.2],
  ])('gives the same sound at the same times as without it, at %s', async ([, leastRate, rate, most], context) => {
    const [usual, without, broken] = await readings(context, { leastRate });
    expect([usual.rate, without.rate]).toEqual([rate, rate]);
    const opening = ({ samples }, channel) => samples[channel].subarray(0, 14 * rate);
    const ending = ({ samples }, channel) => rms(samples[channel].subarray(-2 * rate, -rate));
    for (const channel of [0, 1]) {
      const difference = largestDifference(opening(usual, channel), opening(without, channel));
      // Above zero, since they are two decoders.
      expect(difference).toBeGreaterThan(0);
      expect(difference).toBeLessThan(most);
      expect(ending(usual, channel) / ending(without, channel)).toBeGreaterThan(0.7);
      expect(largestDifference(without.samples[channel], broken.samples[channel])).toBe(0);
    }
    expect(usual.samples[0].length / rate).toBeCloseTo(without.samples[0].length / rate, 1);
  });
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
