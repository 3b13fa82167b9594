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

function splitInt16(bytes: Uint8Array, channels: number): Int16Array[] {
  const aligned = bytes.byteOffset % 2 === 0 ? bytes : new Uint8Array(bytes);
  const all = new Int16Array(aligned.buffer, aligned.byteOffset, aligned.length / 2);
  if (channels === 1) return [all];
  return Array.from({ length: channels }, (_, channel) => {
    const samples = new Int16Array(all.length / channels);
    for (let i = 0, at = channel; i < samples.length; i++, at += channels) samples[i] = all[at];
    return samples;
  });
}

function split(bytes: Uint8Array, layout: FrameLayout): Samples[] {
  const { coding, sampleBytes, channels, littleEndian } = layout;
  if (coding === 'integer' && sampleBytes === 2 && littleEndian) return splitInt16(bytes, channels);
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
  let partial = new Uint8Array(0);
  for await (const chunk of chunks) {
    const bytes = partial.length === 0 ? chunk : Buffer.concat([partial, chunk]);
    const whole = bytes.length - (bytes.length % frameBytes);
    partial = new Uint8Array(bytes.subarray(whole));
    if (whole > 0) yield split(bytes.subarray(0, whole), layout);
  }
}
