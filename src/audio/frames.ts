// Interleaved, uncompressed bytes to one array of samples a channel.
import type { Samples } from './pcm.js';

export interface FrameLayout {
  coding: 'integer' | 'float' | 'a-law' | 'mu-law';
  sampleBytes: number;
  channels: number;
  littleEndian: boolean;
}

type SampleReader = (view: DataView, offset: number, littleEndian: boolean) => number;

/** Floats may pass full scale, but one NaN or wild value must not poison the filters after it. */
function tame(sample: number): number {
  return Math.abs(sample) <= 65536 ? sample : 0;
}

// ITU-T G.711: a sign, three bits of exponent and four of mantissa.
function muLaw(byte: number): number {
  const magnitude = ((((~byte & 15) << 3) + 132) << ((~byte >> 4) & 7)) - 132;
  return (byte & 128 ? magnitude : -magnitude) / 32768;
}

function aLaw(byte: number): number {
  const exponent = ((byte ^ 0x55) >> 4) & 7;
  const step = (((byte ^ 0x55) & 15) << 4) + 8;
  const magnitude = exponent === 0 ? step : (step + 256) << (exponent - 1);
  return (byte & 128 ? magnitude : -magnitude) / 32768;
}

const READERS: Record<string, SampleReader | undefined> = {
  'integer 1': (view, at) => (view.getUint8(at) - 128) / 128,
  'integer 2': (view, at, little) => view.getInt16(at, little) / 2 ** 15,
  'integer 3': (view, at, little) =>
    (view.getInt16(little ? at + 1 : at, little) * 256 + view.getUint8(little ? at : at + 2)) / 2 ** 23,
  'integer 4': (view, at, little) => view.getInt32(at, little) / 2 ** 31,
  'float 4': (view, at, little) => tame(view.getFloat32(at, little)),
  'float 8': (view, at, little) => tame(view.getFloat64(at, little)),
  'a-law 1': (view, at) => aLaw(view.getUint8(at)),
  'mu-law 1': (view, at) => muLaw(view.getUint8(at)),
};

function readerFor({ coding, sampleBytes }: FrameLayout): SampleReader | undefined {
  return READERS[`${coding} ${sampleBytes}`];
}

export function isReadable(layout: FrameLayout): boolean {
  return readerFor(layout) !== undefined;
}

/** A copy from 32 bits to 16 keeps the low half. The runtime does that four times as fast as a loop of ours. */
function splitStereoInt16(frames: Int16Array, [left, right, shifted]: ArrayBuffer[]): Int16Array[] {
  const length = frames.length / 2;
  const lowHalves = (words: Int32Array, space: ArrayBuffer): Int16Array => {
    const samples = new Int16Array(space, 0, length);
    samples.set(words);
    return samples;
  };
  new Int16Array(shifted).set(frames.subarray(1));
  return [
    lowHalves(new Int32Array(frames.buffer, frames.byteOffset, length), left),
    lowHalves(new Int32Array(shifted, 0, length), right),
  ];
}

/** `spaces` are written over: a buffer for each channel, then one for whole frames. */
function splitInt16(bytes: Uint8Array, channels: number, spaces: ArrayBuffer[]): Int16Array[] {
  const { buffer, byteOffset } = bytes.byteOffset % (channels === 2 ? 4 : 2) === 0 ? bytes : new Uint8Array(bytes);
  const all = new Int16Array(buffer, byteOffset, bytes.length / 2);
  if (channels === 1) return [all];
  if (channels === 2) return splitStereoInt16(all, spaces);
  return spaces.slice(0, channels).map((space, channel) => {
    const samples = new Int16Array(space, 0, all.length / channels);
    for (let i = 0; i < samples.length; i++) samples[i] = all[i * channels + channel];
    return samples;
  });
}

function split(bytes: Uint8Array, layout: FrameLayout, spaces: ArrayBuffer[]): Samples[] {
  const { coding, sampleBytes, channels, littleEndian } = layout;
  if (coding === 'integer' && sampleBytes === 2 && littleEndian) return splitInt16(bytes, channels, spaces);
  const read = readerFor(layout)!;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const frameBytes = sampleBytes * channels;
  return Array.from({ length: channels }, (_, channel) => {
    const samples = new Float32Array(bytes.length / frameBytes);
    for (let i = 0, at = channel * sampleBytes; i < samples.length; i++, at += frameBytes) {
      samples[i] = read(view, at, littleEndian);
    }
    return samples;
  });
}

/** Chunks may end inside a frame. Mono 16-bit samples are handed on as views, without being touched. */
export async function* frameBlocks(chunks: AsyncIterable<Uint8Array>, layout: FrameLayout): AsyncGenerator<Samples[]> {
  const frameBytes = layout.sampleBytes * layout.channels;
  let partial: Uint8Array = new Uint8Array(0);
  let spaces = [new ArrayBuffer(0)];
  for await (const chunk of chunks) {
    const bytes = partial.length === 0 ? chunk : Buffer.concat([partial, chunk]);
    const whole = bytes.length - (bytes.length % frameBytes);
    partial = new Uint8Array(bytes.subarray(whole));
    const channelBytes = whole / layout.channels;
    if (spaces[0].byteLength < channelBytes) {
      const channelSpaces = Array.from({ length: layout.channels }, () => new ArrayBuffer(channelBytes));
      spaces = [...channelSpaces, new ArrayBuffer(whole)];
    }
    if (whole > 0) yield split(bytes.subarray(0, whole), layout, spaces);
  }
}
