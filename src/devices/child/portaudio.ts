// PortAudio through naudiodon's native binding. Its JavaScript wrapper would take over SIGSEGV and hide overflows.
//
// A device is opened by its place in a list that leaves out whatever is busy, and that the binding makes anew for every
// call. A place that is out of range means the default device. So:
// 1. The list is frozen before it is read.
// 2. For a card that the kernel lists, PortAudio is shown that card alone.
// 3. A stream is started only once both PortAudio and the kernel agree on what it holds.
//
// The binding asks for a device's lowest latency, which on a card leaves a buffer of two blocks. PortAudio then sleeps
// through every other block, and overflows. It learns that latency as it makes the list, so a card is listed behind
// dsnoop or dmix, which have the latency that we give them, and is then opened as itself.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Direction } from '../kernel-cards.js';
import { CLAIMED_CHANNELS } from '../protocol.js';
import type { Claim } from './claim.js';
import { type Driver, MissingDevice, refusedRate, type StreamFormat, UNSEEN_LATENCY_SECONDS } from './driver.js';

interface PortAudioDevice {
  id: number;
  name: string;
  maxInputChannels: number;
  maxOutputChannels: number;
}

interface PortAudioStream {
  start(): void;
  quit(how: 'ABORT'): Promise<unknown>;
  read(bytes: number): Promise<{ buf?: Buffer; err?: string; finished?: boolean }>;
  write(bytes: Buffer): Promise<string | undefined>;
}

interface PortAudioBinding {
  getDevices(): PortAudioDevice[];
  create(options: Partial<Record<'inOptions' | 'outOptions', object>>): PortAudioStream;
}

const INPUT_QUEUE_BLOCKS = 100;
const OUTPUT_QUEUE_BLOCKS = 2;
const CARD_INPUT_BLOCKS = 4;
const CARD_OUTPUT_BLOCKS = 3;
/** Three, less what converting the rate may round away. */
const LEAST_PERIODS = 2.9;
const NO_SAFE_BUFFER = 'the portaudio backend would lose audio on this card. Choose the alsa backend';
/** What PortAudio takes by itself. */
const DEVICE_BLOCKS = 2;
/** With our process's id, the key of the memory that dsnoop or dmix holds while it is measured. */
const FIRST_IPC_KEY = 0x45000000;
const ONE_CARD_CONFIG = fileURLToPath(new URL('one-card.conf', import.meta.url));
const SIDES = {
  input: {
    options: 'inOptions',
    most: 'maxInputChannels',
    variable: 'ENDEC_INPUT',
    maxQueue: INPUT_QUEUE_BLOCKS,
    sharer: 'dsnoop',
    cardBlocks: CARD_INPUT_BLOCKS,
  },
  output: {
    options: 'outOptions',
    most: 'maxOutputChannels',
    variable: 'ENDEC_OUTPUT',
    maxQueue: OUTPUT_QUEUE_BLOCKS,
    sharer: 'dmix',
    cardBlocks: CARD_OUTPUT_BLOCKS,
  },
} as const;

function wayOut(): string {
  const useAlsa = 'install alsa-utils and choose the alsa backend';
  if (process.platform === 'linux' && process.arch !== 'x64') {
    return `It cannot be built on ${process.arch}: ${useAlsa}.`;
  }
  return (
    'Install a C++ compiler, make and Python (Debian: apt install build-essential python3 alsa-utils), ' +
    `then install soft-endec again. On Linux you can instead ${useAlsa}.`
  );
}

function binding(): PortAudioBinding {
  try {
    return createRequire(import.meta.url)('naudiodon/build/Release/naudiodon.node') as PortAudioBinding;
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    throw new Error(`sound cards need the naudiodon package, which did not load (${cause}). ${wayOut()}`, {
      cause: error,
    });
  }
}

/** The binding starts PortAudio before it looks at a request, and does not stop it when it refuses one. */
function makeRefusedRequest(request: Parameters<PortAudioBinding['create']>[0]): void {
  const portAudio = binding();
  try {
    portAudio.create(request);
  } catch {
    // As it should.
  }
}

/** PortAudio keeps its list for as long as it runs. */
function freezeList(): void {
  makeRefusedRequest({ inOptions: { sampleRate: 1 }, outOptions: { sampleRate: 2 } });
}

/** By its exact name, or else without its "(hw:1,0)", which can change at any boot, if only one card has that name. */
export function chooseDevice<T extends { name: string }>(devices: T[], name: string): T | undefined {
  const alike = devices.filter((device) => device.name.replace(/ \(hw:\d+,\d+\)$/, '') === name);
  return devices.find((device) => device.name === name) ?? (alike.length === 1 ? alike[0] : undefined);
}

function listed(direction: Direction): PortAudioDevice[] {
  return binding()
    .getDevices()
    .filter((device) => device[SIDES[direction].most] > 0);
}

function findByName(name: string, direction: Direction): PortAudioDevice {
  function find(Failure: new (reason: string) => Error): PortAudioDevice {
    const devices = listed(direction);
    const found = chooseDevice(devices, name);
    if (found) return found;
    const free = devices.map((device) => device.name).join(', ') || 'none';
    throw new Failure(`not found, or busy. Free ${direction}s: ${free}`);
  }
  find(MissingDevice);
  freezeList();
  return find(Error);
}

function findCard(address: string, direction: Direction, { rate, blockFrames }: StreamFormat): PortAudioDevice {
  const { variable, sharer, cardBlocks } = SIDES[direction];
  const show = (name: string): unknown =>
    Object.assign(process.env, { ALSA_CONFIG_PATH: ONE_CARD_CONFIG, [variable]: name });
  const latencyMicroseconds = Math.round((1e6 * (cardBlocks - 1) * blockFrames) / rate);
  show(address);
  const card = chooseDevice(listed(direction), 'default');
  show(`measured:${sharer},${address.split(':')[1]},${latencyMicroseconds},${FIRST_IPC_KEY + process.pid}`);
  freezeList();
  const measured = chooseDevice(listed(direction), 'default');
  show(address);
  if (card && measured) return { ...card, id: measured.id };
  if (card) throw new Error(NO_SAFE_BUFFER);
  throw new Error('PortAudio could not open it. It may have been busy; if not, try the alsa backend');
}

function create(direction: Direction, id: number, format: StreamFormat, channelCount: number): PortAudioStream {
  const { options, maxQueue } = SIDES[direction];
  // Despite its name, closeOnError only makes the binding return overflows instead of printing them.
  const fixed = { sampleFormat: 16, closeOnError: true, maxQueue };
  try {
    return binding().create({
      [options]: { ...fixed, deviceId: id, sampleRate: format.rate, framesPerBuffer: format.blockFrames, channelCount },
    });
  } catch (error) {
    throw (error as Error).message.includes('Invalid sample rate') ? refusedRate(format.rate) : error;
  }
}

/** The period that the card was given, if its buffer holds too few of them. */
function crampedPeriod({ buffer }: Claim): number | undefined {
  return buffer && buffer.size < LEAST_PERIODS * buffer.period ? buffer.period : undefined;
}

async function open(
  claim: Claim,
  direction: Direction,
  format: StreamFormat,
  channelsOf: (most: number) => number,
): Promise<{ stream: PortAudioStream; channels: number }> {
  const device = claim.isCard ? findCard(claim.address, direction, format) : findByName(claim.address, direction);
  const channels = channelsOf(device[SIDES[direction].most]);
  let stream = create(direction, device.id, format, channels);
  const period = crampedPeriod(claim);
  if (period) {
    // A card with little memory can have more periods only if they are shorter.
    await stream.quit('ABORT');
    stream = create(direction, device.id, { ...format, blockFrames: Math.floor(period / CARD_INPUT_BLOCKS) }, channels);
    if (crampedPeriod(claim)) throw new Error(NO_SAFE_BUFFER);
  }
  // While a stream is open, this is the very list that it was opened from.
  const opened = binding().getDevices()[device.id]?.name ?? 'the default device';
  if (opened !== device.name) throw new Error(`PortAudio opened ${opened} by mistake. It was not used`);
  if (!claim.isHeldBy(process.pid)) throw new Error('Linux does not show it as open. Try the alsa backend');
  return { stream, channels };
}

export const portaudio: Driver = {
  check() {
    binding();
    if (process.platform !== 'linux') return;
    // A library that loads may still lack a function that opening needs, and then ends this process. No card is in
    // sight.
    process.env.ALSA_CONFIG_PATH = ONE_CARD_CONFIG;
    makeRefusedRequest({ inOptions: { channelCount: 0 } });
  },

  list: () =>
    binding()
      .getDevices()
      .map((device) => ({ name: device.name, inputs: device.maxInputChannels, outputs: device.maxOutputChannels })),

  async record(claim, format, wanted) {
    const { stream, channels } = await open(claim, 'input', format, (most) => Math.min(wanted, most));
    return {
      channels,
      async run(take, frames) {
        stream.start();
        for (;;) {
          const { buf, finished } = await stream.read(2 * channels * frames);
          if (finished) throw new Error('its stream ended');
          take(buf ? new Int16Array(buf.buffer, buf.byteOffset, buf.length / 2) : 'lost');
        }
      },
    };
  },

  async play(claim, format) {
    const { stream, channels } = await open(claim, 'output', format, (most) => (most < CLAIMED_CHANNELS ? most : 2));
    stream.start();
    const deviceBlocks = claim.isCard ? CARD_OUTPUT_BLOCKS : DEVICE_BLOCKS;
    const usualLatencyFrames = (1 + OUTPUT_QUEUE_BLOCKS + deviceBlocks) * format.blockFrames;
    return {
      channels,
      usualLatencyFrames,
      latencyFrames: usualLatencyFrames + Math.round(UNSEEN_LATENCY_SECONDS * format.rate),
      async write(block) {
        // The binding copies the block before it returns.
        const complaint = await stream.write(Buffer.from(block.buffer, block.byteOffset, block.byteLength));
        return { hadRunDry: complaint?.includes('output underflow') ?? false };
      },
    };
  },
};
