import { type FileHandle, open } from 'node:fs/promises';
import wav from 'wav';
import { type Samples, toInt16 } from './pcm.js';
import { UNKNOWN_SIZE } from './riff.js';
import { HEADER_BYTES, wholeWav } from './wav-bytes.js';

export function wavHeader(rate: number, dataBytes: number): Buffer {
  const header = new wav.Writer({ channels: 1, sampleRate: rate, bitDepth: 16 }).read(HEADER_BYTES) as Buffer;
  header.writeUInt32LE(Math.min(UNKNOWN_SIZE, dataBytes + HEADER_BYTES - 8), 4);
  header.writeUInt32LE(Math.min(UNKNOWN_SIZE, dataBytes), HEADER_BYTES - 4);
  return header;
}

export function pcmBytes(samples: Samples): Uint8Array {
  const integers = samples instanceof Int16Array ? samples.slice() : toInt16(samples);
  return new Uint8Array(integers.buffer);
}

/** A whole mono 16-bit WAV file. */
export function wavBytes(samples: Samples, rate: number): Buffer {
  return Buffer.from(wholeWav(samples, rate).buffer);
}

/** A mono 16-bit WAV file written piece by piece, in the order of the calls. It can be read before it is closed. */
export class WavFile {
  private readonly file: Promise<FileHandle>;
  private written: Promise<void> = Promise.resolve();
  private dataBytes = 0;

  constructor(
    path: string,
    private readonly rate: number,
  ) {
    this.file = open(path, 'w');
    // A failure to open is reported by the first write or by close.
    this.file.catch(() => {});
    this.append(wavHeader(rate, UNKNOWN_SIZE)).catch(() => {});
  }

  write(samples: Samples): Promise<void> {
    this.dataBytes += 2 * samples.length;
    return this.append(pcmBytes(samples));
  }

  async close(): Promise<void> {
    const file = await this.file;
    try {
      await this.written;
      if ((await file.stat()).isFile()) await file.write(wavHeader(this.rate, this.dataBytes), 0, HEADER_BYTES, 0);
    } finally {
      await file.close();
    }
  }

  private append(bytes: Uint8Array): Promise<void> {
    this.written = this.written.then(async () => (await this.file).appendFile(bytes));
    return this.written;
  }
}
