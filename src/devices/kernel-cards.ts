// What Linux itself says of its sound cards. Reading this opens no card, so busy cards are in it and nobody is
// disturbed.
// PortAudio's own list leaves out busy cards and is made anew for each call, so a place in it can come to mean another
// card.
import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { join } from 'node:path';

export type Direction = 'input' | 'output';

/** One direction of one of a card's devices. */
export interface CardStream {
  /** Changes with the order in which cards are found. */
  card: number;
  device: number;
  direction: Direction;
  /** As in "CARD=CODEC". */
  id: string;
  model: string;
  deviceName: string;
  /** Where the card is plugged in, as a path under /sys. Empty if that cannot be read. */
  socket: string;
}

export interface CardBuffer {
  period: number;
  size: number;
}

/** Our own processes' titles start with this. */
export const PROCESS_TITLE = 'endec';

const CARD_LINE = /^ *(\d+) \[(.+?) *\]: .*? - (.*)$/gm;
const DEVICE_LINE = /^(\d+)-(\d+): .*? : (.*?)((?: : (?:playback|capture) \d+)+)$/gm;
const OWNER = /^owner_pid *: (\d+)/m;
const DIRECTIONS = { input: 'capture', output: 'playback' } as const;

/** A card or a process may go at any moment, and its files with it. */
function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** The stream's file in /dev/snd. */
export function nodeOf({ card, device, direction }: CardStream): string {
  return `pcmC${card}D${device}${DIRECTIONS[direction][0]}`;
}

export class KernelCards {
  /** `root` holds proc and sys. */
  constructor(private readonly root = '/') {}

  /** False on other systems, and in containers that hide the list. */
  get isReadable(): boolean {
    return existsSync(join(this.root, 'proc/asound/cards'));
  }

  streams(): CardStream[] {
    const cards = new Map([...this.read('asound/cards').matchAll(CARD_LINE)].map((line) => [Number(line[1]), line]));
    const streams: CardStream[] = [];
    for (const [, cardDigits, deviceDigits, deviceName, offered] of this.read('asound/pcm').matchAll(DEVICE_LINE)) {
      const card = Number(cardDigits);
      const cardLine = cards.get(card);
      if (!cardLine) continue;
      const [, , id, model] = cardLine;
      const socket = orElse('', () => realpathSync(join(this.root, `sys/class/sound/card${card}/device`)));
      for (const direction of ['input', 'output'] as const) {
        if (!offered.includes(DIRECTIONS[direction])) continue;
        streams.push({ card, device: Number(deviceDigits), direction, id, model, deviceName, socket });
      }
    }
    return streams;
  }

  /** Who has the stream, if it has no room for another, or else the one subdevice that is named. */
  holder(stream: CardStream, subdevice = -1): string | undefined {
    const states = this.subdevices(stream, 'status', subdevice);
    if (states.length === 0 || states.some((state) => !state.startsWith('state'))) return undefined;
    return this.programOf(OWNER.exec(states[0])?.[1]);
  }

  /** How many channels the open hardware runs with, whatever a converter in front of it claims. */
  channels(stream: CardStream): number {
    const counts = this.subdevices(stream, 'hw_params').flatMap((text) => /^channels: (\d+)/m.exec(text)?.[1] ?? []);
    return counts.length > 0 ? Math.max(...counts.map(Number)) : Infinity;
  }

  /** In frames. Of the subdevice that this process has open. */
  buffer(stream: CardStream, pid: number): CardBuffer | undefined {
    const isOurs = (state: string): boolean => this.field(OWNER.exec(state)?.[1] ?? '', 'Tgid') === String(pid);
    const text = this.subdevices(stream, 'hw_params')[this.subdevices(stream, 'status').findIndex(isOurs)] ?? '';
    const [, period, size] = /^period_size: (\d+)\nbuffer_size: (\d+)/m.exec(text) ?? [];
    return period ? { period: Number(period), size: Number(size) } : undefined;
  }

  /** The streams that a process has open, as `nodeOf` names them. */
  nodesHeldBy(pid: number): string[] {
    const folder = join(this.root, `proc/${pid}/fd`);
    const files = orElse([], () => readdirSync(folder)).map((fd) => orElse('', () => readlinkSync(join(folder, fd))));
    // An unplugged card's file ends in " (deleted)", and is kept so, since a new card is not that one.
    return [...new Set(files.flatMap((file) => /^\/dev\/snd\/(pcm.*)/.exec(file)?.[1] ?? []))];
  }

  private field(pid: string, key: string): string {
    return new RegExp(`^${key}:\\s*(.*)`, 'm').exec(this.read(`${pid}/status`))?.[1] ?? '';
  }

  private programOf(thread = ''): string {
    const pid = this.field(thread, 'Tgid');
    if (!pid) return 'another program';
    const names = [pid, this.field(pid, 'PPid')].map((process) => this.field(process, 'Name'));
    const isOurs = names.some((name) => name.startsWith(`${PROCESS_TITLE} `));
    return `${isOurs ? PROCESS_TITLE : names[0]} (process ${pid})`;
  }

  private subdevices({ card, device, direction }: CardStream, file: string, only = -1): string[] {
    const folder = `asound/card${card}/pcm${device}${DIRECTIONS[direction][0]}`;
    const names = orElse([], () => readdirSync(join(this.root, 'proc', folder)));
    const isWanted = (name: string): boolean => (only < 0 ? name.startsWith('sub') : name === `sub${only}`);
    return names.filter(isWanted).map((name) => this.read(`${folder}/${name}/${file}`));
  }

  private read(path: string): string {
    return orElse('', () => readFileSync(join(this.root, 'proc', path), 'utf8'));
  }
}
