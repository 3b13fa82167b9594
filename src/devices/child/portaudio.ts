// PortAudio through naudiodon's native binding. Its JavaScript wrapper would take over SIGSEGV and hide overflows.
import { createRequire } from 'node:module';
import { type Driver, type StreamFormat, UNSEEN_LATENCY_SECONDS } from './driver.js';

interface PortAudioDevice {
  id: number;
  name: string;
  maxInputChannels: number;
  maxOutputChannels: number;
}

interface PortAudioStream {
  start(): void;
  read(bytes: number): Promise<{ buf?: Buffer; err?: string; finished?: boolean }>;
  write(bytes: Buffer): Promise<string | undefined>;
}

interface PortAudioBinding {
  getDevices(): PortAudioDevice[];
  create(options: Partial<Record<'inOptions' | 'outOptions', object>>): PortAudioStream;
}

const INPUT_QUEUE_BLOCKS = 100;
const OUTPUT_QUEUE_BLOCKS = 2;
const DEVICE_BLOCKS = 2;
/** ALSA's converters and sound servers claim at least this many channels, whatever lies behind them. */
const CLAIMED_CHANNELS = 32;
/** PortAudio opens every card to list it, so a card can seem missing while another of our processes is starting. */
const LOOKS = 3;
const LOOK_PAUSE_MS = 100;

function binding(): PortAudioBinding {
  try {
    return createRequire(import.meta.url)('naudiodon/build/Release/naudiodon.node') as PortAudioBinding;
  } catch (error) {
    throw new Error(
      `sound cards need the naudiodon package, which did not load (${(error as Error).message.split('\n')[0]}). ` +
        'Install a C++ compiler, make and Python (Debian: apt install build-essential python3 libasound2), then install soft-endec again. ' +
        'On Linux you can instead install alsa-utils and choose the alsa backend.',
      { cause: error },
    );
  }
}

/** By its exact name, or by that name less its "(hw:1,0)", whose number can change at any boot, if only one card has it. */
export function chooseDevice<T extends { name: string }>(devices: T[], name: string): T | undefined {
  const alike = devices.filter((device) => device.name.replace(/ \(hw:\d+,\d+\)$/, '') === name);
  return devices.find((device) => device.name === name) ?? (alike.length === 1 ? alike[0] : undefined);
}

function find(name: string, direction: 'maxInputChannels' | 'maxOutputChannels'): PortAudioDevice {
  for (let look = 1; ; look++) {
    const devices = binding()
      .getDevices()
      .filter((device) => device[direction] > 0);
    const found = chooseDevice(devices, name);
    if (found) return found;
    if (look === LOOKS) {
      const kind = direction === 'maxInputChannels' ? 'inputs' : 'outputs';
      const free = devices.map((device) => device.name).join(', ') || 'none';
      throw new Error(`not found, or in use by another program. Free ${kind}: ${free}`);
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * LOOK_PAUSE_MS);
  }
}

function open(
  side: 'inOptions' | 'outOptions',
  device: PortAudioDevice,
  format: StreamFormat,
  channelCount: number,
  maxQueue: number,
): PortAudioStream {
  // Despite its name, closeOnError only makes the binding return overflows instead of printing them.
  const fixed = { sampleFormat: 16, closeOnError: true };
  const stream = binding().create({
    [side]: {
      ...fixed,
      deviceId: device.id,
      sampleRate: format.rate,
      framesPerBuffer: format.blockFrames,
      channelCount,
      maxQueue,
    },
  });
  stream.start();
  return stream;
}

export const portaudio: Driver = {
  check: () => void binding(),

  list: () =>
    binding()
      .getDevices()
      .map((device) => ({ name: device.name, inputs: device.maxInputChannels, outputs: device.maxOutputChannels })),

  record(format, wanted) {
    const device = find(format.device, 'maxInputChannels');
    const channels = Math.min(wanted, device.maxInputChannels);
    const stream = open('inOptions', device, format, channels, INPUT_QUEUE_BLOCKS);
    async function* blocks(): AsyncIterable<Int16Array | 'lost'> {
      for (;;) {
        const { buf, finished } = await stream.read(2 * channels * format.blockFrames);
        if (finished) return;
        yield buf ? new Int16Array(buf.buffer, buf.byteOffset, buf.length / 2) : 'lost';
      }
    }
    return { channels, blocks: blocks() };
  },

  play(format) {
    const device = find(format.device, 'maxOutputChannels');
    const channels = device.maxOutputChannels < CLAIMED_CHANNELS ? device.maxOutputChannels : 2;
    const stream = open('outOptions', device, format, channels, OUTPUT_QUEUE_BLOCKS);
    // The binding neither copies a block nor keeps it from the collector, so each must stay untouched until it has been played.
    const ring = Array.from({ length: OUTPUT_QUEUE_BLOCKS + 3 }, () => new Int16Array(channels * format.blockFrames));
    let written = 0;
    const usualLatencyFrames = (1 + OUTPUT_QUEUE_BLOCKS + DEVICE_BLOCKS) * format.blockFrames;
    return {
      channels,
      usualLatencyFrames,
      latencyFrames: usualLatencyFrames + Math.round(UNSEEN_LATENCY_SECONDS * format.rate),
      async write(block) {
        const kept = ring[written % ring.length];
        written++;
        kept.set(block);
        await stream.write(Buffer.from(kept.buffer));
      },
    };
  },
};
