// Says in words how a transmission departs from Part 11, and what else would keep a decoder from reading it.
import { counted } from '../same/text.js';
import type { BurstEvent } from './events.js';
import { ATTENTION_SECONDS } from './encoder.js';
import {
  burstsOf,
  type HeardTransmission,
  isBeyondReach,
  judgeKeying,
  type Judgment,
  judgeMessageSeconds,
  judgePauses,
  judgePreambles,
  judgeToneHz,
  judgeToneSeconds,
  lacksAttention,
  measuredBursts,
  type MeasuredTone,
  medianOf,
  NOMINAL,
  speedOf,
} from './limits.js';
import { ATTENTION_HZ, BURSTS, PAUSE_SECONDS, PREAMBLE_BYTES, RESET_SECONDS, WEAK_SNR_DB } from './signal.js';

const TWIST_TOLERANCE_DB = 4;

function fails({ result }: Judgment): boolean {
  return result === 'fail';
}

function percent(ratio: number, above: string, below: string): string {
  return `${(100 * Math.abs(ratio - 1)).toFixed(1)}% ${ratio > 1 ? above : below}`;
}

/** The places, counted from 0, at which a burst differs from the header that was reported. */
export function disagreements(burst: BurstEvent, header: string): number[] {
  const places = Array.from({ length: Math.max(burst.text.length, header.length) }, (_, i) => i);
  return places.filter((i) => burst.text[i] !== header[i]);
}

function* countFindings({ length }: BurstEvent[], name: string): Generator<string, void, void> {
  const verb = length === 1 ? 'was' : 'were';
  if (length < BURSTS) yield `Only ${length} of the ${BURSTS} ${name} bursts ${verb} heard (§11.31(c)).`;
}

function* headerFindings({ header }: HeardTransmission, bursts: BurstEvent[]): Generator<string, void, void> {
  if (!header) return yield 'No header was read.';
  yield* countFindings(bursts, 'header');
  const places = new Set(bursts.flatMap((burst) => disagreements(burst, header.header))).size;
  if (places > 0 && bursts.length > 1) {
    yield `The header bursts disagree on ${counted(places, 'character')}.`;
  }
}

function* signalFindings(bursts: BurstEvent[]): Generator<string, void, void> {
  if (bursts.length === 0) return;
  const speed = speedOf(bursts);
  if (speed !== undefined && fails(judgeKeying(bursts, 'baud'))) {
    const error = percent(speed, 'fast', 'slow');
    yield `Bit rate and tones are all ${error}: the clock of the encoder or of the recording is off (§11.31(a)(1)).`;
    if (isBeyondReach(speed)) return;
  } else {
    const measures = [
      ['bit rate', 'baud', 'baud'],
      ['mark tone', 'markHz', 'Hz'],
      ['space tone', 'spaceHz', 'Hz'],
    ] as const;
    for (const [name, field, unit] of measures) {
      const { value, result } = judgeKeying(bursts, field);
      const nominal = NOMINAL[field];
      if (result === 'fail') {
        const error = percent(value / nominal, 'above', 'below');
        yield `The ${name} is ${value.toFixed(1)} ${unit}, ${error} ${nominal.toFixed(1)} (§11.31(a)(1)).`;
      }
    }
  }
  const twistDb = medianOf(bursts, 'twistDb');
  if (Math.abs(twistDb) > TWIST_TOLERANCE_DB) {
    const twist = `${Math.abs(twistDb).toFixed(0)} dB ${twistDb > 0 ? 'louder' : 'weaker'}`;
    yield `The mark tone is ${twist} than the space tone: the audio path is not flat.`;
  }
  const snrDb = medianOf(bursts, 'snrDb');
  if (snrDb < WEAK_SNR_DB) {
    return yield `The signal is weak or distorted: SNR ${snrDb.toFixed(0)} dB, where bursts need about ${WEAK_SNR_DB} dB to match reliably.`;
  }
  const preambles = judgePreambles(bursts);
  if (preambles.some(fails)) {
    const counts = preambles.map(({ value }) => value);
    const told = new Set(counts).size === 1 ? `preamble has ${counts[0]}` : `preambles have ${counts.join(', ')}`;
    yield `The ${told} bytes, not ${PREAMBLE_BYTES} (§11.31(c)).`;
  }
}

function* pauseFindings(bursts: BurstEvent[], name: string): Generator<string, void, void> {
  const pauses = judgePauses(bursts);
  if (pauses.some(fails)) {
    const lengths = pauses.map(({ value }) => value.toFixed(2)).join(' and ');
    yield `The pauses between the ${name} bursts last ${lengths} s, not ${PAUSE_SECONDS} s (§11.31(c)).`;
  }
}

function* attentionFindings(tone: MeasuredTone, bursts: BurstEvent[]): Generator<string, void, void> {
  const { kind, seconds } = tone;
  const { min, max } = ATTENTION_SECONDS;
  if (fails(judgeToneSeconds(tone, bursts))) {
    const fault = seconds < min ? 'too short' : 'too long';
    yield `The attention signal is ${fault}: ${seconds.toFixed(1)} s, not ${min} to ${max} s (§11.31(a)(2)).`;
  }
  const tones = judgeToneHz(tone, bursts);
  if (tones.some(fails)) {
    const rule = kind === 'two-tone' ? ' (§11.32(a)(9))' : '';
    const heard = tones.map(({ value }) => value.toFixed(1)).join(' and ');
    const nominal = ATTENTION_HZ[kind].join(' and ');
    yield `The attention signal is off frequency: ${heard} Hz, not ${nominal}${rule}.`;
  }
}

function* messageFindings(heard: HeardTransmission): Generator<string, void, void> {
  const message = judgeMessageSeconds(heard);
  if (!message) return;
  const seconds = message.value.toFixed(0);
  if (lacksAttention(heard)) {
    yield `No attention signal was heard in the ${seconds} s between header and EOM; a message needs one (§11.51(a)).`;
  }
  if (fails(message)) {
    yield `The message lasts ${seconds} s; a decoder may cut it off after ${RESET_SECONDS} s (§11.33(a)(9)).`;
  }
}

export function findingsOf(heard: HeardTransmission): string[] {
  const headerBursts = burstsOf(heard, 'header');
  const eomBursts = burstsOf(heard, 'eom');
  return [
    ...headerFindings(heard, headerBursts),
    ...signalFindings(measuredBursts(heard)),
    ...pauseFindings(headerBursts, 'header'),
    ...(heard.attention ? attentionFindings(heard.attention, headerBursts) : []),
    ...messageFindings(heard),
    ...pauseFindings(eomBursts, 'EOM'),
    ...(heard.eom ? countFindings(eomBursts, 'EOM') : ['No EOM was heard (§11.31(c)).']),
  ];
}
