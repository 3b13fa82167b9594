// Reads one burst from its soft bits: its kind and text, where it starts and ends, and its measurements.
import type { BurstEvent } from '../events.js';
import { BAUD, EOM_TEXT, PREAMBLE_BYTES } from '../signal.js';
import type { TextStart, SoftBits } from './back-end.js';
import { characters, headerIn, preambleSign } from './framing.js';
import { SignalPresence } from './presence.js';
import { decibels, INNER_RATE, rounded, secondsAt } from './units.js';

const SNR_BANDWIDTH_HZ = 3000;
const MAX_SNR_DB = 60;

export interface SoftBurst {
  /** What is reported. Its text has `?` for a character that cannot be printed. */
  event: BurstEvent;
  /** The hard decisions. */
  text: string;
  /** Soft bits from the first of the text to the end of the signal, and their sizes without noise. */
  llr: Float32Array;
  strength: Float32Array;
}

/** Positions are in samples. */
export interface BurstReading {
  start: number;
  end: number;
  /** The text has come to its proper end, at this position. */
  textEnd?: number;
  /** Where a header of the usual form would end, by its `+`. */
  dueEnd?: number;
  /** Absent when the signal is not SAME, or too damaged to tell. */
  burst?: SoftBurst;
}

function measure({
  power: { mark, space, noise },
  step,
  hz,
}: SoftBits): Omit<BurstEvent, 'type' | 'kind' | 'text' | 'at' | 'seconds' | 'preambleBytes'> {
  const power = (mark + space) / 2;
  return {
    levelDbfs: rounded(decibels(power), 1),
    snrDb: rounded(Math.min(MAX_SNR_DB, decibels((power / noise) * (BAUD / SNR_BANDWIDTH_HZ))), 1),
    baud: rounded(INNER_RATE / step, 2),
    markHz: rounded(hz.mark, 1),
    spaceHz: rounded(hz.space, 1),
    twistDb: rounded(decibels(mark / space), 1),
  };
}

/** The whole bytes before the text that best pass for preamble. */
function countPreamble({ llr }: SoftBits, presence: SignalPresence, textStart: number): number {
  let bytes = 0;
  let score = 0;
  let best = 0;
  for (let start = textStart - 8; start > -4; start -= 8) {
    let wrong = 0;
    for (let i = Math.max(0, -start); i < 8; i++) if (llr[start + i] * preambleSign(i) <= 0) wrong++;
    const count = (textStart - start) / 8;
    const credit = count > PREAMBLE_BYTES ? 0.5 : 2.5;
    score += presence.isSilent(start) ? -1.5 : Math.max(-1.5, credit - wrong);
    if (score > best) {
      bytes = count;
      best = score;
    }
  }
  return bytes;
}

/** The soft bits from the start of the text to the last byte that has any signal. */
function textBits(
  { llr, strength }: SoftBits,
  presence: SignalPresence,
  start: number,
): Pick<SoftBurst, 'llr' | 'strength'> & { heard: string } {
  let end = start + 8 * Math.floor((llr.length - start + 1) / 8);
  while (end > start && presence.isSilent(end - 8)) end -= 8;
  const bits = { llr: llr.slice(start, end), strength: strength.slice(start, end) };
  return { ...bits, heard: characters(bits.llr) };
}

function readFrame(bits: SoftBits, presence: SignalPresence, { kind, start }: TextStart): BurstReading {
  const position = (bit: number): number => bits.start + bit * bits.step;
  const { heard, ...soft } = textBits(bits, presence, start);
  const { text, complete } =
    kind === 'header' ? headerIn(heard) : { text: heard.slice(0, EOM_TEXT.length), complete: true };
  const preambleBytes = countPreamble(bits, presence, start);
  const first = start - 8 * preambleBytes;
  const last = start + 8 * text.length;
  const from = position(presence.reachBack(first));
  const to = position(complete ? presence.reachOn(last) : Math.max(start, presence.lastFit()));
  const event: BurstEvent = {
    type: 'burst',
    kind,
    text: text.replace(/[^ -~]/g, '?'),
    at: secondsAt(position(first)),
    seconds: secondsAt((complete ? position(last) : to) - position(first)),
    ...measure(bits),
    preambleBytes,
  };
  const plus = text.search(/\+\d{4}-/);
  const dueEnd = plus < 0 ? undefined : position(start + 8 * (plus + '+TTTT-JJJHHMM-LLLLLLLL-'.length));
  return {
    start: from,
    end: to,
    textEnd: complete ? position(last) : undefined,
    dueEnd,
    burst: { event, text, ...soft },
  };
}

/** Undefined when there is no data signal at all. */
export function readBurst(bits: SoftBits): BurstReading | undefined {
  const presence = new SignalPresence(bits);
  if (bits.frame) return readFrame(bits, presence, bits.frame);
  const run = presence.plainData();
  return run && { start: bits.start + run.from * bits.step, end: bits.start + run.to * bits.step };
}
