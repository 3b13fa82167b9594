// Finds the bytes in a burst's bits. The preamble repeats every byte, so only what follows it can say where the text starts.
import { EOM_TEXT, HEADER_START, MAX_HEADER_CHARACTERS, PREAMBLE_BYTE } from '../signal.js';

/** No one bit counts for more than this, so a damaged character cannot hide a burst. */
const MAX_BIT_COST = 5;
/** The text starts within this many bits of the first one looked at. */
const SEARCH_BITS = 8 * 44;
/** The share of the known bits' weight that may disagree. */
const MAX_HEADER_MISMATCH = 0.11;
const MAX_EOM_MISMATCH = 0.13;
/** The least weight of known bits that must agree: two clean characters' worth. */
const MIN_AGREEMENT = 60;
/** A sender should have 8 characters; a longer one is taken only when a dash closes it. */
const SENDER = /^(?:[ -~]{8}-|[ -~]{0,7}-|[ -~]{9,16}?-|[ -~]{0,8})/;

/** For each bit: 1 for a mark, -1 for a space, 0 for either. `a` stands for any capital and `9` for any digit. */
function pattern(text: string): Int8Array {
  const known = (character: string): [number, number] => (character === 'a' ? [0x40, 0x60] : character === '9' ? [0x30, 0x70] : [character.charCodeAt(0), 0x7f]);
  return Int8Array.from([...text].map(known).flatMap(([value, mask]) => Array.from({ length: 8 }, (_, bit) => ((mask >> bit) & 1) * (2 * ((value >> bit) & 1) - 1))));
}

const PATTERNS = { header: pattern(`${HEADER_START}aaa-aaa-999999`), eom: pattern(EOM_TEXT) };

export interface Frame {
  kind: 'header' | 'eom';
  /** The first bit of the text. */
  start: number;
}

/** 1 or -1: the preamble's bit at `offset` from the start of any byte. */
export function preambleSign(offset: number): number {
  return 2 * ((PREAMBLE_BYTE >> (offset & 7)) & 1) - 1;
}

function match(soft: Float64Array, start: number, signs: Int8Array): { agreeing: number; opposed: number } {
  let agreeing = 0, opposed = 0;
  for (let i = 0; i < signs.length && start + i < soft.length; i++) {
    const value = signs[i] * soft[start + i];
    if (value > 0) agreeing += value;
    else opposed -= value;
  }
  return { agreeing, opposed };
}

export function findFrame(llr: Float64Array): Frame | undefined {
  const soft = llr.slice(0, SEARCH_BITS + PATTERNS.header.length);
  // Evidence in favour of a known bit, as against a random one, is at most log 2.
  const forMark = new Float64Array(soft.length), forSpace = new Float64Array(soft.length);
  for (let i = 0; i < soft.length; i++) {
    soft[i] = Math.max(-MAX_BIT_COST, Math.min(MAX_BIT_COST, soft[i]));
    forMark[i] = Math.LN2 - Math.log(1 + Math.exp(-soft[i]));
    forSpace[i] = forMark[i] - soft[i];
  }
  const starts = Math.min(SEARCH_BITS, soft.length - 16);
  const preamble = new Float64Array(Math.max(starts, 0));
  let best: Frame | undefined, bestEvidence = 0;
  for (let start = 0; start < starts; start++) {
    if (start >= 8) {
      let evidence = preamble[start - 8];
      for (let i = 0; i < 8; i++) evidence += (preambleSign(i) > 0 ? forMark : forSpace)[start - 8 + i];
      preamble[start] = Math.max(0, evidence);
    }
    for (const kind of ['header', 'eom'] as const) {
      const signs = PATTERNS[kind];
      let evidence = preamble[start];
      for (let i = 0; i < signs.length && start + i < soft.length && evidence + Math.LN2 * (signs.length - i) > bestEvidence; i++) {
        if (signs[i] !== 0) evidence += (signs[i] > 0 ? forMark : forSpace)[start + i];
        if (evidence > bestEvidence && (i + 1 === signs.length || start + i + 1 === soft.length)) [best, bestEvidence] = [{ kind, start }, evidence];
      }
    }
  }
  if (!best) return undefined;
  const { agreeing, opposed } = match(soft, best.start, PATTERNS[best.kind]);
  const allowed = best.kind === 'eom' ? MAX_EOM_MISMATCH : MAX_HEADER_MISMATCH;
  return agreeing >= MIN_AGREEMENT && opposed <= allowed * (agreeing + opposed) ? best : undefined;
}

/** The hard decisions as 7-bit characters. The eighth bit may be anything (§11.31(a)(1)). */
export function characters(llr: Float64Array): string {
  let text = '';
  for (let start = 0; start + 7 <= llr.length; start += 8) {
    let code = 0;
    for (let bit = 0; bit < 7; bit++) if (llr[start + bit] > 0) code |= 1 << bit;
    text += String.fromCharCode(code);
  }
  return text;
}

/** Cuts what follows a header from it. The end is found from the `+`; `complete` says that the sender was reached. */
export function headerIn(heard: string): { text: string; complete: boolean } {
  const front = /^[^+]{12,}\+[^-]{0,6}-(?:[^-]{7}-(?=[ -~]{2})|\d{5,8}-)?/.exec(heard)?.[0];
  if (front === undefined) return { text: heard.slice(0, MAX_HEADER_CHARACTERS), complete: false };
  const sender = SENDER.exec(heard.slice(front.length))?.[0] ?? '';
  return { text: front + sender, complete: sender.length >= 8 || sender.endsWith('-') };
}
