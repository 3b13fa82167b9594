// From a device's name to a stream that is proven to be on that card, or to the reason why there is none.
import { accessSync, constants, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CardName, findCard, type KnownCard, cardNameOf, parseCardName, remember } from '../card-names.js';
import { type CardBuffer, type CardStream, type Direction, KernelCards, nodeOf } from '../kernel-cards.js';

/** A program that lists cards opens each for a moment. */
const PROBE_MS = 1000;
const POLL_MS = 20;

/** What a backend is to open. */
export interface Claim {
  /** ALSA's name for the card by its present number, or else the name as it was written. */
  readonly address: string;
  /** It is in the kernel's list, and `address` is a number. */
  readonly isCard: boolean;
  /** For the next opening. */
  readonly known?: KnownCard;
  /** The most channels that the open card has. */
  readonly channels: number;
  /** What the kernel has granted to this process, once it has the card open. */
  readonly buffer?: CardBuffer;
  /** False while the process has nothing open. Throws if it has any but the card that was named. */
  isHeldBy(pid: number): boolean;
  /** Why it cannot be used, if the kernel can tell. */
  fault(): string | undefined;
  /** Adds what the kernel knows to a backend's reason for not opening it. */
  explain(reason: string): string;
}

class CardClaim implements Claim {
  readonly isCard = true;
  readonly address: string;
  readonly known: KnownCard;
  private readonly stream: CardStream;

  constructor(
    private readonly kernel: KernelCards,
    private readonly name: CardName,
    direction: Direction,
    known?: KnownCard,
  ) {
    const all = kernel.streams();
    this.stream = findCard(name, direction, all, known);
    this.known = remember(this.stream, all);
    this.known.sharedModel ||= known?.sharedModel ?? false;
    this.address = `${name.converts ? 'plughw' : 'hw'}:${this.stream.card},${this.stream.device},${name.subdevice}`;
  }

  get channels(): number {
    return this.kernel.channels(this.stream);
  }

  get buffer(): CardBuffer | undefined {
    return this.kernel.buffer(this.stream, process.pid);
  }

  get holder(): string | undefined {
    return this.kernel.holder(this.stream, this.name.subdevice);
  }

  // The kernel gives a card's number to no other while a file of it is open. So if the name leads to that file now, it
  // is proof.
  isHeldBy(pid: number): boolean {
    const held = this.kernel.nodesHeldBy(pid).join(' and ');
    if (!held) return false;
    const named = nodeOf(findCard(this.name, this.stream.direction, this.kernel.streams(), this.known));
    if (held !== named) throw new Error(`${held} was opened in place of ${named}, and was closed unused`);
    return true;
  }

  fault(): string | undefined {
    return existsSync(this.file) ? undefined : 'it was unplugged';
  }

  explain(reason: string): string {
    const { holder } = this;
    if (holder) return `it is busy: ${holder} has it open`;
    return this.fault() ?? this.refusal() ?? reason;
  }

  private get file(): string {
    return `/dev/snd/${nodeOf(this.stream)}`;
  }

  private refusal(): string | undefined {
    try {
      accessSync(this.file, constants.R_OK | constants.W_OK);
    } catch {
      return `this user may not open ${this.file}. Add the user to the "audio" group`;
    }
  }
}

/** A name that the backend looks up itself. The kernel cannot say which card lies behind it, only which are busy. */
function backendClaim(kernel: KernelCards, device: string, direction: Direction): Claim {
  return {
    address: device,
    isCard: false,
    channels: Infinity,
    isHeldBy: () => true,
    fault: () => undefined,
    explain(reason) {
      const streams = kernel.streams().filter((stream) => stream.direction === direction);
      const busy = streams.flatMap((stream) => {
        const holder = kernel.holder(stream);
        return holder ? `${cardNameOf(stream)}, held by ${holder}` : [];
      });
      return busy.length > 0 ? `${reason}. Busy ${direction}s: ${busy.join('; ')}` : reason;
    },
  };
}

/** Rejects if the name is a card's, and that card is not there. */
export async function claimDevice(
  device: string,
  direction: Direction,
  known?: KnownCard,
  kernel = new KernelCards(),
): Promise<Claim> {
  const name = kernel.isReadable ? parseCardName(device) : undefined;
  if (!name) return backendClaim(kernel, device, direction);
  const claim = new CardClaim(kernel, name, direction, known);
  for (let waitedMs = 0; claim.holder; waitedMs += POLL_MS) {
    if (waitedMs >= PROBE_MS) throw new Error(claim.explain('it is busy'));
    await sleep(POLL_MS);
  }
  return claim;
}
