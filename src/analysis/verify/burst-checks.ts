// The requirements that every burst must meet by itself, the EOMs as well as the headers.
import type { BurstEvent } from '../../modem/events.js';
import {
  burstsOf,
  type HeardTransmission,
  isClear,
  judgeEachKeying,
  judgePreambles,
  measuredBursts,
  NOMINAL,
  SPEED_TOLERANCE,
  speedOf,
  startsLate,
} from '../../modem/limits.js';
import { EOM_TEXT, PREAMBLE_BYTE, PREAMBLE_BYTES } from '../../modem/signal.js';
import { type Check, doubtOf, type Outcome, outcomeOf, unknown, worstOf } from './check.js';
import type { SentBytes } from './sent-bytes.js';

const KEYING = [
  ['bit-rate', 'Bit rate', 'baud', 'bit/s', 2],
  ['mark', 'Mark tone', 'markHz', 'Hz', 1],
  ['space', 'Space tone', 'spaceHz', 'Hz', 1],
] as const;
const KINDS = { header: 'header', eom: 'EOM' };
/** Encoders in service end a burst with a few bytes that are no text, and decoders ignore them. */
const MOST_STRAY_BYTES = 4;
const TEXT_CHARACTER = /[!-*,-~]/;
/** As many as fit in the table. */
const SHOWN_CHARACTERS = 8;

export type BytesOf = (burst: BurstEvent) => SentBytes;

const hex = (byte: number): string => `0x${byte.toString(16).toUpperCase().padStart(2, '0')}`;

/** The worst of one outcome for each of `bursts`. Unless all are alike, it names the bursts that it is about. */
function ofWorstBursts(bursts: BurstEvent[], outcomes: Outcome[]): Outcome {
  const worst = worstOf(outcomes);
  if (worst.result === 'pass') return outcomes.find(({ note }) => note) ?? worst;
  const isAlike = ({ result, measured, value = NaN }: Outcome): boolean =>
    result === worst.result &&
    (measured === worst.measured || Math.abs(value / (worst.value ?? NaN) - 1) < SPEED_TOLERANCE / 2);
  if (outcomes.every(isAlike)) return worst;
  const places = Object.entries(KINDS).flatMap(([kind, name]) => {
    const own = outcomes.filter((_, i) => bursts[i].kind === kind);
    if (own.length > 1 && own.every(isAlike)) return `${own[0].measured} in the ${name}s`;
    return own.flatMap(({ result, measured }, i) => (result === worst.result ? `${measured} in ${name} ${i + 1}` : []));
  });
  const others = places.length > 1 ? `Also ${places.slice(1).join(', ')}.` : '';
  return { ...worst, measured: places[0], note: [others, worst.note].filter(Boolean).join(' ') || undefined };
}

/** `judged` gives an outcome for each burst of a series. */
function overBursts(heard: HeardTransmission, judged: (series: BurstEvent[]) => Outcome[]): Outcome {
  const series = [burstsOf(heard, 'header'), burstsOf(heard, 'eom')].filter(({ length }) => length > 0);
  return ofWorstBursts(series.flat(), series.flatMap(judged));
}

function keyingChecks(heard: HeardTransmission): Check[] {
  const headers = burstsOf(heard, 'header');
  const checks = KEYING.map(([id, name, field, unit, decimals]): Check => ({
    id,
    name,
    limit: `${NOMINAL[field].toFixed(decimals)} ±${100 * SPEED_TOLERANCE}%*`,
    paragraph: '11.31(a)(1)',
    ...overBursts(heard, (series) =>
      judgeEachKeying(series, field, headers).map((each) => outcomeOf(each, unit, decimals, doubtOf(series))),
    ),
  }));
  if (checks.every(({ result }) => result === 'fail') && speedOf(measuredBursts(heard))) {
    checks[0].note = "The tones are off by as much, so a clock is wrong. Make sure that it is not the recorder's.";
  }
  return checks;
}

function wrongBytes({ before }: SentBytes): number[] {
  return before.bytes.slice(0, PREAMBLE_BYTES).filter((byte) => byte !== PREAMBLE_BYTE);
}

/** The receiver counts bytes that are nearly right, so their values are looked at here. */
function preambleOutcomes(series: BurstEvent[], headers: BurstEvent[], bytesOf: BytesOf): Outcome[] {
  return judgePreambles(series, headers).map((count, i): Outcome => {
    const doubt = startsLate(series[i])
      ? 'The recording may have started late.'
      : 'Noise, a squelch or a splice may have changed it.';
    const outcome = outcomeOf(count, 'bytes', 0, doubt);
    if (count.result !== 'pass') return outcome;
    const { bytes, isSure } = bytesOf(series[i]).before;
    const wrong = wrongBytes(bytesOf(series[i]));
    if (wrong.length === 0 && bytes.length >= PREAMBLE_BYTES) return outcome;
    const isRepeated =
      wrong.length > 0 &&
      series.length > 1 &&
      series.every((other) => wrongBytes(bytesOf(other)).join() === wrong.join());
    if (!isRepeated || !isSure || !isClear(series)) {
      return unknown(outcome.measured, `Not every byte read as ${hex(PREAMBLE_BYTE)}. ${doubt}`);
    }
    const values = new Set(wrong).size === 1 ? hex(wrong[0]) : 'other values';
    return { result: 'fail', measured: `${wrong.length} of ${values}` };
  });
}

function endingOutcome(burst: BurstEvent, series: BurstEvent[], bytesOf: BytesOf): Outcome {
  const { bytes, isSure } = bytesOf(burst).after;
  const extra = String.fromCharCode(...bytes.map((byte) => byte & 0x7f));
  const isWhole = burst.kind === 'header' || burst.text === EOM_TEXT;
  const isStray = bytes.length <= MOST_STRAY_BYTES && !TEXT_CHARACTER.test(extra);
  if (isWhole && bytes.length === 0) return { result: 'pass', measured: 'nothing extra' };
  if (isWhole && isStray && isSure) {
    const note = 'The rule has no such bytes, but encoders in service send them, and decoders ignore them.';
    return { result: 'pass', measured: `then ${bytes.map(hex).join(' ')}`, note };
  }
  const shown = extra.slice(0, SHOWN_CHARACTERS).replace(/[^ -~]/g, '?');
  const measured = `"${burst.kind === 'eom' ? burst.text : burst.text.slice(-1)}${shown}"`;
  // A splice or the end of the recording can change one burst, but does not change all alike.
  const isAlike = (other: BurstEvent): boolean =>
    other.text === burst.text && bytesOf(other).after.bytes.length === bytes.length;
  const isRepeated = series.length > 1 && series.every(isAlike);
  if (isSure && isClear(series) && isRepeated) return { result: 'fail', measured };
  return unknown(measured, 'It may have been cut short, spliced, misread, or run into an echo.');
}

export function burstChecks(heard: HeardTransmission, bytesOf: BytesOf): Check[] {
  return [
    ...keyingChecks(heard),
    {
      id: 'preamble',
      name: 'Preamble',
      limit: `${PREAMBLE_BYTES} bytes of ${hex(PREAMBLE_BYTE)}`,
      paragraph: '11.31(c)',
      ...overBursts(heard, (series) => preambleOutcomes(series, burstsOf(heard, 'header'), bytesOf)),
    },
    {
      id: 'burst-endings',
      name: 'Burst endings',
      limit: `header or ${EOM_TEXT}, no more*`,
      paragraph: '11.31(c)',
      ...overBursts(heard, (series) => series.map((burst) => endingOutcome(burst, series, bytesOf))),
    },
  ];
}
