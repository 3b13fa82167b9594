// Every device that a name in station.yaml could mean: the kernel's cards, and then whatever else the backend knows.
import { sharesModel, cardNameOf, parseCardName } from '../card-names.js';
import { type CardStream, KernelCards } from '../kernel-cards.js';
import type { DeviceInfo } from '../protocol.js';
import type { Driver } from './driver.js';

/** What ALSA and its packages define on any machine. Those for one card go on, as in "front:CARD=PCH,DEV=0". */
const STOCK_NAMES = [
  ...['default', 'sysdefault', 'front', 'rear', 'side', 'center_lfe', 'surround\\d+', 'iec958', 'spdif', 'hdmi'],
  ...['dmix', 'dsnoop', 'modem', 'phoneline', 'usbstream', 'pulse', 'pipewire', 'jack', 'oss', 'a52'],
  ...['lavrate', 'samplerate', 'speexrate', 'speex', 'upmix', 'vdownmix'],
];
const PLUG_IN = new RegExp(`^(${STOCK_NAMES.join('|')})(:\\S+)?$`);

/** The kernel tells identical cards apart as CODEC and CODEC_1, in the order that it finds them. */
function canSwapName(stream: CardStream, all: CardStream[]): boolean {
  const stem = (id: string): string => id.replace(/_[\dA-F]+$/, '');
  const namesakes = all.filter(({ id }) => stem(id) === stem(stream.id));
  return sharesModel(stream, namesakes);
}

function cardDevices(kernel: KernelCards): DeviceInfo[] {
  const all = kernel.streams();
  const devices = new Map(all.map((stream) => [cardNameOf(stream), stream]));
  return [...devices].map(([name, stream]) => {
    const own = all.filter((other) => cardNameOf(other) === name);
    const input = own.find(({ direction }) => direction === 'input');
    const output = own.find(({ direction }) => direction === 'output');
    return {
      name,
      inputs: input !== undefined,
      outputs: output !== undefined,
      description: `${stream.model}: ${stream.deviceName}`,
      card: {
        id: stream.id,
        device: stream.device,
        canSwapName: canSwapName(stream, all),
        inputHolder: input && kernel.holder(input),
        outputHolder: output && kernel.holder(output),
      },
    };
  });
}

export function listAll(driver: Pick<Driver, 'list'>, kernel = new KernelCards()): DeviceInfo[] {
  // First, since PortAudio makes each card busy while it lists it.
  const cards = cardDevices(kernel);
  const isListedAlready = (name: string): boolean => kernel.isReadable && parseCardName(name) !== undefined;
  const others = driver.list().filter(({ name }) => !isListedAlready(name));
  return [...cards, ...others.map((device) => ({ ...device, isPlugIn: PLUG_IN.test(device.name) }))];
}
