// Finds the bytes in a burst's bits. The preamble repeats every byte, so only what follows it can say where the text
// starts.
import { EOM_TEXT, HEADER_START, PREAMBLE_BYTE } from '../constants.generated';
import { Reals, reals } from './quads';

/** What follows the start of a header. `a` stands for any capital and `9` for any digit. */
const FIRST_FIELDS = 'aaa-aaa-999999';
/** No one bit counts for more than this, so a damaged character cannot hide a burst. */
const MAX_BIT_COST: f32 = 5;
/** The text starts within this many bits of the first one looked at. */
export const SEARCH_BITS = 8 * 44;
/** The share of the known bits' weight that may disagree. */
const MAX_HEADER_MISMATCH: f32 = 0.11;
const MAX_EOM_MISMATCH: f32 = 0.13;
/** The least weight of known bits that must agree: two clean characters' worth. */
const MIN_AGREEMENT: f32 = 60;
/** A clean EOM with two bytes of preamble has this much, a weak one with all of it has 60, and music has reached 13. */
const MIN_EVIDENCE: f32 = 28;
/** ZCZC- without the fields after it must be all but clean, and follow some preamble. */
const MIN_BARE_EVIDENCE: f32 = 32;
const MAX_BARE_MISMATCH: f32 = 0.04;

export class FrameSync {
  /**
   * `start` is the first bit of the text. `evidence` is the log of how much likelier its known bits are than random
   * ones.
   */
  constructor(
    public isHeader: bool,
    public start: i32,
    public evidence: f32,
  ) {}
}

/** For each bit: 1 for a mark, -1 for a space, 0 for either. */
function signsOf(text: string): Reals {
  const signs = reals(8 * text.length);
  for (let i = 0; i < signs.length; i++) {
    let value = text.charCodeAt(i >> 3);
    let known = 0x7f;
    const anyCapital = value === 0x61;
    const anyDigit = value === 0x39;
    if (anyCapital) {
      value = 0x40;
      known = 0x60;
    } else if (anyDigit) {
      value = 0x30;
      known = 0x70;
    }
    signs[i] = <f32>(((known >> (i & 7)) & 1) * (2 * ((value >> (i & 7)) & 1) - 1));
  }
  return signs;
}

function agrees(soft: Reals, start: i32, signs: Reals, maxMismatch: f32, minAgreement: f32): bool {
  let agreeing: f32 = 0;
  let opposed: f32 = 0;
  for (let i = 0; i < min(signs.length, soft.length - start); i++) {
    agreeing += max<f32>(0, signs[i] * soft[start + i]);
    opposed += max<f32>(0, -signs[i] * soft[start + i]);
  }
  return agreeing >= minAgreement && opposed <= maxMismatch * (agreeing + opposed);
}

/** Whether the bits from `start` on, each 1 or -1, have the form of what follows ZCZC-. */
export function hasFirstFields(bits: Reals, start: i32): bool {
  return agrees(bits, start, signsOf(FIRST_FIELDS), MAX_HEADER_MISMATCH, 0);
}

/** Moves `best` to where `signs` follow a preamble with more evidence than it has, if there is such a place. */
function search(best: FrameSync, isHeader: bool, signs: Reals, soft: Reals, base: Reals, preamble: Reals): void {
  const mostToCome = reals(signs.length + 1);
  for (let i = signs.length - 1; i >= 0; i--) mostToCome[i] = mostToCome[i + 1] + Mathf.LN2 * abs(signs[i]);
  for (let start = 0; start < preamble.length; start++) {
    const length = min(signs.length, soft.length - start);
    let evidence = preamble[start];
    let i = 0;
    for (; i < length && evidence + mostToCome[i] > best.evidence; i++) {
      evidence += abs(signs[i]) * base[start + i] + (signs[i] * soft[start + i]) / 2;
    }
    if (i < length || evidence <= best.evidence) continue;
    best.isHeader = isHeader;
    best.start = start;
    best.evidence = evidence;
  }
}

export function findFrame(llr: Reals): FrameSync | null {
  const header = signsOf(HEADER_START + FIRST_FIELDS);
  const eom = signsOf(EOM_TEXT);
  const soft = llr.slice<Reals>(0, SEARCH_BITS + header.length);
  // The evidence for a known bit, as against a random one, is base + sign × soft / 2. It is at most log 2.
  const base = reals(soft.length);
  for (let i = 0; i < soft.length; i++) {
    const sure = abs(soft[i]) >= MAX_BIT_COST;
    if (sure) soft[i] = copysign(MAX_BIT_COST, soft[i]);
    base[i] = Mathf.LN2 - abs(soft[i]) / 2 - (sure ? 0 : Mathf.log1p(Mathf.exp(-abs(soft[i]))));
  }
  const preamble = reals(max(0, min(SEARCH_BITS, soft.length - 16)));
  for (let start = 8; start < preamble.length; start++) {
    let evidence = preamble[start - 8];
    for (let i = 0; i < 8; i++) {
      evidence += base[start - 8 + i] + (<f32>((PREAMBLE_BYTE >> i) & 1) - 0.5) * soft[start - 8 + i];
    }
    if (evidence > 0) preamble[start] = evidence;
  }

  const best = new FrameSync(false, 0, MIN_EVIDENCE);
  search(best, true, header, soft, base, preamble);
  search(best, false, eom, soft, base, preamble);
  const bestSigns = best.isHeader ? header : eom;
  const maxMismatch = best.isHeader ? MAX_HEADER_MISMATCH : MAX_EOM_MISMATCH;
  if (best.evidence > MIN_EVIDENCE && agrees(soft, best.start, bestSigns, maxMismatch, MIN_AGREEMENT)) return best;

  // A splice or a fade may spoil the first fields, and leave the rest worth having.
  const headerStart = signsOf(HEADER_START);
  const bare = new FrameSync(true, 0, MIN_BARE_EVIDENCE);
  search(bare, true, headerStart, soft, base, preamble);
  const isFound = bare.evidence > MIN_BARE_EVIDENCE;
  return isFound && agrees(soft, bare.start, headerStart, MAX_BARE_MISMATCH, MIN_AGREEMENT) ? bare : null;
}
