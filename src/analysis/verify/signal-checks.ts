// The requirements on the pauses, the attention signal and the message.
import {
  burstsOf,
  isBeyondReach,
  isClear,
  judge,
  judgeMessageSeconds,
  judgePauses,
  judgeToneHz,
  judgeToneSeconds,
  lacksAttention,
  NOMINAL,
  speedOf,
} from '../../modem/limits.js';
import { parseHeader } from '../../same/header.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import { doubtOf, NOISY, type Outcome, outcomeOf, unknown, worstOf } from './check.js';
import { BALANCE_DB, DISTORTION_PERCENT, LEAST_PAUSE_SECONDS, type Outcomes, SPUR_DB } from './requirements.js';
import type { TonePurity, TransmissionSound } from './sound.js';

/** The most that a smooth stage makes of two tones, if it distorts each alone by no more than the limit. */
const INTERMODULATION_PERCENT = 22;
const OVERLOADED = 'The recording is clipped at full scale. Record it at a lower level.';

function pausesOutcome(heard: AnalyzedTransmission, kind: 'header' | 'eom'): Outcome {
  const bursts = burstsOf(heard, kind);
  const pauses = judgePauses(bursts).map((pause) => outcomeOf(pause, 's', 2, doubtOf(bursts)));
  if (pauses.length === 0) return unknown('not three bursts');
  return { ...worstOf(pauses), measured: pauses.map(({ measured }) => measured).join(', ') };
}

/** The pause after the last header burst, or ahead of the first EOM burst. */
function silenceOutcome({ bursts }: AnalyzedTransmission, sound: TransmissionSound, kind: 'header' | 'eom'): Outcome {
  const silence = sound.silenceBeside(kind);
  if (!silence) return unknown('not measured');
  const reading = isClear(bursts) ? silence : { ...silence, high: Infinity };
  return outcomeOf(judge(reading, LEAST_PAUSE_SECONDS, Infinity), 's', 2, doubtOf(bursts));
}

function attentionPresence(heard: AnalyzedTransmission, sound: TransmissionSound): Outcome {
  const { attention, header, eom, voice, bursts } = heard;
  if (attention?.kind === 'two-tone') return { result: 'pass', measured: 'two tones' };
  if (attention) {
    return unknown('1050 Hz', 'Weather Radio sends this tone. An EAS Participant must send the two tones.');
  }
  if (!header || !eom) return unknown('none heard');
  const isLong = lacksAttention(heard);
  if (!voice && !isLong) return { result: 'pass', measured: 'none, and no message' };
  const tones = sound.steadyTones().map((hz) => hz.toFixed(0));
  const measured = tones.length > 0 ? `${tones.join(' and ')} Hz${tones.length === 1 ? ' alone' : ''}` : 'none heard';
  const note = tones.length > 0 ? 'That is what follows the header, in place of 853 and 960 Hz together.' : undefined;
  if (parseHeader(header.header).event === 'RWT') {
    return unknown(measured, note ?? 'A weekly test with no message needs none.');
  }
  const hasMessage = voice && (isLong || sound.hasSoundBetweenBursts);
  if (hasMessage && isClear(bursts) && !isBeyondReach(speedOf(bursts))) return { result: 'fail', measured, note };
  return unknown(measured, note ?? 'There may be no message, or the tone may have been lost on the way.');
}

/** A path is unlikely to undo a fault exactly, so its tilt counts only for tones that are out of balance. */
function balanceOutcome({ balance, tiltDb }: TonePurity): Outcome {
  const asRecorded = judge(balance, -BALANCE_DB, BALANCE_DB);
  const widened = { ...balance, low: balance.low - tiltDb, high: balance.high + tiltDb };
  const judgment = asRecorded.result === 'pass' ? asRecorded : judge(widened, -BALANCE_DB, BALANCE_DB);
  return outcomeOf(judgment, 'dB', 1, 'The audio path may not be flat.');
}

/** Clipping the two tones together makes few harmonics, and many products of one with the other. */
function distortionOutcome({ distortion, intermodulation, isClipped }: TonePurity, isOverloaded: boolean): Outcome {
  const outcome = outcomeOf(judge(distortion, 0, DISTORTION_PERCENT), '%', 1, isOverloaded ? OVERLOADED : NOISY);
  if (outcome.result === 'fail' || intermodulation.low <= DISTORTION_PERCENT) return outcome;
  const measured = `${outcome.measured}, IMD ${intermodulation.value.toFixed(0)}%`;
  if (isClipped) {
    return { ...outcome, result: 'fail', measured, note: 'The tones are clipped together: their peaks are flat.' };
  }
  const note = 'The tones distort each other, which hides their harmonics. Lower the level, or measure each alone.';
  return { ...outcome, result: intermodulation.low > INTERMODULATION_PERCENT ? 'fail' : 'unknown', measured, note };
}

function toneOutcomes(heard: AnalyzedTransmission, sound: TransmissionSound): Outcomes {
  const { attention } = heard;
  if (!attention) return {};
  const headers = burstsOf(heard, 'header');
  const tooShort = unknown('too short to measure');
  const [first = tooShort, second = tooShort] = judgeToneHz(attention, headers).map((tone) =>
    outcomeOf(tone, 'Hz', 2, "The tone wavers, or the recording's clock may be off."),
  );
  const doubt = attention.isCutOff ? 'The recording ends during it.' : doubtOf(headers);
  const length = outcomeOf(judgeToneSeconds(attention, headers), 's', 2, doubt);
  if (attention.kind === 'nws') return { 'attention-1050': first, 'attention-length': length };
  const purity = sound.purity();
  return {
    'attention-853': first,
    'attention-960': second,
    'attention-balance': purity ? balanceOutcome(purity) : tooShort,
    'attention-distortion': purity ? distortionOutcome(purity, sound.isOverloaded) : tooShort,
    'attention-length': length,
  };
}

function messageOutcome(heard: AnalyzedTransmission): Outcome {
  const length = judgeMessageSeconds(heard);
  if (!length) return unknown(heard.header ? 'no EOM' : 'no header');
  const outcome = outcomeOf(length, 's', 1, 'The excess may be pauses, or a tone that was missed.');
  const isSilent = length.result === 'pass' && !heard.voice && !heard.attention;
  return isSilent ? { ...outcome, measured: 'none heard' } : outcome;
}

function spurOutcome(sound: TransmissionSound, rate: number): Outcome {
  const spur = sound.spur();
  if (!spur) return unknown('not measured');
  const cause = spur.isSteady
    ? 'A steady tone is over the limit, in the pauses too. Record again with the encoder off: if the tone is gone, the encoder fails.'
    : "It may be noise, hum, or the work of a codec or resampler. Record the encoder's output directly.";
  const doubt = sound.isOverloaded ? OVERLOADED : cause;
  const outcome = outcomeOf(judge(spur, -Infinity, SPUR_DB), 'dB', 1, doubt);
  const measured = `${outcome.measured} at ${spur.hz.toFixed(0)} Hz`;
  // Below this rate not even the mark tone's third harmonic can be recorded.
  if (outcome.result !== 'pass' || rate > 6 * NOMINAL.markHz) return { ...outcome, measured };
  return { ...outcome, ...unknown(measured, `The recording holds nothing above ${rate / 2} Hz.`) };
}

export function signalOutcomes(heard: AnalyzedTransmission, sound: TransmissionSound, rate: number): Outcomes {
  return {
    'header-pauses': pausesOutcome(heard, 'header'),
    'pause-after-header': silenceOutcome(heard, sound, 'header'),
    attention: attentionPresence(heard, sound),
    ...toneOutcomes(heard, sound),
    'message-length': messageOutcome(heard),
    'pause-before-eom': silenceOutcome(heard, sound, 'eom'),
    'eom-pauses': pausesOutcome(heard, 'eom'),
    'out-of-band': spurOutcome(sound, rate),
  };
}
