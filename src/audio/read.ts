// Opens audio of any format, told from its content. Errors give the cause; the caller knows the name.
import { inSlices, turn } from '../work/queue.js';
import type { AudioSource, AudioStream } from './source.js';
import { ByteReader, skipId3 } from './bytes.js';
import { Downmix } from './downmix.js';
import { signedFormat } from './formats.js';
import { frameBlocks } from './frames.js';
import { type MpegOptions, openMpeg } from './mpeg.js';
import { isMpeg } from './mpeg-frames.js';
import { joining, type Samples } from './pcm.js';
import { Resampler } from './resample.js';
import { isWave, readWave, rewrap } from './riff.js';

const MAX_CHANNELS = 256;
const MIN_RATE = 4000;
const MAX_RATE = 768_000;
/** From this size on, another program's speed makes up for starting it. */
const LONG_FILE_BYTES = 1 << 20;
/** Mixed and resampled in one step. A block of a file at a low rate may be half a minute long. */
const STEP_SECONDS = 0.25;
const RAW_ADVICE = '. If it is raw 16-bit samples, give their rate with --rate';
const LABEL_ADVICE = '. If the label is wrong, give the true rate with --rate';

export interface OpenedAudio extends AudioStream {
  /** The part of the source read so far, from 0 to 1, where its size is known. */
  progress(): number | undefined;
  /** Needed only if `blocks` is never iterated. */
  close(): Promise<void>;
}

export interface OpenOptions extends MpegOptions {
  /** The rate of raw signed 16-bit mono. It also overrides the label of an uncompressed WAV. */
  rate?: number;
  /** It is an alert's message. Whoever gives one cannot give its rate, so errors do not advise that. */
  isMessage?: boolean;
}

/** Makes a reader for a stream that comes out of the source, such as ffmpeg's output. It is closed with the source. */
type NestReader = (source: AsyncIterable<Uint8Array>) => ByteReader;

function isLongFile({ source, size = 0 }: ByteReader): boolean {
  return typeof source === 'string' && size >= LONG_FILE_BYTES;
}

async function openWithFfmpeg(
  reader: ByteReader,
  nest: NestReader,
  kind?: string,
  advice?: string,
): Promise<AudioStream> {
  const { convertToWav } = await import('./ffmpeg.js');
  const converted = await openWave(nest(convertToWav(reader, kind, advice)), nest);
  return { ...converted, format: 'ffmpeg' };
}

async function openWave(
  reader: ByteReader,
  nest: NestReader,
  { skipSeconds, leastRate }: MpegOptions = {},
): Promise<AudioStream> {
  const wave = await readWave(reader, skipSeconds);
  const { rate, channels, content, data, cutShort, originated, skippedSeconds } = wave;
  if (channels > MAX_CHANNELS) throw new Error(`it declares ${channels} channels; the limit is ${MAX_CHANNELS}`);
  if (content === 'mpeg') return { ...(await openMpeg(nest(data), isLongFile(reader), { leastRate })), originated };
  if (content === 'other') return { ...(await openWithFfmpeg(nest(rewrap(wave)), nest, 'compressed WAV')), originated };
  return { format: 'wav', rate, channels, cutShort, originated, skippedSeconds, blocks: frameBlocks(data, content) };
}

async function openStream(reader: ByteReader, options: OpenOptions, nest: NestReader): Promise<AudioStream> {
  const { rate } = options;
  if ((await reader.peek(1)).length === 0) throw new Error('it is empty');
  while (await skipId3(reader));
  const head = await reader.peek(12);
  if (isWave(head)) {
    const audio = await openWave(reader, nest, options);
    return audio.format === 'wav' ? { ...audio, rate: rate ?? audio.rate } : audio;
  }
  const kind = signedFormat(head);
  if (!kind && (await isMpeg(reader, rate === undefined))) return openMpeg(reader, isLongFile(reader), options);
  if (kind || rate === undefined) return openWithFfmpeg(reader, nest, kind, options.isMessage ? '' : RAW_ADVICE);
  return {
    format: 'raw',
    rate,
    channels: 1,
    blocks: frameBlocks(reader.take(), { coding: 'integer', sampleBytes: 2, channels: 1, littleEndian: true }),
  };
}

export async function openAudio(source: AudioSource, options: OpenOptions = {}): Promise<OpenedAudio> {
  const reader = new ByteReader(source);
  const nested: ByteReader[] = [];
  const nest: NestReader = (stream) => {
    const inner = new ByteReader(stream);
    nested.push(inner);
    return inner;
  };
  const close = async (): Promise<void> => {
    for (const inner of nested) await inner.close();
    // ffmpeg's feeder may be waiting on a stream that has stalled, and closing queues behind it.
    const closed = reader.close().catch(() => {});
    if (nested.length === 0) await closed;
  };
  async function* closing(blocks: AudioStream['blocks']): AsyncGenerator<Samples[]> {
    try {
      yield* blocks;
    } finally {
      await close();
    }
  }
  try {
    const audio = await openStream(reader, options, nest);
    if (audio.rate < MIN_RATE || audio.rate > MAX_RATE) {
      const advice = options.isMessage ? '' : LABEL_ADVICE;
      throw new Error(`its rate is labeled ${audio.rate} Hz, outside ${MIN_RATE} to ${MAX_RATE}${advice}`);
    }
    const progress = (): number | undefined =>
      reader.size && audio.format !== 'ffmpeg' ? reader.position / reader.size : undefined;
    return { ...audio, blocks: closing(audio.blocks), progress, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A Broadcast WAV's origination, without starting a decoder. */
export async function originatedIn(path: string): Promise<string | undefined> {
  const reader = new ByteReader(path);
  try {
    while (await skipId3(reader));
    return isWave(await reader.peek(12)) ? (await readWave(reader)).originated : undefined;
  } finally {
    await reader.close();
  }
}

/** Mono at `rate`, as it arrives. */
export async function* streamMessage(
  source: AudioSource,
  rate: number,
  priority?: number,
): AsyncGenerator<Float32Array> {
  const audio = await openAudio(source, { isMessage: true });
  const downmix = new Downmix();
  const resampler = new Resampler(audio.rate, rate);
  const step = Math.ceil(STEP_SECONDS * audio.rate);
  for await (const block of audio.blocks) {
    for (let start = 0; start < block[0].length; start += step) {
      await turn(priority);
      const channels = block.map((samples) => samples.subarray(start, start + step));
      yield resampler.push(downmix.push(channels));
    }
  }
  yield resampler.flush();
}

/** Mono at `rate`. Reading stops at `maxSeconds`, and `cut` says whether there was more. */
export async function readMessage(
  source: AudioSource,
  { rate, maxSeconds, priority }: { rate: number; maxSeconds: number; priority?: number },
): Promise<{ samples: Float32Array; cut: boolean }> {
  const parts: Float32Array[] = [];
  let room = Math.round(maxSeconds * rate);
  for await (const samples of streamMessage(source, rate, priority)) {
    parts.push(samples.subarray(0, room));
    room -= samples.length;
    if (room < 0) break;
  }
  return { samples: await inSlices(joining(parts), priority), cut: room < 0 };
}
