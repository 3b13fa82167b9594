// The requirements on what the bursts hold, the EOMs as well as the headers.
import type { BurstEvent } from '../../modem/events.js';
import {
  burstsOf,
  type HeardTransmission,
  isClear,
  judgeEachKeying,
  judgePreambles,
  measuredBursts,
  type NOMINAL,
  SPEED_TOLERANCE,
  speedOf,
  startsLate,
} from '../../modem/limits.js';
import { EOM_TEXT, PREAMBLE_BYTE, PREAMBLE_BYTES } from '../../modem/signal.js';
import { doubtOf, type Outcome, outcomeOf, unknown, worstOf } from './check.js';
import type { Outcomes } from './requirements.js';
import type { SentBytes } from './sent-bytes.js';

const KINDS = { header: 'header', eom: 'EOM' };
/** Encoders in service end a burst with a few bytes that are no text, and decoders ignore them. */
const MOST_STRAY_BYTES = 4;
const TEXT_CHARACTER = /[!-*,-~]/;
/** As many as fit in the table. */
const SHOWN_CHARACTERS = 8;
/** Nothing but the encoder changes a character in a burst this clean. */
const FLAWLESS_SNR_DB = 25;

type BytesOf = (burst: BurstEvent) => SentBytes;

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

function keyingOutcomes(heard: HeardTransmission): Outcomes {
  const headers = burstsOf(heard, 'header');
  const outcomeFor = (field: keyof typeof NOMINAL, unit: string, decimals: number): Outcome =>
    overBursts(heard, (series) =>
      judgeEachKeying(series, field, headers).map((each) => outcomeOf(each, unit, decimals, doubtOf(series))),
    );
  const bitRate = outcomeFor('baud', 'bit/s', 2);
  const mark = outcomeFor('markHz', 'Hz', 1);
  const space = outcomeFor('spaceHz', 'Hz', 1);
  if ([bitRate, mark, space].every(({ result }) => result === 'fail') && speedOf(measuredBursts(heard))) {
    bitRate.note = "The tones are off by as much, so a clock is wrong. Make sure that it is not the recorder's.";
  }
  return { 'bit-rate': bitRate, mark, space };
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

function agreement(bursts: BurstEvent[]): Outcome {
  const versions = new Set(bursts.map(({ text }) => text)).size;
  if (bursts.length < 2) return unknown('nothing to compare');
  if (versions === 1) return { result: 'pass', measured: 'identical' };
  const measured = `${versions} versions`;
  const isFlawless = bursts.every(
    ({ snrDb, text }) => snrDb >= FLAWLESS_SNR_DB && text.length === bursts[0].text.length && !text.includes('?'),
  );
  return isFlawless ? { result: 'fail', measured } : unknown(measured, 'They may have been damaged on the way.');
}

export function burstOutcomes(heard: HeardTransmission, bytesOf: BytesOf): Outcomes {
  const headers = burstsOf(heard, 'header');
  return {
    ...keyingOutcomes(heard),
    preamble: overBursts(heard, (series) => preambleOutcomes(series, headers, bytesOf)),
    'burst-endings': overBursts(heard, (series) => series.map((burst) => endingOutcome(burst, series, bytesOf))),
    'headers-identical': agreement(headers),
  };
}
