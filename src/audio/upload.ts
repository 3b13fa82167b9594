// An order's JSON, whose `audio` may be tens of megabytes of base64. That one string is decoded as it arrives, so that
// it is never parsed in one step and only its bytes are kept.
import { createHash } from 'node:crypto';
import { StringDecoder } from 'node:string_decoder';
import { turn, UNRANKED } from '../work/queue.js';
import { gathered } from './bytes.js';

/** More than the longest valid order takes, with every character escaped. */
export const MAX_REST_KB = 256;
/** A quote inside a string has a backslash before it, so this can only be the end of a key. */
const AUDIO_START = /"audio"\s*:\s*"(?=[^"])/;
/** Up to a string's closing quote, or to an escape that is not all in yet. */
const STRING_PART = /^(?:[^"\\]+|\\u[^]{4}|\\[^u])*/;
const STAND_IN = '(upload)';

/** A file that comes as base64. It passes over other characters, and may have been encoded a block at a time. */
export class Upload {
  private readonly pieces: Uint8Array<ArrayBuffer>[] = [];
  private readonly hash = createHash('sha256');
  private spareDigits = '';

  static of(base64: string | Upload): Upload {
    return base64 instanceof Upload ? base64 : new Upload().add(`${base64}=`);
  }

  get digest(): string {
    return this.hash.copy().digest('hex');
  }

  /** As with a file, a piece is good only until the next is asked for. */
  async *read(isLast: boolean): AsyncGenerator<Uint8Array> {
    for (const piece of this.pieces) {
      yield piece;
      // Its memory passes to a new object, and so is freed by the next young collection and not by a full one.
      if (isLast) structuredClone(piece, { transfer: [piece.buffer] });
    }
  }

  /** The file is whole only after a `=`. */
  add(base64: string): this {
    const blocks = (this.spareDigits + base64.replace(/[^\w+/=-]+/g, '')).split(/=+/);
    const last = blocks.pop() ?? '';
    this.spareDigits = last.slice(last.length - (last.length % 4));
    blocks.push(last.slice(0, last.length - this.spareDigits.length));
    // Not from Node's shared pool, which cannot be handed over.
    const bytes = Buffer.alloc(blocks.reduce((sum, { length }) => sum + Math.floor((length * 3) / 4), 0));
    blocks.reduce((done, digits) => done + bytes.write(digits, done, 'base64'), 0);
    this.hash.update(bytes);
    this.pieces.push(bytes);
    return this;
  }
}

export interface SplitOrder {
  /** The JSON with a stand-in for the audio, and malformed if the whole was. Absent if it is over `MAX_REST_KB`. */
  rest?: string;
  /** The order's audio, given what `rest` has for it. */
  audioFor(this: void, parsed?: string | Upload): string | Upload | undefined;
}

function unescaped(part: string): string | undefined {
  try {
    return JSON.parse(`"${part}"`) as string;
  } catch {
    return undefined;
  }
}

export async function splitOrder(json: AsyncIterable<Uint8Array>): Promise<SplitOrder> {
  const decoder = new StringDecoder();
  let rest = '';
  let unread = '';
  let upload: Upload | undefined;
  let open: Upload | undefined;
  const isTooLong = (): boolean => rest.length + unread.length > MAX_REST_KB * 2 ** 10;
  for await (const chunk of gathered(json)) {
    if (isTooLong()) continue;
    await turn(UNRANKED);
    unread += decoder.write(chunk);
    for (;;) {
      const match = (open ? STRING_PART : AUDIO_START).exec(unread);
      if (!match) break;
      const part = unread.slice(0, match.index + match[0].length);
      unread = unread.slice(part.length);
      if (!open) {
        rest += part + STAND_IN;
        open = new Upload();
        continue;
      }
      const base64 = unescaped(part);
      // No JSON string may hold a bare line break.
      if (base64 === undefined) rest += '\n';
      else open.add(base64);
      if (!unread.startsWith('"')) break;
      upload = open.add('=');
      open = undefined;
    }
  }
  return {
    rest: isTooLong() ? undefined : rest + unread + decoder.end(),
    audioFor: (parsed) => (parsed === STAND_IN ? upload : parsed),
  };
}
