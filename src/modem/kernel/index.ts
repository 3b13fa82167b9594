// The work that is done on every sample, in AssemblyScript with SIMD. stages/front-end.ts is its only caller.
import { filterBlock, hasBlock } from './filter';
import { RING_BLOCKS } from './memory';
import { measureBlock } from './powers';
import { seekPreamble } from './preamble';

export { configure, piece, PIECE_SAMPLES, takeFloats, takeIntegers } from './filter';
export {
  attentionPower, dataPower, imaginary, preambleBlocks, preambleClock, preambleEdge, preambleScore, real, swing, totalPower,
} from './memory';

let block = 0;

/** Works through every whole block of the input taken so far, and returns how many there were. */
export function run(): i32 {
  let count = 0;
  for (; hasBlock(); count++) {
    filterBlock(block);
    measureBlock(block);
    seekPreamble(block);
    block = (block + 1) & (RING_BLOCKS - 1);
  }
  return count;
}
