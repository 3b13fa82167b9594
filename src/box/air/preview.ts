import { wavHeader } from '../../audio/write.js';
import type { Copy } from '../../message/copy.js';
import { CopySelector } from '../../message/copy-selector.js';
import { FRAME_SECONDS } from '../../message/frames.js';
import { inSlices } from '../../work/queue.js';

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
