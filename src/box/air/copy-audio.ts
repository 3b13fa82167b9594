// Audio into a copy and out of one. Two minutes take seconds, so both go through the work queue in slices.
import { wavHeader } from '../../audio/write.js';
import type { Config } from '../../config/config.js';
import { Copy, type CopyOrigin } from '../../message/copy.js';
import { CopySelector } from '../../message/copy-selector.js';
import { FRAME_SECONDS } from '../../message/frames.js';
import { RecordingReader } from '../../message/recording-reader.js';
import type { CopyEnding, CopySource } from '../../same/message.js';
import { inSlices } from '../../work/queue.js';

/** A recording is taken to have no noise. */
const RECORDING_SNR_DB = 60;

export type Blocks = Iterable<Float32Array> | AsyncIterable<Float32Array>;

export function recordingOrigin(id: string, source: CopySource = 'recording', input?: string): CopyOrigin {
  return { id, input, source, snrDb: RECORDING_SNR_DB };
}

export function emptyCopy(origin: CopyOrigin, { devices, air }: Config): Copy {
  return new Copy(origin, devices.rate, air.levelDbfs);
}

/** Fills a copy with a whole recording, less its bursts and tones. */
export async function screen(copy: Copy, blocks: Blocks, priority: number, ending: CopyEnding = 'eom'): Promise<Copy> {
  const reader = new RecordingReader(copy);
  for await (const block of blocks) await inSlices(reader.read(block), priority);
  reader.finish(ending);
  return copy;
}

/** A WAV of what would air from an alert's copies now, in pieces that lie in their own memory. */
export async function previewWav(copies: Copy[], rate: number): Promise<Uint8Array[] | undefined> {
  const legs = await inSlices(new CopySelector(() => copies).preview());
  const sampleAt = (frame: number): number => Math.round(frame * FRAME_SECONDS * rate);
  const pieces = legs
    .flatMap(({ copy, from, to }) => copy.tape?.pieces(sampleAt(from), sampleAt(to)) ?? [])
    .map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  const bytes = pieces.reduce((sum, { length }) => sum + length, 0);
  return bytes > 0 ? [wavHeader(rate, bytes), ...pieces] : undefined;
}
