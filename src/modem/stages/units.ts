// The inner rate. Positions are counted in its samples, or in blocks, from the start of the input.
import { BAUD } from '../signal.js';

export const BIT_SAMPLES = 8;
export const INNER_RATE = BIT_SAMPLES * BAUD;
/** A block is as long as one byte: 15.36 ms. */
export const BLOCK_SAMPLES = 8 * BIT_SAMPLES;
export const BLOCK_SECONDS = BLOCK_SAMPLES / INNER_RATE;
/** The front end keeps this many blocks, a power of two: 7.8 s. */
export const RING_BLOCKS = 512;
export const RING_SAMPLES = RING_BLOCKS * BLOCK_SAMPLES;
export const TURN = 2 * Math.PI;

export function blocksIn(seconds: number): number {
  return Math.round(seconds / BLOCK_SECONDS);
}

export function decibels(powerRatio: number): number {
  return 10 * Math.log10(powerRatio);
}

export function rounded(value: number, decimals: number): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals + 0;
}

/** A position in samples as an event's time. */
export function secondsAt(sample: number): number {
  return rounded(Math.max(0, sample) / INNER_RATE, 3);
}

/** The value that `share` of `values` lie below. Reorders them. */
export function quantile(values: Float32Array, share: number): number {
  return values.sort()[Math.floor(share * (values.length - 1))];
}
