// Chance that a seed repeats.
import { createHash } from 'node:crypto';

/** Evenly spread between 0 and 1, and never either. */
function uniform(seed: string, count: number): Float64Array {
  const hash = createHash('shake256', { outputLength: 4 * count });
  const bytes = hash.update(seed).digest();
  return new Float64Array(count).map((_, i) => (bytes.readUInt32LE(4 * i) + 0.5) / 2 ** 32);
}

/** Of RMS 1, by the Box-Muller method. */
export function gaussianNoise(seed: string, length: number): Float32Array {
  const draws = uniform(seed, 2 * length);
  return new Float32Array(length).map(
    (_, i) => Math.sqrt(-2 * Math.log(draws[2 * i])) * Math.cos(2 * Math.PI * draws[2 * i + 1]),
  );
}

export function shuffled<T>(seed: string, items: readonly T[]): T[] {
  const draws = uniform(seed, items.length);
  const order = [...items.keys()].sort((a, b) => draws[a] - draws[b]);
  return order.map((index) => items[index]);
}
