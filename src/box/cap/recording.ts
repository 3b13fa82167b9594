// A CAP alert's own recording or stream, decoded and brought to the level of the bursts.
import { ByteReader, skipId3 } from '../../audio/bytes.js';
import { isMpeg } from '../../audio/mpeg-frames.js';
import { concat } from '../../audio/pcm.js';
import { readMessage, streamMessage } from '../../audio/read.js';
import { isWave } from '../../audio/riff.js';
import { type Deadline, deadline } from '../../cap/http.js';
import { type AudioResource, waysTo } from '../../cap/info.js';
import { recordingBytes } from '../../cap/recording.js';
import { amplitudeOf, leveling } from '../../modem/level.js';
import { messageOf } from '../../same/errors.js';
import { printable } from '../../same/text.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import { inSlices } from '../../work/queue.js';

export interface RecordingOptions {
  rate: number;
  /** The level of the bursts, which the message is matched to. */
  levelDbfs: number;
  /** The alert's. */
  priority?: number;
  allowPrivate?: boolean;
  /** How long the recording may take to arrive, if not the two minutes (30 s for a stream) of ECIG 3.5.1. */
  waitMs?: number;
  /** Get even a stream whole. */
  isWhole?: boolean;
  /** Rejects the call, or ends the stream. It is also how to let go of a stream that will not be read. */
  signal?: AbortSignal;
  /** A stream has `failed`, or reached its limit. It then simply ends, so that the EOM follows. */
  onBreak?(reason: string, failed: boolean): void;
}

type Timed = RecordingOptions & { waitMs: number };

export interface MessageAudio {
  source: 'recording' | 'speech';
  reason: string;
  /** It was longer than two minutes, and its end is missing. */
  isCut?: boolean;
  /** Whole, or a stream to read once. That comes no faster than real time, and an EAN's may never end. */
  sound: Float32Array | AsyncIterable<Float32Array>;
}

export const MAX_SECONDS = 120;
const DOWNLOAD_MS = 2 * MINUTE_MS;
const STREAM_START_MS = 30 * SECOND_MS;
/** A stream may fall this far behind real time before it is given up. */
const MAX_LAG_MS = 15 * SECOND_MS;
const SILENCE_DBFS = -70;
const LIVE_FLOOR_DBFS = -36;
const LIVE_RELEASE_DB_PER_SECOND = 3;

/** Told by content. Bytes from the internet get no further than the two formats that ECIG names. */
async function* mp3OrWav(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(bytes);
  while (await skipId3(reader));
  if (!isWave(await reader.peek(12)) && !(await isMpeg(reader, true))) throw new Error('it is neither MP3 nor WAV');
  yield* reader.take();
}

/** A stream cannot be measured beforehand, so its gain follows its peaks: down at once, and up slowly. */
function liveLevel({ rate, levelDbfs }: RecordingOptions): (block: Float32Array) => Float32Array {
  const [ceiling, floor, release] = [levelDbfs, LIVE_FLOOR_DBFS, -LIVE_RELEASE_DB_PER_SECOND / rate].map(amplitudeOf);
  let peak = floor;
  return (block) =>
    block.map((sample) => {
      peak = Math.max(Math.abs(sample), peak * release, floor);
      return (sample * ceiling) / peak;
    });
}

async function* rest(
  first: Float32Array,
  blocks: AsyncGenerator<Float32Array>,
  maxSeconds: number,
  limit: Deadline,
  options: RecordingOptions,
): AsyncGenerator<Float32Array> {
  const level = liveLevel(options);
  let room = maxSeconds * options.rate;
  let lagMs = 0;
  try {
    for (let block = first; !limit.signal.aborted;) {
      if (block.length > 0) yield level(block.subarray(0, Math.min(room, block.length)));
      if (block.length > room) return options.onBreak?.('the audio stream was cut at two minutes', false);
      room -= block.length;
      const asked = performance.now();
      const timer = setTimeout(limit.end, MAX_LAG_MS - lagMs);
      const next = await blocks.next().finally(() => clearTimeout(timer));
      if (next.done) return;
      block = next.value;
      lagMs = Math.max(0, lagMs + performance.now() - asked - (block.length / options.rate) * SECOND_MS);
    }
    limit.signal.throwIfAborted();
  } catch (error) {
    const cause = limit.signal.aborted ? `it fell ${formatDuration(MAX_LAG_MS)} behind` : messageOf(error);
    if (!options.signal?.aborted) options.onBreak?.(`the audio stream ended early: ${printable(cause)}`, true);
  } finally {
    limit.end();
    await blocks.return(undefined);
  }
}

/** Answers once a second of the stream has been decoded, which shows that it can be played. */
async function streamed(resource: AudioResource, maxSeconds: number, options: Timed): Promise<MessageAudio> {
  const limit = deadline(options.waitMs, options.signal);
  const blocks = streamMessage(
    mp3OrWav(recordingBytes(resource, { ...options, live: true, signal: limit.signal })),
    options.rate,
    options.priority,
  );
  const first: Float32Array[] = [];
  try {
    for (let length = 0; length < options.rate;) {
      const next = await blocks.next();
      if (next.done && length === 0) throw new Error('it is empty');
      if (next.done) break;
      first.push(next.value);
      length += next.value.length;
    }
  } catch (error) {
    limit.end();
    throw error;
  }
  limit.lift();
  limit.signal.addEventListener('abort', () => void blocks.return(undefined).catch(() => {}));
  return {
    source: 'recording',
    reason: "the alert's own audio, streamed",
    sound: rest(concat(first), blocks, maxSeconds, limit, options),
  };
}

async function downloaded(resource: AudioResource, options: Timed): Promise<MessageAudio> {
  const { rate, levelDbfs, priority } = options;
  const { signal, end } = deadline(options.waitMs, options.signal);
  const bytes = mp3OrWav(recordingBytes(resource, { ...options, live: false, signal }));
  const { samples, cut } = await readMessage(bytes, { rate, priority, maxSeconds: MAX_SECONDS }).finally(end);
  const audible = amplitudeOf(SILENCE_DBFS);
  if (!samples.some((sample) => Math.abs(sample) > audible)) throw new Error('it is silent');
  return {
    source: 'recording',
    reason: `the alert's own recording${cut ? ', cut at two minutes' : ''}`,
    isCut: cut,
    sound: await inSlices(leveling(samples, levelDbfs), priority),
  };
}

/** The first that can be played, or why none can. No further one is begun once the time for one has gone by. */
export async function ownRecording(
  audio: AudioResource,
  maxSeconds: number,
  options: RecordingOptions,
): Promise<MessageAudio | string> {
  const began = performance.now();
  const faults = new Set<string>();
  for (const resource of waysTo(audio)) {
    const isLive = (resource.streaming && !options.isWhole) || maxSeconds === Infinity;
    const waitMs = options.waitMs ?? (isLive ? STREAM_START_MS : DOWNLOAD_MS);
    const isTooLate = resource.url !== undefined && faults.size > 0 && performance.now() - began >= waitMs;
    if (isTooLate) continue;
    try {
      const own = { ...options, waitMs };
      const got = await (isLive ? streamed(resource, maxSeconds, own) : downloaded(resource, own));
      return faults.size === 0
        ? got
        : { ...got, reason: `${got.reason} (another was passed over: ${[...faults].join('; ')})` };
    } catch (error) {
      options.signal?.throwIfAborted();
      faults.add(printable(messageOf(error)));
    }
  }
  return [...faults].join('; ');
}
