// Which card a name means, on Linux, for either backend.
//
// 1. ALSA's "hw:" and "plughw:" names and PortAudio's "Model: Device (hw:1,0)" are looked up in the kernel's list.
//    Any other name is one of ALSA's own, which ALSA looks up.
// 2. A name that fits two cards means neither.
// 3. Once a name has meant a card, it means that model in that socket, under whatever number it comes back.
// 4. If another card was of that model, it means nothing else: such cards trade numbers and IDs when plugged in again.
import type { CardStream, Direction } from './kernel-cards.js';

export interface CardName {
  fits(stream: CardStream): boolean;
  /** It gives a number and no model, so it fits whatever is plugged in next. */
  isBareNumber: boolean;
  /** ALSA is to convert the rate, format and channels. */
  converts: boolean;
  /** Of a device that has several. -1 is any that is free. */
  subdevice: number;
}

/** What is kept of a card from one opening to the next. */
export interface KnownCard {
  model: string;
  socket: string;
  device: number;
  sharedModel: boolean;
}

const ALSA_NAME = /^(plug)?hw:(.+)$/;
const ALSA_ARGUMENTS = ['CARD', 'DEV', 'SUBDEV'];
const PORTAUDIO_NAME = /^(.+: .+?)(?: \((plug)?hw:(\d+),(\d+)\))?$/;

/** The name to write: it holds no card number, and ALSA converts for a card that lacks our rate or format. */
export function cardNameOf({ id, device }: CardStream): string {
  return `plughw:CARD=${id},DEV=${device}`;
}

function parseAlsaName(name: string): CardName | undefined {
  const [, plug, list] = ALSA_NAME.exec(name) ?? [];
  if (!list) return undefined;
  const given = new Map<string, string>();
  const written = list.replace(/["'\s]/g, '').split(',');
  for (const [position, argument] of written.entries()) {
    const [key, value] = argument.includes('=') ? argument.split('=') : [ALSA_ARGUMENTS[position], argument];
    given.set(key, value);
  }
  const card = given.get('CARD');
  const isUnderstood = card !== undefined && [...given.keys()].every((key) => ALSA_ARGUMENTS.includes(key));
  if (!isUnderstood) return undefined;
  const isBareNumber = /^\d+$/.test(card);
  const isCard = (stream: CardStream): boolean => (isBareNumber ? stream.card === Number(card) : stream.id === card);
  return {
    fits: (stream) => isCard(stream) && stream.device === Number(given.get('DEV') ?? 0),
    isBareNumber,
    converts: plug !== undefined,
    subdevice: Number(given.get('SUBDEV') ?? -1),
  };
}

/** PortAudio drops the card's own words from the start of a device's name, and writes "-" if none is left. */
function hasPortAudioName({ model, deviceName }: CardStream, name: string): boolean {
  if (!name.startsWith(`${model}: `)) return false;
  const kept = name.slice(model.length + 2).replace(/^-$/, '');
  if (!deviceName.endsWith(kept)) return false;
  const dropped = deviceName.slice(0, deviceName.length - kept.length).split(' ');
  return dropped.every((word) => ['', '-', ':', ...model.split(' ')].includes(word));
}

function parsePortAudioName(name: string): CardName | undefined {
  const [, words, plug, card, device] = PORTAUDIO_NAME.exec(name) ?? [];
  if (!words) return undefined;
  const hasNumber = (stream: CardStream): boolean =>
    card === undefined || (stream.card === Number(card) && stream.device === Number(device));
  return {
    fits: (stream) => hasPortAudioName(stream, words) && hasNumber(stream),
    isBareNumber: false,
    converts: plug !== undefined,
    subdevice: -1,
  };
}

/** Undefined for a name that ALSA must look up. */
export function parseCardName(name: string): CardName | undefined {
  return parseAlsaName(name) ?? parsePortAudioName(name);
}

export function sharesModel(stream: CardStream, all: CardStream[]): boolean {
  return all.some(({ model, card }) => model === stream.model && card !== stream.card);
}

export function remember(stream: CardStream, all: CardStream[]): KnownCard {
  const { model, socket, device } = stream;
  return { model, socket, device, sharedModel: sharesModel(stream, all) };
}

/** Throws, saying what there is instead. */
export function findCard(name: CardName, direction: Direction, all: CardStream[], known?: KnownCard): CardStream {
  const streams = all.filter((stream) => stream.direction === direction);
  if (known?.socket) {
    const { model, socket, device } = known;
    const same = streams.filter((one) => one.model === model && one.socket === socket && one.device === device);
    if (same.length === 1) return same[0];
    if (same.length === 0 && known.sharedModel) {
      throw new Error('it is unplugged. Put it back in the same socket, or it cannot be told from the identical card');
    }
  }
  const isImpostor = (stream: CardStream): boolean => name.isBareNumber && !!known && stream.model !== known.model;
  const found = streams.filter((stream) => name.fits(stream) && !isImpostor(stream));
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new Error(`the name fits more than one card. Write ${found.map(cardNameOf).join(' or ')}`);
  }
  const present = streams.map(cardNameOf).join('; ') || 'none';
  throw new Error(
    `not found: it is unplugged, misnamed or has no ${direction}. Cards with an ${direction}: ${present}`,
  );
}
