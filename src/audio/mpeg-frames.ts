// Finds the frames of MPEG audio, layers II and III, so that a decoder is never shown tags or rubbish.
import { type ByteReader, skipId3 } from './bytes.js';

const KBITS = {
  layer2: [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  layer3: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  lowRates: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
};
const RATES = [44100, 48000, 32000];
/** By the header's version field: MPEG 2.5, reserved, MPEG 2, MPEG 1. */
const RATE_DIVISORS = [4, 0, 2, 1];
/** Any bytes can look like one frame header. This many, each where the last says it should be, are MPEG audio. */
const CHAIN_FRAMES = 3;
const CHAIN_BYTES = 6144;
const RUN_BYTES = 1 << 15;
/** A frame's header, its longest side information, and a four-letter tag. */
const NOTES_BYTES = 40;

export interface MpegFrame {
  bytes: number;
  samples: number;
  rate: number;
  channels: number;
}

function bitRates(layer: number, rateDivisor: number): number[] {
  if (rateDivisor > 1) return KBITS.lowRates;
  return layer === 2 ? KBITS.layer2 : KBITS.layer3;
}

export function frameAt(bytes: Uint8Array, at: number): MpegFrame | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const divisor = RATE_DIVISORS[(bytes[at + 1] >> 3) & 3];
  const layer = 4 - ((bytes[at + 1] >> 1) & 3);
  const kbits = bitRates(layer, divisor)[bytes[at + 2] >> 4];
  const rate = RATES[(bytes[at + 2] >> 2) & 3] / divisor;
  const isKnownLayer = layer === 2 || layer === 3;
  if (!isKnownLayer || !kbits || !Number.isFinite(rate)) return undefined;
  const samples = layer === 3 && divisor > 1 ? 576 : 1152;
  return {
    bytes: Math.floor((samples * kbits * 125) / rate) + ((bytes[at + 2] >> 1) & 1),
    samples,
    rate,
    channels: bytes[at + 3] >> 6 === 3 ? 1 : 2,
  };
}

function chainAt(bytes: Uint8Array, at: number): boolean {
  const first = frameAt(bytes, at);
  for (let count = 0; first && count < CHAIN_FRAMES; count++) {
    const frame = frameAt(bytes, at);
    if (frame?.rate !== first.rate) return false;
    at += frame.bytes;
  }
  return first !== undefined;
}

/** Where frames start within the next CHAIN_BYTES, or -1. */
async function findChain(reader: ByteReader): Promise<number> {
  const bytes = await reader.peek(2 * CHAIN_BYTES);
  for (let at = bytes.indexOf(0xff); at >= 0 && at < CHAIN_BYTES; at = bytes.indexOf(0xff, at + 1)) {
    if (chainAt(bytes, at)) return at;
  }
  return -1;
}

/** With `search`, also a stream that was joined in the middle of a frame. */
export async function isMpeg(reader: ByteReader, search: boolean): Promise<boolean> {
  if (frameAt(await reader.peek(4), 0) && chainAt(await reader.peek(CHAIN_BYTES), 0)) return true;
  return search && (await findChain(reader)) >= 0;
}

/** Is told how many bytes before a frame were neither audio nor an ID3 tag. */
type GapListener = (bytes: number) => void;

/** Moves to the next frame, which is taken on trust only if it continues `last`. */
export async function nextFrame(
  reader: ByteReader,
  last?: MpegFrame,
  onGap?: GapListener,
): Promise<MpegFrame | undefined> {
  const next = frameAt(await reader.peek(4), 0);
  if (next && next.rate === last?.rate) return next;
  let skipped = 0;
  while ((await reader.peek(4)).length === 4) {
    if (await skipId3(reader)) continue;
    const at = await findChain(reader);
    const rubbish = at < 0 ? CHAIN_BYTES : at;
    await reader.skip(rubbish);
    skipped += rubbish;
    if (at < 0) continue;
    onGap?.(skipped);
    return frameAt(await reader.peek(4), 0);
  }
  return undefined;
}

/** Frames that adjoin and have one rate, as many at a time as have arrived. The reader stands at `first`. */
export async function* frameRuns(reader: ByteReader, first: MpegFrame, onGap: GapListener): AsyncGenerator<Buffer> {
  for (let frame: MpegFrame | undefined = first; frame; frame = await nextFrame(reader, frame, onGap)) {
    const arrived = await reader.peek(Math.max(frame.bytes, Math.min(RUN_BYTES, reader.arrived)));
    let length = frame.bytes;
    for (let next = frameAt(arrived, length); next?.rate === frame.rate; next = frameAt(arrived, length)) {
      if (length + next.bytes > arrived.length) break;
      length += next.bytes;
    }
    const run = Buffer.from(arrived.subarray(0, length));
    await reader.skip(length);
    yield run;
  }
}

/** Moves on by up to `seconds`, and gives how far it went. The reader stands at a frame, before and after. */
export async function skipFrames(reader: ByteReader, seconds: number): Promise<number> {
  let frame = await nextFrame(reader);
  // An encoder may put its notes in a first frame, which decoders do not play.
  const hasNotes = /Xing|Info/.test((await reader.peek(NOTES_BYTES)).toString('latin1'));
  let skipped = frame && hasNotes ? -frame.samples / frame.rate : 0;
  while (frame && skipped + frame.samples / frame.rate <= seconds) {
    const bytes = await reader.peek(RUN_BYTES);
    let at = 0;
    for (
      let next = frameAt(bytes, 0);
      next && skipped + next.samples / next.rate <= seconds;
      next = frameAt(bytes, at)
    ) {
      skipped += next.samples / next.rate;
      at += next.bytes;
    }
    await reader.skip(at);
    frame = await nextFrame(reader, frame);
  }
  return skipped;
}
