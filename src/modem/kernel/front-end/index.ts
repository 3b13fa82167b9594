// The work that is done on every sample, in AssemblyScript with SIMD. stages/front-end.ts is its only caller.
import { filterBlock, hasBlocks } from './filter';
import { measureBlock } from './powers';
import { seekPreamble } from './preamble';
import { cancelWhistles } from './whistles';

export { configure, piece, PIECE_SAMPLES, roundCoefficients, takeFloats, takeIntegers } from './filter';
export {
  attentionPower,
  dataPower,
  imaginary,
  preambleBlocks,
  preambleClock,
  preambleEdge,
  preambleScore,
  real,
  swing,
  totalPower,
  unrepeatedPower,
} from './memory';
export { followWhistle } from './whistles';

/** Filters and measures the next `count` blocks, if the input taken so far holds them all. */
export function advance(first: i32, count: i32): bool {
  if (!hasBlocks(count)) return false;
  for (let block = first; block < first + count; block++) filterBlock(block);
  cancelWhistles(first, count);
  for (let block = first; block < first + count; block++) {
    measureBlock(block);
    seekPreamble(block);
  }
  return true;
}
