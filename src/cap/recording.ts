// The bytes of an alert's own recording (ECIG 3.5).
import { turn } from '../work/queue.js';
import { expectOk, get, readBody } from './http.js';
import type { AudioResource } from './info.js';

/** Holds two minutes of 48 kHz 24-bit stereo. */
const MAX_RECORDING_BYTES = 40 * 2 ** 20;
const PIECE_BYTES = 16 * 1024;

export interface RecordingOptions {
  allowPrivate?: boolean;
  priority?: number;
  /** Pass the bytes on as they come, with no limit on their number. */
  live: boolean;
  /** Must abort in the end, which is what closes the connection. */
  signal: AbortSignal;
}

/** Comes in small pieces, each in its turn, so that decoding starves no input or output. */
export async function* recordingBytes(
  { url = '', base64 }: AudioResource,
  { allowPrivate = false, live, signal, priority }: RecordingOptions,
): AsyncGenerator<Uint8Array> {
  let source: AsyncIterable<Uint8Array> | Uint8Array[];
  if (base64) {
    source = [Buffer.from(base64, 'base64')];
  } else {
    const reply = await get(url, { signal, mayBePrivate: () => allowPrivate, mayBeIcy: true });
    expectOk(reply);
    source = live ? reply.body : [await readBody(reply, MAX_RECORDING_BYTES)];
  }
  for await (const bytes of source) {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      await turn(priority);
      signal.throwIfAborted();
      yield bytes.subarray(start, start + PIECE_BYTES);
    }
  }
}
