import { type FileHandle, open } from 'node:fs/promises';
import type { AudioSource } from './source.js';

const CHUNK_BYTES = 1 << 18;
/** Each read of a file wakes another thread. */
const READ_BYTES = 1 << 20;
const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EACCES: 'permission denied',
  ELOOP: 'it is a link that leads back to itself',
  EISDIR: 'this is a folder',
};

/** Reading ahead overlaps the caller's work. A pipe must not be, since closing it would wait for its writer. */
async function* chunksOf(file: FileHandle, readsAhead: boolean, from: number): AsyncGenerator<Uint8Array> {
  let position = from > 0 ? from : null;
  const buffers = [new Uint8Array(READ_BYTES), new Uint8Array(READ_BYTES)];
  const read = async (): Promise<Uint8Array> => {
    const [buffer] = buffers.reverse();
    const { bytesRead } = await file.read(buffer, 0, READ_BYTES, position);
    if (position !== null) position += bytesRead;
    return buffer.subarray(0, bytesRead);
  };
  for (let chunk = await read(); chunk.length > 0;) {
    const ahead = readsAhead ? read() : undefined;
    // Its failure counts only if the caller comes back for it.
    ahead?.catch(() => {});
    yield chunk;
    chunk = await (ahead ?? read());
  }
}

/** A pipe's small chunks, joined, since each costs its reader about as much as a large one. The buffer is reused. */
export async function* gathered(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let length = 0;
  let failure: { error: unknown } | undefined;
  try {
    for await (let chunk of chunks) {
      while (length + chunk.length >= CHUNK_BYTES) {
        buffer.set(chunk.subarray(0, CHUNK_BYTES - length), length);
        chunk = chunk.subarray(CHUNK_BYTES - length);
        length = 0;
        yield buffer;
      }
      buffer.set(chunk, length);
      length += chunk.length;
    }
  } catch (error) {
    failure = { error };
  }
  if (length > 0) yield buffer.subarray(0, length);
  if (failure) throw failure.error;
}

/** Reads forward through a source with look-ahead. What it returns may be overwritten by the next call. */
export class ByteReader {
  /** How many bytes have been consumed. */
  position = 0;
  /** Known for a regular file and for bytes in memory. */
  size?: number;
  private chunks: AsyncGenerator<Uint8Array>;
  private held: Buffer = Buffer.alloc(0);

  constructor(readonly source: AudioSource) {
    if (typeof source === 'string') this.chunks = this.fileChunks(source);
    else this.chunks = this.slices(source instanceof Uint8Array ? [source] : source);
    if (source instanceof Uint8Array) this.size = source.length;
  }

  /** How many bytes can be had without waiting. */
  get arrived(): number {
    return this.held.length;
  }

  /** The next `count` bytes, without consuming them. Fewer only at the end. */
  async peek(count: number): Promise<Buffer> {
    if (this.held.length === 0) await this.refill();
    if (this.held.length < count) {
      const joined = Buffer.alloc(count);
      let length = this.held.copy(joined);
      while (length < count && (await this.refill())) {
        const copied = this.held.copy(joined, length);
        length += copied;
        this.held = this.held.subarray(copied);
      }
      this.held = Buffer.concat([joined.subarray(0, length), this.held]);
    }
    return this.held.subarray(0, count);
  }

  /** Consumes up to `count` bytes, giving them as they arrive. */
  async *take(count = Infinity): AsyncGenerator<Buffer> {
    while (count > 0 && (this.held.length > 0 || (await this.refill()))) {
      const piece = this.held.subarray(0, Math.min(count, this.held.length));
      this.held = this.held.subarray(piece.length);
      this.position += piece.length;
      count -= piece.length;
      yield piece;
    }
  }

  async skip(count: number): Promise<void> {
    const pieces = this.take(count);
    while (!(await pieces.next()).done);
  }

  /** As `skip`, but a regular file's bytes are not read. */
  async seek(count: number): Promise<void> {
    if (typeof this.source !== 'string' || this.size === undefined || count <= CHUNK_BYTES) return this.skip(count);
    await this.close();
    this.position += count;
    this.held = Buffer.alloc(0);
    this.chunks = this.fileChunks(this.source);
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }

  private async refill(): Promise<boolean> {
    const next = await this.chunks.next();
    this.held = next.done ? Buffer.alloc(0) : Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
    return !next.done;
  }

  private async *slices(chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      if (!(chunk instanceof Uint8Array)) throw new Error('the stream must give bytes, not text or objects');
      for (let start = 0; start < chunk.length; start += CHUNK_BYTES) yield chunk.subarray(start, start + CHUNK_BYTES);
    }
  }

  private async *fileChunks(path: string): AsyncGenerator<Uint8Array> {
    let file;
    try {
      file = await open(path);
      const stats = await file.stat();
      if (stats.isFile()) this.size = stats.size;
      yield* chunksOf(file, stats.isFile(), this.position);
    } catch (error) {
      const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
      throw cause ? new Error(cause, { cause: error }) : error;
    } finally {
      await file?.close();
    }
  }
}

/** Skips an ID3v2 tag if one comes next. Taggers put them before and after files of any format. */
export async function skipId3(reader: ByteReader): Promise<boolean> {
  const head = await reader.peek(10);
  const sizeDigits = [...head.subarray(6)];
  const hasMarker = head.length >= 10 && head.toString('latin1', 0, 3) === 'ID3';
  const isTag = hasMarker && head[3] <= 4 && sizeDigits.every((digit) => digit <= 127);
  if (!isTag) return false;
  const footerBytes = head[5] & 0x10 ? 10 : 0;
  await reader.skip(10 + sizeDigits.reduce((size, digit) => size * 128 + digit) + footerBytes);
  return true;
}
