// The lowest and highest of some samples. As a loop in TypeScript this would cost more than the whole receiver.
import { EXTREMES } from './stages/kernel.generated.js';
import { instantiate, type KernelExports } from './stages/wasm.js';

interface ExtremesKernel extends KernelExports, Record<'piece' | 'found' | 'PIECE_SAMPLES', { value: number }> {
  scanIntegers(this: void, count: number): void;
  scanFloats(this: void, count: number): void;
}

const VECTOR_BYTES = 16;
const kernel = instantiate<ExtremesKernel>(EXTREMES);

export function extremesOf(samples: Float32Array | Int16Array): { low: number; high: number } {
  const isIntegers = samples instanceof Int16Array;
  const Kind = isIntegers ? Int16Array : Float32Array;
  const scan = isIntegers ? kernel.scanIntegers : kernel.scanFloats;
  const lanes = VECTOR_BYTES / Kind.BYTES_PER_ELEMENT;
  const piece = new Kind(kernel.memory.buffer, kernel.piece.value, kernel.PIECE_SAMPLES.value);
  const found = new Kind(kernel.memory.buffer, kernel.found.value, 2 * lanes);
  let low = Infinity;
  let high = -Infinity;
  for (let start = 0; start < samples.length; start += piece.length) {
    const part = samples.subarray(start, start + piece.length);
    piece.set(part);
    piece.fill(part[0], part.length, part.length + lanes);
    scan(part.length);
    for (let lane = 0; lane < lanes; lane++) {
      low = Math.min(low, found[lane]);
      high = Math.max(high, found[lanes + lane]);
    }
  }
  return { low, high };
}
