// Sends a DMO, and then each tone alone, down a cable from the output to an input, and judges what comes back.
import { concat, peakOf } from '../../audio/pcm.js';
import { burstSamples, encodeAlert, toneSamples } from '../../modem/encoder.js';
import { Receiver } from '../../modem/receiver.js';
import { EOM_TEXT, PAUSE_SECONDS } from '../../modem/signal.js';
import { UsageError } from '../../same/errors.js';
import { buildHeader } from '../../same/originate.js';
import { SECOND_MS } from '../../same/time.js';
import type { Config } from '../../config/config.js';
import { advice, fold } from '../../config/fields.js';
import { withCards } from './calibrate.js';
import { measureTone, type ToneReading } from '../../analysis/distortion.js';
import { alertTones, type AlertTone } from '../../modem/alert-tones.js';

const TONE_SECONDS = 1;
/** Left out at either end of a tone, since a busy machine may have put a gap before it. */
const EDGE_SECONDS = 0.2;
/** §11.32(a)(9)(ii) */
const MOST_DISTORTION = 0.05;
const LOWEST_LEVEL_DBFS = -40;
const CLIPPED = 0.999;

export interface SelftestResult {
  header: string;
  /** Only if the header came back. `delayMs` runs from queueing audio for the output until the input has it. */
  heard?: { delayMs: number; tones: (AlertTone & { reading: ToneReading })[] };
  /** Empty if the test passed. */
  problems: string[];
}

interface LoopbackRecording {
  samples: Float32Array;
  rate: number;
  /** Where in `samples` the audio was queued. */
  sentAtSeconds: number;
  lostSamples: boolean;
}

export function judge(
  header: string,
  tones: AlertTone[],
  { samples, rate, sentAtSeconds, lostSamples }: LoopbackRecording,
): SelftestResult {
  const receiver = new Receiver(rate);
  const events = [...receiver.push(samples), ...receiver.flush()];
  const ours = events.filter((event) => event.type === 'header').find((event) => event.header === header);
  if (!ours) {
    const peakDbfs = 20 * Math.log10(peakOf(samples));
    const found = peakDbfs < LOWEST_LEVEL_DBFS - 20 ? 'was silent' : `peaked at ${peakDbfs.toFixed(1)} dBFS`;
    const problem = `the DMO did not come back, and the input ${found}. Check the cable, the channel and the mixer's levels`;
    return { header, problems: [problem] };
  }

  // The tones follow the last EOM. Counting from there leaves out any gap earlier in the message.
  const lastEom = events.filter((event) => event.type === 'burst').findLast((burst) => burst.kind === 'eom');
  const tonesAt = (lastEom?.at ?? Infinity) + burstSamples(EOM_TEXT, rate, 0).length / rate + PAUSE_SECONDS;
  const measured = lastEom
    ? tones.map((tone, index) => {
        const start = tonesAt + index * TONE_SECONDS;
        const middle = samples.subarray((start + EDGE_SECONDS) * rate, (start + TONE_SECONDS - EDGE_SECONDS) * rate);
        return { ...tone, reading: measureTone(middle, rate, tone.hz) };
      })
    : [];

  const problems = [
    ours.validation !== 'valid' && `the header came back damaged (${ours.validation}). Look for noise or dropouts`,
    !lastEom && 'no EOM came back',
    lostSamples && 'the input lost samples. Raise devices.buffer',
    peakOf(samples) >= CLIPPED && 'the input clips. Lower its gain',
    ours.levelDbfs < LOWEST_LEVEL_DBFS && `the level is under ${LOWEST_LEVEL_DBFS} dBFS. Raise the input's gain`,
    measured.some(({ reading }) => reading.distortion > MOST_DISTORTION) &&
      `distortion is over ${100 * MOST_DISTORTION}%. Look for an overloaded stage, hum or noise`,
  ].filter((problem) => problem !== false);
  return { header, heard: { delayMs: (ours.at - sentAtSeconds) * SECOND_MS, tones: measured }, problems };
}

export async function selftest(config: Config, inputName: string): Promise<SelftestResult> {
  const { station, devices, air, inputs } = config;
  const input = inputs.find(({ name }) => fold(name) === fold(inputName));
  if (!input) {
    const names = inputs.map(({ name }) => name);
    const hint = names.length > 0 ? advice(inputName, names) : 'The station has none.';
    throw new UsageError(`unknown input "${inputName}". ${hint}`);
  }
  const header = buildHeader({
    event: 'DMO',
    locations: station.area.slice(0, 1),
    duration: '15m',
    sender: station.id,
    issued: Date.now(),
  });
  const tones = alertTones(air.levelDbfs);
  const signal = concat([
    encodeAlert(header, { rate: devices.rate, levelDbfs: air.levelDbfs }),
    ...tones.map(({ hz, levelDbfs }) => toneSamples([hz], TONE_SECONDS, devices.rate, levelDbfs)),
    new Float32Array(PAUSE_SECONDS * devices.rate),
  ]);

  const blocks: Float32Array[] = [];
  const capture = { rate: devices.rate, lostSamples: false };
  let capturedMs = 0;
  // When the first sample was captured. No block arrives early, so the earliest estimate is the best.
  let startMs = Infinity;
  function samples(block: Float32Array, rate: number): void {
    blocks.push(block.slice());
    capture.rate = rate;
    capturedMs += (SECOND_MS * block.length) / rate;
    startMs = Math.min(startMs, performance.now() - capturedMs);
  }
  const loopback = { source: input.source, samples, lostSamples: () => (capture.lostSamples = true) };
  const sentMs = await withCards(config, loopback, async (play) => {
    const now = performance.now();
    await play(signal);
    return now;
  });
  return judge(header, tones, { ...capture, samples: concat(blocks), sentAtSeconds: (sentMs - startMs) / SECOND_MS });
}
