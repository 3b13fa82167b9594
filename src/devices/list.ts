// Questions to a backend. They too are asked in a child: the box never loads a sound driver.
import { findCard, cardNameOf, parseCardName } from './card-names.js';
import { KernelCards } from './kernel-cards.js';
import { CLAIMED_CHANNELS, type DeviceInfo, type DeviceReport } from './protocol.js';
import { type Backend, BACKENDS } from './ports.js';
import { ending, killGroup, spawnJob } from './processes.js';

const ANSWER_MS = 30_000;
const NO_ANSWER =
  'a sound card or sound server does not answer. Reconnect or restart it, or add --backend alsa, which opens no card';

async function ask(type: 'list' | 'check', backend: Backend): Promise<DeviceInfo[]> {
  const child = spawnJob({ type, settings: { backend } });
  let answer: DeviceInfo[] | string | undefined;
  function settle(value: DeviceInfo[] | string): void {
    answer ??= value;
    killGroup(child);
  }
  const timer = setTimeout(settle, ANSWER_MS, NO_ANSWER);
  child.on('message', (report: DeviceReport) => {
    if (report.type === 'devices') settle(report.devices);
    if (report.type === 'failed') settle(report.reason);
  });
  const ended = await ending(child, `the ${backend} backend`);
  clearTimeout(timer);
  if (typeof answer !== 'object') throw new Error(answer ?? ended);
  return answer;
}

export function listDevices(backend: Backend): Promise<DeviceInfo[]> {
  return ask('list', backend);
}

/** Rejects, saying what to install, if the backend cannot work on this machine. Touches no device. */
export async function checkBackend(backend: Backend): Promise<void> {
  await ask('check', backend);
}

/** The first that can work on this machine. If none can, it rejects with what to install for the first. */
export async function workingBackend(): Promise<Backend> {
  const faults: unknown[] = [];
  for (const backend of BACKENDS) {
    try {
      await checkBackend(backend);
      return backend;
    } catch (error) {
      faults.push(error);
    }
  }
  throw faults[0];
}

export interface InputDevice {
  name: string;
  /** To ask for. A card says how many it has once it is open. */
  channels: number;
}

/** A card's own name converts, so it can be asked for more channels than it has. Any other is taken for stereo. */
function inputDevice(typed: string, claimed: number | boolean = true): InputDevice {
  const kernel = new KernelCards();
  const name = kernel.isReadable ? parseCardName(typed) : undefined;
  if (!name) {
    const isCounted = typeof claimed === 'number' && claimed < CLAIMED_CHANNELS;
    return { name: typed, channels: isCounted ? claimed : 2 };
  }
  try {
    return { name: cardNameOf(findCard(name, 'input', kernel.streams())), channels: CLAIMED_CHANNELS };
  } catch (error) {
    throw new Error(`device "${typed}": ${(error as Error).message}`, { cause: error });
  }
}

/** Those named, or else all. Where there are cards, names from asound.conf would only make them busy. */
export async function inputDevices(backend: Backend, names: string[]): Promise<InputDevice[]> {
  if (names.length > 0) return names.map((name) => inputDevice(name));
  const cards = new KernelCards().streams().filter(({ direction }) => direction === 'input');
  if (cards.length > 0) return cards.map((stream) => inputDevice(cardNameOf(stream)));
  const listed = await listDevices(backend);
  return listed
    .filter(({ inputs, isPlugIn }) => inputs && !isPlugIn)
    .map(({ name, inputs }) => inputDevice(name, inputs));
}
