import { toneSamples } from '../../modem/encoder.js';
import { UsageError } from '../../same/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Config } from '../../config/config.js';
import { withCards } from './cards.js';
import { alertTones, type AlertTone } from '../../modem/alert-tones.js';

const LONGEST_MS = 5 * MINUTE_MS;

/** Plays the named tones in turn, or all of them if none is named. */
export async function calibrate(
  config: Config,
  names: string[],
  eachMs: number,
  starting: (tone: AlertTone) => void,
): Promise<void> {
  if (!(eachMs > 0 && eachMs <= LONGEST_MS)) {
    throw new UsageError(
      `a tone may last more than 0 and up to ${formatDuration(LONGEST_MS)}, not ${formatDuration(eachMs)}`,
    );
  }
  const all = alertTones(config.air.levelDbfs);
  const chosen = names.map((typed) => {
    const tone = all.find(({ name }) => name === typed.toLowerCase().replace(/\s|hz$/g, ''));
    if (!tone) throw new UsageError(`unknown tone "${typed}". Choose from ${all.map(({ name }) => name).join(', ')}.`);
    return tone;
  });
  await withCards(config, undefined, async (cards) => {
    for (const tone of chosen.length > 0 ? chosen : all) {
      starting(tone);
      await cards.play(toneSamples([tone.hz], eachMs / SECOND_MS, config.devices.rate, tone.levelDbfs));
    }
  });
}
