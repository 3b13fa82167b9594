// The message of a CAP alert: its own recording, else speech, else none (ECIG 3.5.1).
import { ByteReader, skipId3 } from '../../audio/bytes.js';
import { isMpeg } from '../../audio/mpeg-frames.js';
import { concat } from '../../audio/pcm.js';
import { readMessage, streamMessage } from '../../audio/read.js';
import { isWave } from '../../audio/riff.js';
import { speak } from '../../speech/speak.js';
import type { CapAlert } from '../../cap/convert.js';
import { type Deadline, deadline } from '../../cap/http.js';
import type { AudioResource } from '../../cap/info.js';
import { recordingBytes } from '../../cap/recording.js';
import { amplitudeOf, matchLevel } from '../../modem/level.js';
import { messageOf } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import { printable } from '../../same/text.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../same/time.js';

export interface CapAudioOptions {
  rate: number;
  /** The level of the bursts, which the message is matched to. */
  levelDbfs: number;
  allowPrivate?: boolean;
  /** A speech command in place of espeak-ng. */
  speech?: string[];
  /** How long the recording may take to arrive, if not the two minutes (30 s for a stream) of ECIG 3.5.1. */
  waitMs?: number;
  /** Rejects the call, or ends `samples`. It is also how to let go of a stream that will not be read. */
  signal?: AbortSignal;
  /** A stream has `failed`, or reached its limit. `samples` then simply ends, so that the EOM follows. */
  onBreak?(reason: string, failed: boolean): void;
}

export interface CapAudio {
  source: 'recording' | 'speech' | 'none';
  reason: string;
  /** It was longer than two minutes, and its end is missing. */
  isCut?: boolean;
  /** Read it once. A live stream comes no faster than real time, and an EAN's may never end. */
  samples?: AsyncIterable<Float32Array>;
}

const MAX_SECONDS = 120;
const DOWNLOAD_MS = 2 * MINUTE_MS;
const STREAM_START_MS = 30 * SECOND_MS;
/** A stream may fall this far behind real time before it is given up. */
const MAX_LAG_MS = 15 * SECOND_MS;
const SILENCE_DBFS = -70;
const LIVE_FLOOR_DBFS = -36;
const LIVE_RELEASE_DB_PER_SECOND = 3;
const CUT_NOTE = ', cut at two minutes';

async function* blocksOf(samples: Float32Array, rate: number, signal?: AbortSignal): AsyncGenerator<Float32Array> {
  for (let start = 0; start < samples.length && !signal?.aborted; start += rate) {
    yield samples.subarray(start, start + rate);
  }
}

/** Told by content. Bytes from the internet get no further than the two formats that ECIG names. */
async function* mp3OrWav(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(bytes);
  while (await skipId3(reader));
  if (!isWave(await reader.peek(12)) && !(await isMpeg(reader, true))) throw new Error('it is neither MP3 nor WAV');
  yield* reader.take();
}

/** A stream cannot be measured beforehand, so its gain follows its peaks: down at once, and up slowly. */
function liveLevel({ rate, levelDbfs }: CapAudioOptions): (block: Float32Array) => Float32Array {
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
  options: CapAudioOptions,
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
async function streamed(resource: AudioResource, maxSeconds: number, options: CapAudioOptions): Promise<CapAudio> {
  const limit = deadline(options.waitMs ?? STREAM_START_MS, options.signal);
  const blocks = streamMessage(
    mp3OrWav(recordingBytes(resource, { ...options, live: true, signal: limit.signal })),
    options.rate,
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
    samples: rest(concat(first), blocks, maxSeconds, limit, options),
  };
}

async function downloaded(resource: AudioResource, options: CapAudioOptions): Promise<CapAudio> {
  const { rate, levelDbfs } = options;
  const { signal, end } = deadline(options.waitMs ?? DOWNLOAD_MS, options.signal);
  const bytes = mp3OrWav(recordingBytes(resource, { ...options, live: false, signal }));
  const { samples, cut } = await readMessage(bytes, { rate, maxSeconds: MAX_SECONDS }).finally(end);
  const audible = amplitudeOf(SILENCE_DBFS);
  if (!samples.some((sample) => Math.abs(sample) > audible)) throw new Error('it is silent');
  return {
    source: 'recording',
    reason: `the alert's own recording${cut ? CUT_NOTE : ''}`,
    isCut: cut,
    samples: blocksOf(matchLevel(samples, levelDbfs), rate, options.signal),
  };
}

async function spoken(
  { script = [] }: Pick<CapAlert, 'script'>,
  maxSeconds: number,
  why: string,
  options: CapAudioOptions,
): Promise<CapAudio> {
  const { rate, levelDbfs, speech: command, signal } = options;
  const parts: Float32Array[] = [];
  for (const { text, language } of script) parts.push(await speak(text, { rate, language, command, signal }));
  const whole = concat(parts);
  if (whole.length === 0) throw new Error('the speech engine gave no sound');
  const samples = matchLevel(whole.subarray(0, Math.min(whole.length, maxSeconds * rate)), levelDbfs);
  return {
    source: 'speech',
    reason: `speech${samples.length < whole.length ? CUT_NOTE : ''}, since ${why}`,
    isCut: samples.length < whole.length,
    samples: blocksOf(samples, rate, signal),
  };
}

/** Call it only for an alert that is to air, since it follows the alert's link. Rejects only when aborted. */
export async function capAudio(
  alert: Pick<CapAlert, 'header' | 'script' | 'audio'>,
  options: CapAudioOptions,
): Promise<CapAudio> {
  const { audio } = alert;
  const maxSeconds = parseHeader(alert.header ?? '').event === 'EAN' ? Infinity : MAX_SECONDS;
  let why = 'the alert has no recording';
  // An inline copy comes first; its link, if it has one too, is the second try.
  const tries = [audio?.base64 && { ...audio, streaming: false }, audio?.url && { ...audio, base64: undefined }];
  for (const resource of tries) {
    if (!resource) continue;
    try {
      return await (resource.streaming || maxSeconds === Infinity
        ? streamed(resource, maxSeconds, options)
        : downloaded(resource, options));
    } catch (error) {
      options.signal?.throwIfAborted();
      why = `its recording cannot be used: ${printable(messageOf(error))}`;
    }
  }
  try {
    return await spoken(alert, maxSeconds, why, options);
  } catch (error) {
    options.signal?.throwIfAborted();
    return { source: 'none', reason: `header and EOM alone, since ${why}; ${printable(messageOf(error))}` };
  }
}
