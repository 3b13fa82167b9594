// The message of a CAP alert (ECIG 3.5.1, 3.7).
//  1. Each language has its own recording, else speech.
//  2. If the primary language has neither, English takes its place. With no English either, there is no message.
//  3. Secondary languages go before the EOM if all fit in two minutes, and otherwise after it.
//  4. They hold up a warning only briefly, and an EAN not at all. One that is not ready by then follows the EOM.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CapAlert } from '../../cap/convert.js';
import type { AudioResource } from '../../cap/info.js';
import type { Rendition } from '../../cap/languages.js';
import { leveling } from '../../modem/level.js';
import { PAUSE_SECONDS } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import { isEnglish } from '../../same/language.js';
import { printable } from '../../same/text.js';
import { SECOND_MS } from '../../same/time.js';
import type { Pronunciation } from '../../speech/prepare.js';
import type { Rank } from '../../speech/queue.js';
import { type CommandOverseer, speakScript, type Speech } from '../../speech/speak.js';
import { inSlices } from '../../work/queue.js';
import { MAX_SECONDS, type MessageAudio, ownRecording, type RecordingOptions } from './recording.js';

export interface CapAudioOptions extends RecordingOptions {
  /** A speech command in place of the standard voices. */
  speech?: string[];
  overseer?: CommandOverseer;
  pronunciations?: Pronunciation[];
  rank?: Rank;
  /** How long a primary language that is ready waits for the others. */
  patienceMs?: number;
  /** What `signal` is to the primary language. They may still be coming when that is all in. */
  secondarySignal?: AbortSignal;
  secondaryRank?: Rank;
}

/** With no samples, `reason` says why. */
interface LanguageAudio {
  reason: string;
  samples?: Float32Array;
}

export interface SecondaryAudio {
  language: string;
  /** Never rejects. */
  audio: Promise<LanguageAudio>;
}

interface CapAudio {
  source: MessageAudio['source'] | 'none';
  reason: string;
  /** Something other than a description was cut at two minutes. */
  isCut?: boolean;
  /** Read it once. A live stream comes no faster than real time, and an EAN's may never end. */
  samples?: AsyncIterable<Float32Array>;
  afterEom: SecondaryAudio[];
}

const PATIENCE_MS = 3 * SECOND_MS;
/** A secondary language's recording must leave time for speech to stand in before the EOM has passed. */
const SECONDARY_DOWNLOAD_MS = 15 * SECOND_MS;

async function* blocksOf(parts: Float32Array[], { rate, signal }: CapAudioOptions): AsyncGenerator<Float32Array> {
  for (const part of parts) {
    for (let start = 0; start < part.length && !signal?.aborted; start += rate) {
      yield part.subarray(start, start + rate);
    }
  }
}

function fittingNote({ speed, shortened }: Speech): string {
  const faster = speed > 1 && `${Math.max(1, Math.round(100 * speed - 100))}% faster`;
  const shorter = shortened.length > 0 && `without the end of its ${shortened.join(' or ')}`;
  const changes = [faster, shorter].filter(Boolean).join(' and ');
  return changes && `, ${changes} to fit in two minutes`;
}

/** Gives why there is neither a recording nor speech. */
async function inLanguage(
  { audio, passedOver, script }: Rendition,
  maxSeconds: number,
  options: CapAudioOptions,
): Promise<MessageAudio | string> {
  const recording = audio && (await ownRecording(audio, maxSeconds, options));
  if (typeof recording === 'object') return recording;
  const lack = passedOver ? `its recording was passed over: ${passedOver}` : 'the alert has no recording';
  const why = recording === undefined ? lack : `its recording cannot be used: ${recording}`;
  try {
    const speech = await speakScript(script, maxSeconds, {
      ...options,
      command: options.speech,
      outlastsCommand: true,
    });
    if (speech.samples.length === 0) throw new Error('it has no words to say');
    return {
      source: 'speech',
      reason: [`speech${fittingNote(speech)}, since ${why}`, ...speech.faults.map(printable)].join('; '),
      isCut: speech.shortened.some((role) => role !== 'description'),
      sound: await inSlices(leveling(speech.samples, options.levelDbfs), options.priority),
    };
  } catch (error) {
    options.signal?.throwIfAborted();
    return `${why}; ${printable(messageOf(error))}`;
  }
}

/** It is got whole even if it is a stream, since its length settles where it airs. */
export function secondaryAudio(rendition: Rendition, options: CapAudioOptions): SecondaryAudio {
  const rank = options.secondaryRank;
  const own = { waitMs: SECONDARY_DOWNLOAD_MS, ...options, rank, isWhole: true, signal: options.secondarySignal };
  const outcome = inLanguage(rendition, MAX_SECONDS, own).catch(messageOf);
  return {
    language: rendition.language,
    audio: outcome.then((got) =>
      typeof got === 'string' ? { reason: got } : { reason: got.reason, samples: got.sound as Float32Array },
    ),
  };
}

/** Nothing unless all are ready in time. */
async function readyWithin(ms: number, secondaries: SecondaryAudio[]): Promise<LanguageAudio[] | undefined> {
  const timer = new AbortController();
  const all = Promise.all(secondaries.map(({ audio }) => audio));
  return Promise.race([all, sleep(ms, undefined, timer)]).finally(() => timer.abort());
}

async function arranged(
  { sound, ...primary }: MessageAudio,
  secondaries: SecondaryAudio[],
  patienceMs: number,
  options: CapAudioOptions,
): Promise<CapAudio> {
  if (!(sound instanceof Float32Array)) return { ...primary, samples: sound, afterEom: secondaries };
  const ready = patienceMs > 0 ? await readyWithin(patienceMs, secondaries) : undefined;
  const pause = new Float32Array(PAUSE_SECONDS * options.rate);
  const parts = [sound, ...(ready ?? []).flatMap(({ samples }) => (samples ? [pause, samples] : []))];
  const allFit = parts.reduce((sum, { length }) => sum + length, 0) <= MAX_SECONDS * options.rate;
  if (!ready || !allFit) return { ...primary, samples: blocksOf([sound], options), afterEom: secondaries };
  const notes = ready.map((audio, index) => languageNote(secondaries[index].language, audio));
  const reason = [primary.reason, ...notes].join('; ');
  return { ...primary, reason, samples: blocksOf(parts, options), afterEom: [] };
}

export function languageNote(language: string, { reason, samples }: LanguageAudio): string {
  return samples ? `in ${language}, ${reason}` : `nothing in ${language}, since ${reason}`;
}

/** For comparing with what another unit airs, whose speech would not be ours. Gives why it cannot be had. */
export async function recordingAlone(
  audio: AudioResource,
  options: CapAudioOptions,
): Promise<AsyncIterable<Float32Array> | string> {
  const recording = await ownRecording(audio, MAX_SECONDS, options);
  if (typeof recording === 'string') return recording;
  return recording.sound instanceof Float32Array ? blocksOf([recording.sound], options) : recording.sound;
}

/** Call it only for an alert that is to air, since it follows the alert's links. Rejects only when aborted. */
export async function capAudio(
  { header, renditions }: Pick<CapAlert, 'header' | 'renditions'>,
  options: CapAudioOptions,
): Promise<CapAudio> {
  if (!renditions) throw new Error('the alert was not accepted');
  const { primary, english } = renditions;
  const isEan = parseHeader(header ?? '').event === 'EAN';
  const maxSeconds = isEan ? Infinity : MAX_SECONDS;
  const coming = inLanguage(primary, maxSeconds, options);
  let secondaries = renditions.secondaries.map((rendition) => secondaryAudio(rendition, options));
  let message = await coming;
  if (typeof message === 'string' && english) {
    const lack = languageNote(primary.language, { reason: message });
    const standIn = await inLanguage(english, maxSeconds, options);
    const isOpeningAlone = !english.audio && english.script.every(({ role }) => role === 'opening');
    const what = isOpeningAlone ? 'the opening sentence alone, in English' : 'in English';
    message =
      typeof standIn === 'string'
        ? `${message}; ${standIn}`
        : { ...standIn, reason: `${what}: ${standIn.reason}; ${lack}` };
    secondaries = secondaries.filter(({ language }) => !isEnglish(language));
  }
  if (typeof message === 'string') {
    return { source: 'none', reason: `header and EOM alone, since ${message}`, afterEom: secondaries };
  }
  return arranged(message, secondaries, isEan ? 0 : (options.patienceMs ?? PATIENCE_MS), options);
}
