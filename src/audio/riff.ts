// Walks the chunks of a WAV file (RIFF, RIFX, RF64 or BW64) as a stream, and trusts no declared size:
// - after the declared end of the data, whatever does not look like a chunk is more audio, because recorders that
//   crash, write to a pipe or pass 4 GB leave a size that is too small;
// - a size that is too large ends with the file.
// The `wav` package misreads ordinary files, so it is used only to write.
import { type ByteReader, skipId3 } from './bytes.js';
import { type FrameLayout, isReadable } from './frames.js';

const EXTENSIBLE = 0xfffe;
const CODINGS: Record<number, FrameLayout['coding'] | undefined> = {
  1: 'integer',
  3: 'float',
  6: 'a-law',
  7: 'mu-law',
};
const MPEG_TAGS = [0x50, 0x55];
/** Readers take the largest size to mean "to the end of the file". */
export const UNKNOWN_SIZE = 0xffffffff;
/** Programs that write to a pipe declare a size of about 2 GB, or more. */
const PLACEHOLDER_SIZE = 0x7f000000;
const MAX_FORMAT_BYTES = 1024;
const MAX_CHUNKS = 10_000;
/** Audio that happens to spell a chunk's name is told from a real chunk by the size that would follow. */
const MAX_TRAILING_CHUNK_BYTES = 1 << 24;
const ID3V1_BYTES = 128;
/** In a `bext` chunk (EBU Tech 3285). */
const ORIGINATION = { from: 320, to: 338 };

export interface Wave {
  rate: number;
  channels: number;
  /** How to read `data`: as plain frames, as MPEG audio, or by another program, which needs `fmt` ahead of it. */
  content: FrameLayout | 'mpeg' | 'other';
  fmt: Buffer;
  originated?: string;
  /** How much of the start `data` leaves out, if it was asked to and can. */
  skippedSeconds?: number;
  data: AsyncIterable<Uint8Array>;
  cutShort(this: void): boolean;
}

interface WaveHeader {
  fmt: Buffer;
  littleEndian: boolean;
  dataBytes: number;
  originated?: string;
}

export function isWave(head: Buffer): boolean {
  return /^(RIFF|RIFX|RF64|BW64)....WAVE/s.test(head.toString('latin1', 0, 12));
}

function numberAt(bytes: Buffer, offset: number, length: number, littleEndian: boolean): number {
  return littleEndian ? bytes.readUIntLE(offset, length) : bytes.readUIntBE(offset, length);
}

/** A chunk of odd size is followed by a zero byte, which some writers leave out. */
async function skipPad(reader: ByteReader, size: number): Promise<void> {
  if (size % 2 === 1 && !/^\w[\w ]{3}/.test((await reader.peek(4)).toString('latin1'))) await reader.skip(1);
}

/** Reads up to the first byte of audio. */
async function readHeader(reader: ByteReader): Promise<WaveHeader> {
  const littleEndian = (await reader.peek(4)).toString('latin1') !== 'RIFX';
  await reader.skip(12);
  let fmt: Buffer | undefined;
  let originated: string | undefined;
  let longSize = Infinity;
  for (let count = 0; count < MAX_CHUNKS; count++) {
    const head = await reader.peek(8);
    if (head.length < 8) {
      throw new Error('the WAV file ends before its audio begins; it was cut short or its header is damaged');
    }
    const id = head.toString('latin1', 0, 4);
    const size = numberAt(head, 4, 4, littleEndian);
    await reader.skip(8);
    if (id === 'data') {
      if (!fmt) {
        throw new Error('the WAV file has no "fmt " chunk before its audio, so its rate and sample format are unknown');
      }
      return { fmt, littleEndian, originated, dataBytes: size === UNKNOWN_SIZE ? longSize : size };
    }
    const body = await reader.peek(Math.min(size, MAX_FORMAT_BYTES));
    if (id === 'fmt ') fmt = Buffer.from(body);
    if (id === 'bext') originated = body.toString('latin1', ORIGINATION.from, ORIGINATION.to);
    if (id === 'ds64' && body.length >= 16) longSize = Number(body.readBigUInt64LE(8));
    await reader.skip(size);
    await skipPad(reader, size);
  }
  throw new Error(`the WAV header is damaged: no audio in its first ${MAX_CHUNKS} chunks`);
}

async function* dataOf(
  reader: ByteReader,
  { fmt, littleEndian, dataBytes }: WaveHeader,
  skipBytes = 0,
): AsyncGenerator<Uint8Array> {
  await reader.seek(skipBytes);
  yield* reader.take(dataBytes - skipBytes);
  await skipPad(reader, dataBytes);
  for (let count = 0; count < MAX_CHUNKS; count++) {
    if (await skipId3(reader)) continue;
    const head = await reader.peek(12);
    const id = head.toString('latin1', 0, 4);
    if (head.length < 8) return;
    const size = numberAt(head, 4, 4, littleEndian);
    if (isWave(head)) {
      const next = await readHeader(reader);
      if (!next.fmt.equals(fmt)) {
        throw new Error('a WAV file of another format is joined on to it; give the files one by one');
      }
      yield* reader.take(next.dataBytes);
      await skipPad(reader, next.dataBytes);
    } else if (id.startsWith('TAG') && (await reader.peek(ID3V1_BYTES + 1)).length === ID3V1_BYTES) {
      return;
    } else if (/^\w[\w ]{3}$/.test(id) && size < MAX_TRAILING_CHUNK_BYTES) {
      await reader.skip(8 + size);
      await skipPad(reader, size);
    } else {
      yield* reader.take();
    }
  }
}

export async function readWave(reader: ByteReader, skipSeconds?: number): Promise<Wave> {
  const header = await readHeader(reader);
  const { fmt, littleEndian, originated } = header;
  if (fmt.length < 14) throw new Error('the WAV header is damaged: its "fmt " chunk is too short');
  const field = (offset: number, length: number): number => numberAt(fmt, offset, length, littleEndian);
  const tag = field(0, 2) === EXTENSIBLE && fmt.length >= 26 ? field(24, 2) : field(0, 2);
  const channels = field(2, 2);
  if (channels === 0) throw new Error('the WAV header is damaged: it declares no channels');

  // The frame size tells 24 bits stored in 4 bytes from 24 bits in 3. Where it is impossible, the bit count decides.
  const bitsBytes = fmt.length >= 16 ? Math.ceil(field(14, 2) / 8) : 0;
  const slotBytes = field(12, 2) / channels;
  const isPadded24Bit = bitsBytes === 3 && slotBytes === 4;
  const sampleBytes = bitsBytes === 0 || isPadded24Bit ? slotBytes : bitsBytes;
  const coding = CODINGS[tag];
  const layout = coding && { coding, sampleBytes, channels, littleEndian };
  const compressed = MPEG_TAGS.includes(tag) ? 'mpeg' : 'other';
  const content: Wave['content'] = layout && isReadable(layout) ? layout : compressed;
  const declaredEnd = reader.position + header.dataBytes;
  const cutShort = (): boolean => header.dataBytes < PLACEHOLDER_SIZE && reader.position < declaredEnd;
  const rate = field(4, 4);
  const wave = { rate, channels, content, fmt, originated, cutShort };
  if (skipSeconds === undefined || content !== layout) return { ...wave, data: dataOf(reader, header) };
  const frameBytes = sampleBytes * channels;
  const frames = Math.floor(Math.min(skipSeconds * rate, header.dataBytes / frameBytes));
  return { ...wave, skippedSeconds: frames / rate, data: dataOf(reader, header, frames * frameBytes) };
}

/** The same audio as a WAV stream again, for a program that knows its coding. */
export async function* rewrap({ fmt, data }: Wave): AsyncGenerator<Uint8Array> {
  const header = Buffer.from('RIFF\xff\xff\xff\xffWAVEfmt ....', 'latin1');
  header.writeUInt32LE(fmt.length, 16);
  yield Buffer.concat([header, fmt, Buffer.alloc(fmt.length % 2), Buffer.from('data\xff\xff\xff\xff', 'latin1')]);
  yield* data;
}
