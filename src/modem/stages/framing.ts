// A burst's bits as text.
import { MAX_HEADER_CHARACTERS, PREAMBLE_BYTE } from '../signal.js';

/** A sender should have 8 characters; a longer one is taken only when a dash closes it. */
const SENDER = /^(?:[ -~]{8}-|[ -~]{0,7}-|[ -~]{9,16}?-|[ -~]{0,8})/;

/** 1 or -1: the preamble's bit at `offset` from the start of any byte. */
export function preambleSign(offset: number): number {
  return 2 * ((PREAMBLE_BYTE >> (offset & 7)) & 1) - 1;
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
  return { text: front + sender, complete: sender.length >= 8 || sender.endsWith('-') };
}
