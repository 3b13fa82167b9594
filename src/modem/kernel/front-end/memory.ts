// The kernel's rings, which stages/front-end.ts reads in place. All hold 32-bit floats.
import { RING_BLOCKS, RING_SAMPLES } from '../constants.generated';

/** The discriminator is sampled twice a bit. */
export const BLOCK_HALVES = 16;

export function floats(count: i32): usize {
  return heap.alloc(count * 4);
}

export function get(ring: usize, block: i32): f32 {
  return load<f32>(ring + ((block & (RING_BLOCKS - 1)) << 2));
}

export function set(ring: usize, block: i32, value: f32): void {
  store<f32>(ring + ((block & (RING_BLOCKS - 1)) << 2), value);
}

export const real = floats(RING_SAMPLES);
export const imaginary = floats(RING_SAMPLES);
/** (mark - space) / (mark + space) */
export const discriminator = floats(RING_BLOCKS * BLOCK_HALVES);

// One value a block.
export const totalPower = floats(RING_BLOCKS);
export const dataPower = floats(RING_BLOCKS);
export const attentionPower = floats(RING_BLOCKS);
/** The power of the difference from the block before. */
export const unrepeatedPower = floats(RING_BLOCKS);
/** The discriminator's variance, and its spectral line at half the baud rate. */
export const swing = floats(RING_BLOCKS);
export const lineReal = floats(RING_BLOCKS);
export const lineImaginary = floats(RING_BLOCKS);
export const preambleScore = floats(RING_BLOCKS);
export const preambleBlocks = floats(RING_BLOCKS);
export const preambleClock = floats(RING_BLOCKS);
export const preambleEdge = floats(RING_BLOCKS);
