import type { AudioSource } from '../audio/source.js';
import type { DecoderEvent } from '../modem/events.js';
import { decodeAudio, type DecodeOptions, type DecodeSummary } from './decode-pass.js';
import type { AnalysedTransmission } from './transmission-analyser.js';

export interface Analysis extends DecodeSummary {
  /** `channel` is absent for mono audio. */
  events: (DecoderEvent & { channel?: number })[];
  /** The same events gathered from header to EOM, with their bursts and findings. */
  transmissions: AnalysedTransmission[];
  png: Uint8Array;
}

/**
 * All that can be said of a recording, as plain data that can cross to another thread. It keeps a core busy while it
 * runs.
 */
export async function analyseAudio(
  source: AudioSource,
  options: Pick<DecodeOptions, 'rate' | 'channel'> = {},
): Promise<Analysis> {
  const events: Analysis['events'] = [];
  const transmissions: AnalysedTransmission[] = [];
  const summary = await decodeAudio(source, {
    ...options,
    plot: true,
    onEvent: (event, channel) => void events.push({ ...event, channel }),
    onTransmission: ({ transmission }) => void transmissions.push(transmission),
  });
  return { ...summary, events, transmissions, png: summary.png! };
}
