import type { AudioSource } from '../audio/source.js';
import type { DecoderEvent } from '../modem/events.js';
import type { DecodeOptions } from './decode-pass.js';
import { type Verification, verifyAudio } from './verify/recording.js';

export interface Analysis extends Verification {
  /** `channel` is absent for mono audio. */
  events: (DecoderEvent & { channel?: number })[];
  png: Uint8Array;
}

/**
 * All that can be said of a recording, as plain data that can cross to another thread. It keeps a core busy while it
 * runs.
 */
export async function analyzeAudio(
  source: AudioSource,
  options: Pick<DecodeOptions, 'rate' | 'channel'> = {},
): Promise<Analysis> {
  const events: Analysis['events'] = [];
  const verification = await verifyAudio(source, {
    ...options,
    plot: true,
    onEvent: (event, channel) => void events.push({ ...event, channel }),
  });
  return { ...verification, events, png: verification.png! };
}
