// An alert that meets Part 11 but for the faults asked for, and the recordings that may be made of one.
import { concat } from '../../../src/audio/pcm.js';
import { resample } from '../../../src/audio/resample.js';
import { CHANNELS, type Channel, PATHS } from './channels.js';
import { compressed, filtered, hiss, whistle } from './damage.js';
import type { Dice } from './dice.js';
import { burst, PEAK, RATE, type Sender, silence, tones } from './sender.js';

export const HEADER = 'ZCZC-EAS-DMO-016001-016027+0015-0631730-KXXX/FM -';

export interface AlertParts {
  headers?: string[];
  sender?: Sender;
  /** In seconds: between bursts, after the last header, and ahead of the first EOM. */
  pause?: number;
  afterHeader?: number;
  beforeEom?: number;
  attention?: Float32Array;
  message?: Float32Array;
  eoms?: number;
  eomText?: string;
  /** What single bursts do otherwise, by their place: 0 to 2 are the headers, and 3 to 5 the EOMs. */
  odd?: Record<number, Sender>;
}

export function wholeAlert(dice: Dice, parts: AlertParts = {}): Float32Array {
  const { headers = [HEADER, HEADER, HEADER], sender, pause = 1, afterHeader = 1, beforeEom = 1, eoms = 3 } = parts;
  const { attention = tones([853, 960], 8), message = tones([310, 470, 620], 2) } = parts;
  const series = (texts: string[], first = 0): Float32Array[] =>
    texts.flatMap((text, i) => [silence(pause), burst(text, dice, { ...sender, ...parts.odd?.[first + i] })]).slice(1);
  return concat([
    silence(1),
    ...series(headers),
    silence(afterHeader),
    attention,
    silence(1),
    message,
    silence(beforeEom),
    ...series(Array<string>(eoms).fill(parts.eomText ?? 'NNNN'), headers.length),
    silence(1),
  ]);
}

const quiet = (recorder: Channel['recorder']): Channel => ({ ebN0: 70, recorder });
const coded = (flags: string): Channel => quiet((samples) => compressed(samples, flags));
/** Down to `rate` properly, and up again by joining the samples with straight lines. */
const crudelyResampled = (rate: number): Channel =>
  quiet((samples) => {
    const low = resample(samples, RATE, rate);
    return samples.map((_, i) => {
      const at = (i * rate) / RATE;
      const whole = Math.floor(at);
      return (low[whole] ?? 0) * (1 - at + whole) + (low[whole + 1] ?? 0) * (at - whole);
    });
  });

/** None of these is the encoder's fault. */
export const RECORDINGS: Record<string, Channel> = {
  ...Object.fromEntries([8, 11, 14, 20, 26, 32, 40, 50].map((ebN0) => [`Hiss, Eb/N0 ${ebN0} dB`, { ebN0 }])),
  ...Object.fromEntries([8, 16, 32, 64, 128].map((k) => [`Quiet MP3, ${k} kbit/s`, coded(`-b:a ${k}k -f mp3`)])),
  ...Object.fromEntries([12, 24, 64].map((k) => [`Quiet AAC, ${k} kbit/s`, coded(`-c:a aac -b:a ${k}k -f adts`)])),
  ...Object.fromEntries([8, 24].map((k) => [`Quiet Opus, ${k} kbit/s`, coded(`-c:a libopus -b:a ${k}k -f ogg`)])),
  'Quiet Vorbis': coded('-c:a libvorbis -q:a 0 -f ogg'),
  'Quiet GSM': coded('-ar 8000 -c:a libgsm -f gsm'),
  'Quiet ADPCM': coded('-c:a adpcm_ima_wav -f wav'),
  'Eight bits': coded('-c:a pcm_u8 -f wav'),
  'Telephone band, mu-law': coded('-af highpass=300,lowpass=3400 -ar 8000 -c:a pcm_mulaw -f wav'),
  'De-emphasis': quiet((samples) => filtered(samples, 'lowpass -1 300 gain 10')),
  "A recorder's clock, 0.1% fast": quiet((samples) => filtered(samples, 'speed 1.001')),
  'A recorder set too high': quiet((samples) =>
    samples.map((sample) => Math.max(-1, Math.min(1, (3 * sample) / PEAK))),
  ),
  'Hum 25 dB down': quiet((samples) => whistle(samples, 60, -25)),
  'Crudely resampled from 8 kHz': crudelyResampled(8000),
  'Crudely resampled from 11.025 kHz': crudelyResampled(11_025),
  ...Object.fromEntries(
    Object.entries({ ...CHANNELS, ...PATHS }).filter(([, { sender, locations }]) => !sender && !locations),
  ),
};

export function recorded(samples: Float32Array, { ebN0, path, recorder }: Channel, dice: Dice): Float32Array {
  const heard = hiss(path?.(samples, dice) ?? samples, ebN0, dice);
  return recorder?.(heard) ?? heard;
}
