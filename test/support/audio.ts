// Audio files as other programs write them.
import { execFileSync } from 'node:child_process';
import { concat, toFloat } from '../../src/audio/pcm.js';
import { openAudio } from '../../src/audio/read.js';

const run = (program, args, input?) => execFileSync(program, args, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });
export const sox = (args, input?) => run('sox', ['-R', ...args], input);
export const ffmpeg = (args, input?) => run('ffmpeg', ['-v', 'error', '-y', ...args], input);

export function sine(hz, seconds, rate, amplitude = 0.5) {
  return Float32Array.from(
    { length: Math.round(seconds * rate) },
    (_, i) => amplitude * Math.sin((2 * Math.PI * hz * i) / rate),
  );
}

export function rms(samples) {
  return Math.sqrt(samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length);
}

export function largestDifference(a, b) {
  return a.reduce((most, sample, i) => Math.max(most, Math.abs(sample - b[i])), 0);
}

export async function* inPieces(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

/** All of a source, one array a channel. */
export async function readAll(source, options?) {
  const audio = await openAudio(source, options);
  const blocks = [];
  for await (const block of audio.blocks) blocks.push(block.map((samples) => toFloat(samples).slice()));
  const samples = Array.from({ length: audio.channels }, (_, channel) => concat(blocks.map((block) => block[channel])));
  return { format: audio.format, rate: audio.rate, cutShort: audio.cutShort?.(), samples };
}

/** A 32-bit float WAV with one array a channel; the shorter ones end in silence. */
export function floatWav(channels, rate) {
  const frames = new Float32Array(channels.length * Math.max(...channels.map(({ length }) => length)));
  channels.forEach((samples, channel) =>
    samples.forEach((sample, i) => (frames[i * channels.length + channel] = sample)),
  );
  return riff(
    formatChunk({ tag: 3, channels: channels.length, rate, bits: 32 }),
    chunk('data', Buffer.from(frames.buffer)),
  );
}

export function chunk(id, body, { size = body.length, pad = true } = {}) {
  const head = Buffer.alloc(8, id);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(pad ? body.length % 2 : 0)]);
}

export function formatChunk({ tag = 1, channels = 1, rate = 8000, bits = 16 } = {}) {
  const body = Buffer.alloc(16);
  const frameBytes = (channels * bits) / 8;
  [tag, channels, rate, rate >>> 16, rate * frameBytes, (rate * frameBytes) >>> 16, frameBytes, bits].forEach(
    (word, i) => body.writeUInt16LE(word & 0xffff, 2 * i),
  );
  return chunk('fmt ', body);
}

export function riff(...chunks) {
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]), { pad: false });
}

export function id3(size) {
  return Buffer.concat([
    Buffer.from([0x49, 0x44, 0x33, 3, 0, 0, 0, (size >> 14) & 127, (size >> 7) & 127, size & 127]),
    Buffer.alloc(size, 0xff),
  ]);
}
