// What the box puts on air around an alert: the settings of its signal, and its announcements.
import { existsSync } from 'node:fs';
import { concat } from '../../audio/pcm.js';
import { attentionSamples, burstSamples } from '../../modem/encoder.js';
import { BURSTS, EOM_TEXT, PAUSE_SECONDS } from '../../modem/signal.js';
import { messageOf } from '../../same/errors.js';
import type { Config } from '../../config/config.js';
import { prepared } from './own-message.js';

const MAX_ANNOUNCEMENT_SECONDS = 30;

const ANNOUNCEMENTS = ['before', 'after'] as const;
export const SOUND_FILES = [...ANNOUNCEMENTS, 'monthly test'] as const;

export interface StationAudio {
  rate: number;
  levelDbfs: number;
  /** These two are the same in every alert. Made for each, they would be megabytes of garbage on the air's loop. */
  attention: Float32Array;
  eom: Float32Array;
  before?: Float32Array;
  after?: Float32Array;
  /** Why a file cannot be used, and what follows. */
  faults: Partial<Record<(typeof SOUND_FILES)[number], string>>;
}

async function announcement(file: string, config: Config): Promise<Float32Array> {
  const blocks: Float32Array[] = [];
  for await (const block of prepared({ file }, config, 'the announcement', MAX_ANNOUNCEMENT_SECONDS)) {
    blocks.push(block);
  }
  return concat(blocks);
}

/** Three bursts, each with its pause. */
export function burstsOf(text: string, { rate, levelDbfs }: Pick<StationAudio, 'rate' | 'levelDbfs'>): Float32Array {
  const withPause = [burstSamples(text, rate, levelDbfs), new Float32Array(Math.round(PAUSE_SECONDS * rate))];
  return concat(Array.from({ length: BURSTS }, () => withPause).flat());
}

export async function loadStationAudio(config: Config): Promise<StationAudio> {
  const { levelDbfs, attention, attentionSeconds } = config.air;
  const { rate } = config.devices;
  const audio: StationAudio = {
    rate,
    levelDbfs,
    attention: attentionSamples(attention, attentionSeconds, rate, levelDbfs),
    eom: burstsOf(EOM_TEXT, { rate, levelDbfs }),
    faults: {},
  };
  for (const key of ANNOUNCEMENTS) {
    const file = config.air[key];
    try {
      if (file) audio[key] = await announcement(file, config);
    } catch (error) {
      audio.faults[key] = `${messageOf(error)}. Alerts air without it. Fix the file, and reload`;
    }
  }
  const script = config.station.monthlyTest?.message.script;
  if (script && 'file' in script && !existsSync(script.file)) {
    audio.faults['monthly test'] = `there is no file ${script.file}, so the RMT cannot air. Put it back, and reload`;
  }
  return audio;
}
