// A file or some words as sound of our own, at the level of the air.
import { streamMessage } from '../../audio/read.js';
import type { Upload } from '../../audio/upload.js';
import type { Config } from '../../config/config.js';
import { MessageLevel } from '../../modem/level.js';
import { messageOf, UsageError } from '../../same/errors.js';
import { speak } from '../../speech/speak.js';
import { turn } from '../../work/queue.js';
import { type Blocks, emptyCopy, previewWav, recordingOrigin, screen } from './copy-audio.js';

const MAX_MESSAGE_SECONDS = 120;
export const NO_MESSAGE = 'cannot use the message: it holds nothing but silence, noise or EAS tones';

export type MessageScript = { file: string | Upload } | { say: string };

/** Gives what reads the script's sound from its start, again and again until `isLast`. */
async function soundOf(script: MessageScript, config: Config, priority?: number): Promise<(isLast: boolean) => Blocks> {
  const { rate } = config.devices;
  if ('file' in script) {
    const { file } = script;
    return (isLast) => streamMessage(typeof file === 'string' ? file : file.read(isLast), rate, priority);
  }
  const { language, speech: command, pronunciations } = config;
  const samples = await speak(script.say, { rate, language, command, pronunciations, priority });
  return async function* () {
    for (let start = 0; start < samples.length; start += rate) {
      await turn(priority);
      yield samples.subarray(start, start + rate);
    }
  };
}

/** A file is read twice, to measure it and then to level it, since two minutes of floats would take 23 MB. */
export async function* prepared(
  script: MessageScript,
  config: Config,
  name: string,
  maxSeconds: number,
  priority?: number,
): AsyncIterable<Float32Array> {
  try {
    const sound = await soundOf(script, config, priority);
    const level = new MessageLevel();
    for await (const block of sound(false)) {
      level.measure(block);
      if (level.length > maxSeconds * config.devices.rate) throw new Error(`it is longer than ${maxSeconds} s`);
    }
    if (level.isSilent) throw new Error('it is silent');
    const leveled = level.matchingTo(config.air.levelDbfs);
    for await (const block of sound(true)) yield leveled(block);
  } catch (error) {
    const path = 'file' in script && typeof script.file === 'string' ? ` ${script.file}` : '';
    throw new UsageError(`cannot use ${name}${path}: ${messageOf(error)}`);
  }
}

/** What is wrong with the message is thrown before its first block. */
export function ownMessage(script: MessageScript, config: Config, priority: number): Blocks {
  return prepared(script, config, 'the message', MAX_MESSAGE_SECONDS, priority);
}

/** As it would air, in pieces. Nothing is kept. */
export async function ownMessageWav(script: MessageScript, config: Config, priority: number): Promise<Uint8Array[]> {
  const copy = await screen(emptyCopy(recordingOrigin(''), config), ownMessage(script, config, priority), priority);
  const wav = copy.hasVoice && (await previewWav([copy], copy.rate));
  if (!wav) throw new UsageError(NO_MESSAGE);
  return wav;
}
