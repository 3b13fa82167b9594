// The requirements on the pauses, the attention signal and the message.
import { ATTENTION_SECONDS } from '../../modem/encoder.js';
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
  PAUSE_TOLERANCE_SECONDS,
  speedOf,
  TONE_TOLERANCE_HZ,
  TONE_TOLERANCE_SECONDS,
} from '../../modem/limits.js';
import { ATTENTION_HZ, PAUSE_SECONDS, RESET_SECONDS } from '../../modem/signal.js';
import { parseHeader } from '../../same/header.js';
import type { AnalyzedTransmission } from '../transmission-analyzer.js';
import { type Check, doubtOf, NOISY, type Outcome, outcomeOf, together, unknown } from './check.js';
import { BAND_HZ, type TonePurity, type TransmissionSound } from './sound.js';

const SPUR_DB = -40;
const DISTORTION_PERCENT = 5;
/** The most that a smooth stage makes of two tones, if it distorts each alone by no more than that. */
const INTERMODULATION_PERCENT = 22;
const BALANCE_DB = 1;
const OVERLOADED = 'The recording is clipped at full scale. Record it at a lower level.';

export function pausesCheck(heard: AnalyzedTransmission, kind: 'header' | 'eom'): Check {
  const bursts = burstsOf(heard, kind);
  const pauses = judgePauses(bursts).map((pause) => outcomeOf(pause, 's', 2, doubtOf(bursts)));
  return {
    id: `${kind}-pauses`,
    name: kind === 'eom' ? 'EOM pauses' : 'Header pauses',
    limit: `${PAUSE_SECONDS} s ±${PAUSE_TOLERANCE_SECONDS}*`,
    paragraph: '11.31(c)',
    ...(pauses.length > 0 ? together(pauses) : unknown('not three bursts')),
  };
}

/** The pause after the last header burst, or ahead of the first EOM burst. */
export function silenceCheck(heard: AnalyzedTransmission, sound: TransmissionSound, kind: 'header' | 'eom'): Check {
  const least = PAUSE_SECONDS - PAUSE_TOLERANCE_SECONDS;
  const silence = sound.silenceBeside(kind);
  const reading = silence && (isClear(heard.bursts) ? silence : { ...silence, high: Infinity });
  return {
    ...(kind === 'eom'
      ? { id: 'pause-before-eom', name: 'Pause before EOM' }
      : { id: 'pause-after-header', name: 'Pause after header' }),
    limit: `${PAUSE_SECONDS} s or more (${least}*)`,
    paragraph: '11.31(c)',
    ...(reading ? outcomeOf(judge(reading, least, Infinity), 's', 2, doubtOf(heard.bursts)) : unknown('not measured')),
  };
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

function purityChecks(sound: TransmissionSound): Check[] {
  const purity = sound.purity();
  const balance = purity && balanceOutcome(purity);
  const distortion = purity && distortionOutcome(purity, sound.isOverloaded);
  const tooShort = unknown('too short to measure');
  return [
    {
      id: 'attention-balance',
      name: 'Attention balance',
      limit: `within ${BALANCE_DB} dB`,
      paragraph: '11.51(f)',
      ...(balance ?? tooShort),
    },
    {
      id: 'attention-distortion',
      name: 'Attention distortion',
      limit: `${DISTORTION_PERCENT}% THD or less`,
      paragraph: '11.32(a)(9)(ii)',
      ...(distortion ?? tooShort),
    },
  ];
}

export function attentionChecks(heard: AnalyzedTransmission, sound: TransmissionSound): Check[] {
  const { attention } = heard;
  const presence = {
    id: 'attention',
    name: 'Attention signal',
    limit: 'ahead of a message',
    paragraph: '11.31(a), 11.51(a)',
    ...attentionPresence(heard, sound),
  };
  if (!attention) return [presence];
  const { kind } = attention;
  const headers = burstsOf(heard, 'header');
  const judged = judgeToneHz(attention, headers);
  const tones = ATTENTION_HZ[kind].map((hz, i): Check => ({
    id: `attention-${hz}`,
    name: `Attention ${hz} Hz`,
    limit: `${hz} ±${TONE_TOLERANCE_HZ[kind]} Hz${kind === 'nws' ? '*' : ''}`,
    paragraph: kind === 'nws' ? 'none' : '11.32(a)(9)(i)',
    ...(judged[i]
      ? outcomeOf(judged[i], 'Hz', 2, "The tone wavers, or the recording's clock may be off.")
      : unknown('too short to measure')),
  }));
  const length = {
    id: 'attention-length',
    name: 'Attention length',
    limit: `${ATTENTION_SECONDS.min} to ${ATTENTION_SECONDS.max} s ±${TONE_TOLERANCE_SECONDS}*`,
    paragraph: '11.31(a)(2)',
    ...outcomeOf(
      judgeToneSeconds(attention, headers),
      's',
      2,
      attention.isCutOff ? 'The recording ends during it.' : doubtOf(headers),
    ),
  };
  return [presence, ...tones, ...(kind === 'two-tone' ? purityChecks(sound) : []), length];
}

export function messageCheck(heard: AnalyzedTransmission): Check {
  const length = judgeMessageSeconds(heard);
  const isSilent = length?.result === 'pass' && !heard.voice && !heard.attention;
  return {
    id: 'message-length',
    name: 'Message length',
    limit: `${RESET_SECONDS} s, except an EAN`,
    paragraph: '11.33(a)(9)',
    ...(length
      ? outcomeOf(length, 's', 1, 'The excess may be pauses, or a tone that was missed.')
      : unknown(heard.header ? 'no EOM' : 'no header')),
    ...(isSilent && { measured: 'none heard' }),
  };
}

function spurOutcome(sound: TransmissionSound, rate: number): Outcome {
  const spur = sound.spur();
  if (!spur) return unknown('not measured');
  const cause = spur.isSteady
    ? 'A steady tone is over the limit, in the pauses too. If a recording with the encoder off lacks it, the encoder fails.'
    : "It may be noise, hum, or the work of a codec or resampler. Record the encoder's output directly.";
  const doubt = sound.isOverloaded ? OVERLOADED : cause;
  const outcome = outcomeOf(judge(spur, -Infinity, SPUR_DB), 'dB', 1, doubt);
  const measured = `${outcome.measured} at ${spur.hz.toFixed(0)} Hz`;
  // Below this rate not even the mark tone's third harmonic can be recorded.
  if (outcome.result !== 'pass' || rate > 6 * NOMINAL.markHz) return { ...outcome, measured };
  return { ...outcome, ...unknown(measured, `The recording holds nothing above ${rate / 2} Hz.`) };
}

export function spurCheck(sound: TransmissionSound, rate: number): Check {
  const name = `Outside ${BAND_HZ.min}-${BAND_HZ.max} Hz`;
  return {
    id: 'out-of-band',
    name,
    limit: `${SPUR_DB} dB or less`,
    paragraph: '11.32(a)(8)',
    ...spurOutcome(sound, rate),
  };
}
