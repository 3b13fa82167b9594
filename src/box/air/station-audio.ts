// What the box puts on air of its own: the settings of its signal, its announcements, and its own messages.
import { existsSync } from 'node:fs';
import { concat } from '../../audio/pcm.js';
import { streamMessage } from '../../audio/read.js';
import type { Upload } from '../../audio/upload.js';
import { speak } from '../../speech/speak.js';
import { MessageLevel } from '../../modem/level.js';
import { messageOf, UsageError } from '../../same/errors.js';
import type { AttentionKind } from '../../same/validation.js';
import type { Config } from '../../config/config.js';
import { turn } from '../../work/queue.js';

const MAX_MESSAGE_SECONDS = 120;
const MAX_ANNOUNCEMENT_SECONDS = 30;

const ANNOUNCEMENTS = ['before', 'after'] as const;
export const SOUND_FILES = [...ANNOUNCEMENTS, 'monthly test'] as const;

export interface StationAudio {
  rate: number;
  levelDbfs: number;
  attention: AttentionKind;
  attentionSeconds: number;
  before?: Float32Array;
  after?: Float32Array;
  /** Why a file cannot be used, and what follows. */
  faults: Partial<Record<(typeof SOUND_FILES)[number], string>>;
}

export type MessageScript = { file: string | Upload } | { say: string };

type Blocks = AsyncIterable<Float32Array>;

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
async function* prepared(
  script: MessageScript,
  config: Config,
  name: string,
  maxSeconds: number,
  priority?: number,
): Blocks {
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
    throw new UsageError(
      `cannot use ${name}${'file' in script && typeof script.file === 'string' ? ` ${script.file}` : ''}: ${messageOf(error)}`,
    );
  }
}

/** What is wrong with the message is thrown before its first block. */
export function ownMessage(script: MessageScript, config: Config, priority: number): Blocks {
  return prepared(script, config, 'the message', MAX_MESSAGE_SECONDS, priority);
}

async function announcement(file: string, config: Config): Promise<Float32Array> {
  const blocks: Float32Array[] = [];
  for await (const block of prepared({ file }, config, 'the announcement', MAX_ANNOUNCEMENT_SECONDS)) {
    blocks.push(block);
  }
  return concat(blocks);
}

export async function loadStationAudio(config: Config): Promise<StationAudio> {
  const { levelDbfs, attention, attentionSeconds } = config.air;
  const audio: StationAudio = { rate: config.devices.rate, levelDbfs, attention, attentionSeconds, faults: {} };
  for (const key of ANNOUNCEMENTS) {
    const file = config.air[key];
    try {
      if (file) audio[key] = await announcement(file, config);
    } catch (error) {
      audio.faults[key] = `${messageOf(error)}. Alerts air without it. Mend it, and reload`;
    }
  }
  const script = config.station.monthlyTest?.message.script;
  if (script && 'file' in script && !existsSync(script.file)) {
    audio.faults['monthly test'] = `there is no file ${script.file}, so the RMT cannot air. Put it back, and reload`;
  }
  return audio;
}
