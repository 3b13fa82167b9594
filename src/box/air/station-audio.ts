// What the box puts on air of its own: the settings of its signal, its announcements, and its own messages.
import { existsSync } from 'node:fs';
import type { AudioSource } from '../../audio/source.js';
import { readMessage } from '../../audio/read.js';
import { speak } from '../../speech/speak.js';
import { leveling } from '../../modem/level.js';
import { messageOf, UsageError } from '../../same/errors.js';
import type { AttentionKind } from '../../same/validation.js';
import type { Config } from '../../config/config.js';
import { inSlices } from '../../work/queue.js';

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

export type MessageScript = { file: AudioSource } | { say: string };

async function prepare(
  script: MessageScript,
  config: Config,
  name: string,
  maxSeconds: number,
  priority?: number,
): Promise<Float32Array> {
  const {
    devices: { rate },
    language,
    speech: command,
    pronunciations,
  } = config;
  try {
    const samples =
      'say' in script
        ? await speak(script.say, { rate, language, command, pronunciations, priority })
        : (await readMessage(script.file, { rate, priority, maxSeconds: maxSeconds + 1 })).samples;
    if (samples.length > maxSeconds * rate) throw new Error(`it is longer than ${maxSeconds} s`);
    if (samples.every((sample) => sample === samples[0])) throw new Error('it is silent');
    return await inSlices(leveling(samples, config.air.levelDbfs), priority);
  } catch (error) {
    throw new UsageError(
      `cannot use ${name}${'file' in script && typeof script.file === 'string' ? ` ${script.file}` : ''}: ${messageOf(error)}`,
    );
  }
}

export function ownMessage(script: MessageScript, config: Config, priority: number): Promise<Float32Array> {
  return prepare(script, config, 'the message', MAX_MESSAGE_SECONDS, priority);
}

export async function loadStationAudio(config: Config): Promise<StationAudio> {
  const { levelDbfs, attention, attentionSeconds } = config.air;
  const audio: StationAudio = { rate: config.devices.rate, levelDbfs, attention, attentionSeconds, faults: {} };
  for (const key of ANNOUNCEMENTS) {
    const file = config.air[key];
    try {
      if (file) audio[key] = await prepare({ file }, config, 'the announcement', MAX_ANNOUNCEMENT_SECONDS);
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
