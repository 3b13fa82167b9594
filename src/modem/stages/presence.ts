// Where among a burst's bits the signal really is: from how much of what was heard the decisions explain.
import type { SoftBits } from './back-end.js';
import { quantile } from './units.js';

/** Below this share of the usual power there is no signal, however well the gain has followed it down. */
const FADED = 0.01;
/** A byte fits when this share of the usual part of its power is explained. */
const FIT_SHARE = 0.65;
/** Without a text to prove it, data must be this long, this well explained, and change tone this often. */
const PLAIN_BITS = 64;
const PLAIN_EXPLAINED = 0.8;
const PLAIN_CHANGES = 0.2;

function between(sums: Float64Array, from: number, to: number): number {
  const last = sums.length - 1;
  return sums[Math.max(0, Math.min(to, last))] - sums[Math.max(0, Math.min(from, last))];
}

/** Positions are in bits. A byte is named by its first bit. */
export class SignalPresence {
  private readonly llr: Float32Array;
  private readonly heard: Float64Array;
  private readonly expected: Float64Array;
  private readonly shared: Float64Array;
  private readonly usualPower: number;
  private readonly usualExplained: number;

  constructor({ sums, llr }: SoftBits) {
    this.llr = llr;
    this.heard = sums.heard;
    this.expected = sums.expected;
    this.shared = sums.shared;
    const bytes = new Float32Array(Math.ceil(llr.length / 8));
    const powers = bytes.map((_, byte) => between(this.expected, 8 * byte, 8 * byte + 8));
    const explained = bytes.map((_, byte) => this.explained(8 * byte));
    this.usualPower = quantile(powers, 0.75);
    this.usualExplained = quantile(explained, 0.7);
  }

  private explained(byte: number): number {
    const shared = between(this.shared, byte, byte + 8);
    const expected = between(this.expected, byte, byte + 8);
    const heard = between(this.heard, byte, byte + 8);
    return (2 * shared - expected) / (heard + 1e-30);
  }

  isSilent(byte: number): boolean {
    const shared = between(this.shared, byte, byte + 8);
    return shared <= between(this.expected, byte, byte + 8) / 2 || shared < FADED * this.usualPower;
  }

  private fits(byte: number): boolean {
    return !this.isSilent(byte) && this.explained(byte) > FIT_SHARE * this.usualExplained;
  }

  private threeFitBefore(bit: number): boolean {
    return this.fits(bit - 8) && this.fits(bit - 16) && this.fits(bit - 24);
  }

  /** Where the signal starts, given that it is there at `bit`. */
  reachBack(bit: number): number {
    while (this.fits(bit - 8)) bit -= 8;
    return bit;
  }

  /** Where the signal ends, given that it is there until `bit`. */
  reachOn(bit: number): number {
    while (this.fits(bit)) bit += 8;
    return Math.min(bit, this.llr.length);
  }

  /** The end of the last three bytes in a row that fit. */
  lastFit(): number {
    let end = this.llr.length;
    while (end > 0 && !this.threeFitBefore(end)) end -= 2;
    return end;
  }

  /** The stretch that is beyond doubt keyed between the two tones, whatever it says. */
  plainData(): { from: number; to: number } | undefined {
    let from = 0;
    while (from < this.llr.length) {
      let to = from;
      while (!this.isSilent(to) && this.explained(to) > PLAIN_EXPLAINED) to += 8;
      let changes = 0;
      for (let i = from + 1; i < to; i++) if (this.llr[i] > 0 !== this.llr[i - 1] > 0) changes++;
      if (to - from >= PLAIN_BITS && changes > PLAIN_CHANGES * (to - from)) {
        return { from: this.reachBack(from), to: this.lastFit() };
      }
      from = to + 2;
    }
    return undefined;
  }
}
