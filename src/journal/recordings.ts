// Each alert's audio, as 16-bit mono WAV files in a folder beside the entries.
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { freeBytes, writeAt } from './files.js';

export type AudioKind = 'heard' | 'voice' | 'aired';

export interface RecordingWriter<Samples = Float32Array> {
  /** Throws if the disk refuses. What was written before stays playable. */
  write(samples: Samples): void;
  /** A draft takes the recording's place if it `isWhole`, and is deleted otherwise. */
  close(isWhole?: boolean): void;
}

const NAME = /^[a-z0-9-]{1,64}-(heard|voice|aired)\.wav$/;
const DRAFT = '.draft';
const HEAD_BYTES = 44;
const RATE_OFFSET = 24;
const MAX_DATA_BYTES = 2 ** 32 - HEAD_BYTES;
/** Audio stops short of filling the disk, which leaves room for months of entries. */
const RESERVE_BYTES = 16e6;
const ROOM_CHECK_BYTES = 1e6;

/** Names come from requests, so anything but an alert's id and a kind has no path. */
export function recordingPath(folder: string, alert: string, kind: AudioKind): string | undefined {
  const name = `${alert}-${kind}.wav`;
  return NAME.test(name) ? join(folder, name) : undefined;
}

function wavHead(rate: number, dataBytes: number): Buffer {
  const head = Buffer.from('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x02\0\x10\0data....', 'latin1');
  const size = Math.min(dataBytes, MAX_DATA_BYTES);
  head.writeUInt32LE(size + HEAD_BYTES - 8, 4);
  head.writeUInt32LE(rate, RATE_OFFSET);
  head.writeUInt32LE(rate * 2, RATE_OFFSET + 4);
  head.writeUInt32LE(size, HEAD_BYTES - 4);
  return head;
}

function checkRoom(folder: string): void {
  if (freeBytes(folder) < RESERVE_BYTES) {
    throw new Error(
      `no room for audio in ${folder}: the last ${RESERVE_BYTES / 1e6} MB of the disk are kept for entries. Free some space.`,
    );
  }
}

/** Throws why a recording could not be made now. */
export function tryRecording(folder: string): void {
  const path = join(folder, '.trial');
  mkdirSync(folder, { recursive: true });
  checkRoom(folder);
  try {
    writeFileSync(path, Buffer.alloc(ROOM_CHECK_BYTES));
  } finally {
    rmSync(path, { force: true });
  }
}

/** The bytes of audio already in a file, which is given its head if it is new. */
function resume(file: number, path: string, rate: number): number {
  const head = Buffer.alloc(HEAD_BYTES);
  if (readSync(file, head, 0, HEAD_BYTES, 0) < HEAD_BYTES) writeAt(file, wavHead(rate, 0), 0);
  else if (head.readUInt32LE(RATE_OFFSET) !== rate) {
    throw new Error(`cannot add to ${path}: it was begun at another rate than ${rate} Hz.`);
  }
  return 2 * Math.floor((fstatSync(file).size - HEAD_BYTES) / 2);
}

/** Adds to the alert's file. The head is brought up to date after every write, so the file plays after a crash. */
export function startRecording(
  folder: string,
  alert: string,
  kind: AudioKind,
  rate: number,
  isDraft = false,
): RecordingWriter<Int16Array> {
  const finalPath = recordingPath(folder, alert, kind);
  if (!finalPath) throw new Error(`"${alert}" is not an alert's id.`);
  const path = isDraft ? finalPath + DRAFT : finalPath;
  mkdirSync(folder, { recursive: true });
  checkRoom(folder);
  const file = openSync(path, constants.O_RDWR | constants.O_CREAT | (isDraft ? constants.O_TRUNC : 0));
  let dataBytes: number;
  let uncheckedBytes = 0;
  let isOpen = true;
  try {
    dataBytes = resume(file, path, rate);
  } catch (error) {
    closeSync(file);
    throw error;
  }
  return {
    write(pcm) {
      if (!isOpen) throw new Error(`${path} is closed.`);
      uncheckedBytes += pcm.byteLength;
      if (uncheckedBytes > ROOM_CHECK_BYTES) {
        checkRoom(folder);
        uncheckedBytes = 0;
      }
      writeAt(file, new Uint8Array(pcm.buffer, pcm.byteOffset, pcm.byteLength), HEAD_BYTES + dataBytes);
      dataBytes += pcm.byteLength;
      writeAt(file, wavHead(rate, dataBytes), 0);
    },
    close(isWhole) {
      if (!isOpen) return;
      isOpen = false;
      // Flushing megabytes to an SD card takes too long for the box's loop.
      fsync(file, () => closeSync(file));
      if (isDraft && isWhole) renameSync(path, finalPath);
      else if (isDraft) rmSync(path, { force: true });
    },
  };
}

/** The start of a file that `startRecording` wrote. */
export async function readRecording(
  path: string,
  maxSeconds: number,
): Promise<{ samples: Int16Array; rate: number } | undefined> {
  const file = await open(path, 'r');
  try {
    const { buffer: head, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    const rate = bytesRead === HEAD_BYTES ? head.readUInt32LE(RATE_OFFSET) : 0;
    if (rate === 0) return undefined;
    const { size } = await file.stat();
    const samples = new Int16Array(Math.min(maxSeconds * rate, Math.floor((size - HEAD_BYTES) / 2)));
    await file.read(samples, 0, samples.byteLength, HEAD_BYTES);
    return { samples, rate };
  } finally {
    await file.close();
  }
}

export function recordingsIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => NAME.test(name)).map((name) => join(folder, name));
}

/** Deletes the recordings and drafts last written before a time, and nothing else in the folder. One at each step. */
export function* pruneRecordings(folder: string, beforeMs: number): Generator<void> {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const path = join(folder, name);
    const stats = NAME.test(basename(name, DRAFT)) ? statSync(path, { throwIfNoEntry: false }) : undefined;
    if (stats && stats.mtimeMs < beforeMs) rmSync(path, { force: true });
    yield;
  }
}
