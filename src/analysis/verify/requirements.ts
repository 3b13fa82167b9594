// The requirements that `endec verify` checks, in the order of its table. An asterisk marks a tolerance of our own.
import { ATTENTION_SECONDS } from '../../modem/encoder.js';
import {
  NOMINAL,
  PAUSE_TOLERANCE_SECONDS,
  SPEED_TOLERANCE,
  TONE_TOLERANCE_HZ,
  TONE_TOLERANCE_SECONDS,
} from '../../modem/limits.js';
import { BURSTS, EOM_TEXT, PAUSE_SECONDS, PREAMBLE_BYTES, RESET_SECONDS } from '../../modem/signal.js';
import type { Check, Outcome } from './check.js';

export const BAND_HZ = { min: 200, max: 4000 };
export const SPUR_DB = -40;
export const DISTORTION_PERCENT = 5;
export const BALANCE_DB = 1;
export const LEAST_PAUSE_SECONDS = PAUSE_SECONDS - PAUSE_TOLERANCE_SECONDS;

const SPEED = `±${100 * SPEED_TOLERANCE}%*`;
const PAUSE = `${PAUSE_SECONDS} s ±${PAUSE_TOLERANCE_SECONDS}*`;
const SILENCE = `${PAUSE_SECONDS} s or more (${LEAST_PAUSE_SECONDS}*)`;
const TONE_LENGTH = `${ATTENTION_SECONDS.min} to ${ATTENTION_SECONDS.max} s ±${TONE_TOLERANCE_SECONDS}*`;

const REQUIREMENTS = {
  framing: ['Framing', '8 bits, the lowest first', '11.31(a)(1)'],
  'bit-rate': ['Bit rate', `${NOMINAL.baud.toFixed(2)} ${SPEED}`, '11.31(a)(1)'],
  mark: ['Mark tone', `${NOMINAL.markHz.toFixed(1)} ${SPEED}`, '11.31(a)(1)'],
  space: ['Space tone', `${NOMINAL.spaceHz.toFixed(1)} ${SPEED}`, '11.31(a)(1)'],
  preamble: ['Preamble', `${PREAMBLE_BYTES} bytes of 0xAB`, '11.31(c)'],
  'burst-endings': ['Burst endings', `header or ${EOM_TEXT}, no more*`, '11.31(c)'],
  'header-bursts': ['Header bursts', String(BURSTS), '11.31(c)'],
  'headers-identical': ['Headers agree', 'identical', '11.31(c)'],
  'header-pauses': ['Header pauses', PAUSE, '11.31(c)'],
  delimiters: ['Start and end', 'ZCZC, and a final dash', '11.31(c)'],
  originator: ['Originator', 'EAS, CIV, WXR or PEP', '11.31(d)'],
  event: ['Event', 'a listed code', '11.31(e)'],
  locations: ['Locations', '1 to 31 assigned codes', '11.31(c), (f)'],
  duration: ['Valid period', '15 min steps, 30 past 1 h', '11.31(c)'],
  issued: ['Issue time', 'JJJHHMM', '11.31(c)'],
  sender: ['Sender', '8 characters, no - or +', '11.31(b), (c)'],
  'pause-after-header': ['Pause after header', SILENCE, '11.31(c)'],
  attention: ['Attention signal', 'ahead of a message', '11.31(a), 11.51(a)'],
  'attention-853': ['Attention 853 Hz', `853 ±${TONE_TOLERANCE_HZ['two-tone']} Hz`, '11.32(a)(9)(i)'],
  'attention-960': ['Attention 960 Hz', `960 ±${TONE_TOLERANCE_HZ['two-tone']} Hz`, '11.32(a)(9)(i)'],
  'attention-1050': ['Attention 1050 Hz', `1050 ±${TONE_TOLERANCE_HZ.nws} Hz*`, 'none'],
  'attention-balance': ['Attention balance', `within ${BALANCE_DB} dB`, '11.51(f)'],
  'attention-distortion': ['Attention distortion', `${DISTORTION_PERCENT}% THD or less`, '11.32(a)(9)(ii)'],
  'attention-length': ['Attention length', TONE_LENGTH, '11.31(a)(2)'],
  'message-length': ['Message length', `${RESET_SECONDS} s, except an EAN`, '11.33(a)(9)'],
  'pause-before-eom': ['Pause before EOM', SILENCE, '11.31(c)'],
  'eom-bursts': ['EOM bursts', String(BURSTS), '11.31(c)'],
  'eom-pauses': ['EOM pauses', PAUSE, '11.31(c)'],
  'out-of-band': [`Outside ${BAND_HZ.min}-${BAND_HZ.max} Hz`, `${SPUR_DB} dB or less`, '11.32(a)(8)'],
} satisfies Record<string, [name: string, limit: string, paragraph: string]>;

export type RequirementId = keyof typeof REQUIREMENTS;

/** A requirement that does not apply is left out. */
export type Outcomes = Partial<Record<RequirementId, Outcome>>;

export function checksOf(outcomes: Outcomes): Check[] {
  return Object.entries(REQUIREMENTS).flatMap(([id, [name, limit, paragraph]]) => {
    const outcome = outcomes[id as RequirementId];
    return outcome ? { id, name, limit, paragraph, ...outcome } : [];
  });
}
