// A burst's bits as text.
import { parseHeader, SENDER_LENGTH } from '../../same/header.js';
import { MAX_HEADER_CHARACTERS, PREAMBLE_BYTE } from '../signal.js';

/** A bit this sure is at odds with a reading that has it the other way. */
export const CONFLICT_LLR = 8;
/** A burst that is at odds with so many characters may have slipped. */
const CONTRADICTIONS_OF_A_SLIP = 3;
/** What encoders send after a header, as seven bits. So many other characters there are the header's own. */
const PADDING = '\x00\x7f\r\n+ ';
const MIN_LOST_CHARACTERS = 3;
/** A sender should have 8 characters; a longer one is taken only when a dash closes it. */
const SENDER = /^(?:[ -~]{8}-|[ -~]{0,7}-|[ -~]{9,16}?-|[ -~]{0,8})/;

/** 1 or -1: the preamble's bit at `offset` from the start of any byte. */
export function preambleSign(offset: number): number {
  return 2 * ((PREAMBLE_BYTE >> (offset & 7)) & 1) - 1;
}

/** 1 or -1, for a bit of `text`. The eighth of each character is unknown, and 0. */
export function signAt(text: string, bit: number): number {
  if ((bit & 7) === 7) return 0;
  return (text.charCodeAt(bit >> 3) >> (bit & 7)) & 1 ? 1 : -1;
}

/** The hard decisions as 7-bit characters. The eighth bit may be anything (§11.31(a)(1)). */
export function characters(llr: Float32Array): string {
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
  return { text: front + sender, complete: sender.length >= SENDER_LENGTH || sender.endsWith('-') };
}

/** Whether `text` lacks its end although the burst goes on. */
export function isCutShort(llr: Float32Array, text: string): boolean {
  const { damaged, sender } = parseHeader(text);
  const isWhole = !damaged && (text.endsWith('-') || sender.length >= SENDER_LENGTH);
  const rest = [...characters(llr).slice(text.length)].filter((character) => !PADDING.includes(character));
  return !isWhole && rest.length >= MIN_LOST_CHARACTERS;
}

/** In how many characters the burst is sure of a bit that `text` does not have. */
export function contradictions(llr: Float32Array, text: string): number {
  const atOdds = new Set<number>();
  for (let bit = 0; bit < 8 * text.length; bit++) {
    if (-signAt(text, bit) * llr[bit] > CONFLICT_LLR) atOdds.add(bit >> 3);
  }
  return atOdds.size;
}

/** Whether bits may have been lost from the burst, or added to it, if `text` was sent. */
export function mayHaveSlipped(llr: Float32Array, text: string): boolean {
  return isCutShort(llr, text) || contradictions(llr, text) >= CONTRADICTIONS_OF_A_SLIP;
}
