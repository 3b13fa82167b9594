// The `inputs`, `output` and `devices` keys of station.yaml.
import { z } from 'zod';
import {
  BACKENDS,
  type DeviceSettings,
  type InputSource,
  type OutputSettings,
  type AudioOrigin,
} from '../devices/ports.js';
import { ATTENTION_SECONDS, DEFAULT_LEVEL_DBFS, MIN_LEVEL_DBFS } from '../modem/encoder.js';
import { MAX_RATE, MIN_RATE } from '../modem/signal.js';
import { callSign } from '../same/call-sign.js';
import { UsageError } from '../same/errors.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { AttentionKind } from '../same/validation.js';
import {
  commandLine,
  count,
  durationWithin,
  flag,
  list,
  oneOf,
  parsedBy,
  refusal,
  section,
  soundFile,
  sourceName,
  switchIn,
  text,
  url,
} from './fields.js';

const MAX_INPUTS = 64;
const MAX_SENDERS = 16;
const DEFAULT_DELAY_MS = 200;
/** A stream and a command are paced by timers, which are less even than a card. Seconds of buffers surround them anyway. */
const STREAM_DELAY_MS = 1000;

export interface InputConfig {
  name: string;
  source: InputSource;
  /** Silence for this long raises an alarm. */
  silenceMs: number;
  /** An assigned source, which owes us a test each week. */
  monitored: boolean;
  /** A receiver tuned to a station that ought to relay. Nothing is relayed from it. */
  airMonitor: boolean;
  /** The stations that it should be tuned to. */
  senders?: string[];
}

/** How our alerts sound. `before` and `after` are audio files. */
export interface AirSettings {
  levelDbfs: number;
  attention: AttentionKind;
  attentionSeconds: number;
  /** Silent program for this long raises an alarm. */
  deadAirMs: number;
  before?: string;
  after?: string;
}

export const DEFAULT_AIR: AirSettings = {
  levelDbfs: DEFAULT_LEVEL_DBFS,
  attention: 'two-tone',
  attentionSeconds: ATTENTION_SECONDS.min,
  deadAirMs: 30 * SECOND_MS,
};

const rate = count(MIN_RATE, MAX_RATE);

const streamUrl = url(['http:', 'https:'], 'https://example.org/stream');

function looksLikeUrl(value: unknown): boolean {
  return typeof value === 'string' && value.includes('://');
}

export const callSigns = list(
  parsedBy(callSign).refine(
    (id) => switchIn(id) === undefined,
    'takes a call sign, such as KYYY/AM, and not true or false.',
  ),
  1,
  MAX_SENDERS,
);

export const roleKeys = { monitored: flag.optional(), air_monitor: flag.default(false), sender: callSigns.optional() };

/** An air monitor owes no weekly test unless it is asked to. */
export function roleOf(
  typed: z.output<z.ZodObject<typeof roleKeys>>,
): Pick<InputConfig, 'monitored' | 'airMonitor' | 'senders'> {
  return { monitored: typed.monitored ?? !typed.air_monitor, airMonitor: typed.air_monitor, senders: typed.sender };
}

const input = section({
  name: sourceName,
  device: text.optional(),
  channel: count(1, 64).optional(),
  command: commandLine.optional(),
  url: streamUrl.optional(),
  rate: rate.optional(),
  silence: durationWithin(SECOND_MS, 30 * DAY_MS).default(2 * MINUTE_MS),
  ...roleKeys,
}).transform(({ name, device, channel, command, url, rate, silence, ...role }, context): InputConfig => {
  const refuse = refusal(context);
  const common = { name, silenceMs: silence, ...roleOf(role) };
  if (url) {
    if (device ?? command) {
      return refuse('an input has one of a device, a command and a url. Take the others out.', 'url');
    }
    if (channel) return refuse("a stream's channels are mixed into one. Take this out.", 'channel');
    return rate ? refuse('a stream tells its own rate. Take this out.', 'rate') : { ...common, source: { url } };
  }
  if (looksLikeUrl(device)) return refuse('is for a sound card. Write a stream as url.', 'device');
  if (command) {
    if (device) return refuse('an input has a device or a command, not both. Take one out.', 'command');
    if (channel) return refuse('a command gives one channel. Take this out.', 'channel');
    return rate
      ? { ...common, source: { command, rate } }
      : refuse("is missing. Add the rate of the command's samples, such as 22050.", 'rate');
  }
  if (!device) {
    return refuse(`"${name}" needs a device or a command, or a stream's url. "endec devices" lists the devices.`);
  }
  return rate
    ? refuse('is only for a command. Sound cards run at devices.rate.', 'rate')
    : { ...common, source: { device, channel: channel ?? 1 } };
});

export const inputs = list(input, 0, MAX_INPUTS).default([]);

const level = parsedBy((typed) => {
  const plain = typed.replace(/[−–]/, '-').replace(/\s/g, '');
  const dbfs = Number(/^(-?\d+(\.\d+)?)(db|dbfs)?$/i.exec(plain)?.[1]);
  if (!(dbfs >= MIN_LEVEL_DBFS && dbfs <= 0)) {
    throw new UsageError(`"${typed}" is not valid. Give the peak in dBFS, from ${MIN_LEVEL_DBFS} to 0.`);
  }
  return dbfs;
});

/** A device's name or a URL may be given alone. */
const program = z
  .preprocess(
    (value): unknown => (typeof value === 'string' ? { [looksLikeUrl(value) ? 'url' : 'device']: value } : value),
    section({ device: text.optional(), url: streamUrl.optional() }),
  )
  .transform(({ device, url }, context): AudioOrigin => {
    if (url && !device) return { url };
    return device && !url ? { device } : refusal(context)('needs either a device or a url. Give one of them.');
  });

export const output = section({
  device: text.optional(),
  command: commandLine.optional(),
  program: program.optional(),
  // As the first release spelled it.
  programme: program.optional(),
  delay: durationWithin(20, 5 * SECOND_MS).optional(),
  level: level.default(DEFAULT_AIR.levelDbfs),
  attention: oneOf(['two-tone', 'nws']).default(DEFAULT_AIR.attention),
  attention_length: durationWithin(ATTENTION_SECONDS.min * SECOND_MS, ATTENTION_SECONDS.max * SECOND_MS).default(
    DEFAULT_AIR.attentionSeconds * SECOND_MS,
  ),
  dead_air: durationWithin(SECOND_MS, DAY_MS).default(DEFAULT_AIR.deadAirMs),
  before: soundFile.optional(),
  after: soundFile.optional(),
}).transform((typed, context): { output: OutputSettings; air: AirSettings } => {
  const { device, command, programme, program = programme, delay, level, attention_length, dead_air, ...air } = typed;
  const refuse = refusal(context);
  if (programme && typed.program) return refuse('is another spelling of program. Take one out.', 'programme');
  if (device && command) return refuse('an output has a device or a command, not both. Take one out.', 'command');
  if (looksLikeUrl(device)) {
    return refuse('is for a sound card. To feed a stream, give an encoder as command.', 'device');
  }
  const target = command ? { command } : device && { device };
  if (!target) return refuse('is missing. Add it, or a command that takes the audio.', 'device');
  const isStreamed = command !== undefined || (program !== undefined && 'url' in program);
  const delayMs = delay ?? (isStreamed ? STREAM_DELAY_MS : DEFAULT_DELAY_MS);
  return {
    output: { ...target, ...(program && { program: { ...program, delayMs } }) },
    air: { ...air, levelDbfs: level, attentionSeconds: attention_length / SECOND_MS, deadAirMs: dead_air },
  };
});

export const DEFAULT_DEVICES: DeviceSettings = { backend: BACKENDS[0], rate: 48_000, bufferFrames: 960 };

export const devices = section({
  backend: oneOf(BACKENDS).default(DEFAULT_DEVICES.backend),
  rate: rate.default(DEFAULT_DEVICES.rate),
  buffer: count(64, 16_384).default(DEFAULT_DEVICES.bufferFrames),
})
  .transform(({ buffer, ...rest }, context): DeviceSettings => {
    // With longer buffers a working card would be taken for hung.
    const most = Math.floor(rest.rate / 8);
    const tooLong = `is over an eighth of a second. Use at most ${most} at this rate.`;
    if (buffer > most) return refusal(context)(tooLong, 'buffer');
    return { ...rest, bufferFrames: buffer };
  })
  .prefault({});
