// The SAME signal of §11.31, derived from its bit time of 1.92 ms.
import type { AttentionKind } from '../same/validation.js';

export const BAUD = 3125 / 6;
/** A one: four cycles a bit. */
export const MARK_HZ = 4 * BAUD;
/** A zero: three cycles a bit. */
export const SPACE_HZ = 3 * BAUD;

/** Bytes go out least significant bit first, with no start, stop or parity bits. */
export const PREAMBLE_BYTE = 0xab;
export const PREAMBLE_BYTES = 16;
export const HEADER_START = 'ZCZC-';
export const EOM_TEXT = 'NNNN';
/** A header with 31 locations. */
export const MAX_HEADER_CHARACTERS = 35 + 7 * 31;

/** Each header and EOM is sent this often, with a pause after each. */
export const BURSTS = 3;
export const PAUSE_SECONDS = 1;

export function burstSeconds(characters: number): number {
  return (8 * (PREAMBLE_BYTES + characters)) / BAUD;
}

export const ATTENTION_HZ: Readonly<Record<AttentionKind, readonly number[]>> = { 'two-tone': [853, 960], nws: [1050] };

/** A decoder may give up on any message but an EAN after this long (§11.33(a)(9)). */
export const RESET_SECONDS = 120;
/** Below this SNR in 3 kHz, bursts often differ by a bit, and their ends cannot be placed exactly. */
export const WEAK_SNR_DB = 5;

export const MIN_RATE = 8000;
export const MAX_RATE = 192_000;
