// Finds the preamble, 11010101 over and over, in the discriminator. Most of its power is one spectral line at half the
// baud rate. That line costs little to watch, and gives the clock; only when it stands out are the bits themselves
// compared.
import { RING_BLOCKS } from '../constants.generated';
import {
  BLOCK_HALVES,
  discriminator,
  floats,
  get,
  lineImaginary,
  lineReal,
  preambleBlocks,
  preambleClock,
  preambleEdge,
  preambleScore,
  set,
  swing,
} from './memory';

/** A short window finds a short preamble, and a long one finds a weak one. */
const SHORT_BLOCKS = 4;
const MIDDLE_BLOCKS = 8;
const LONG_BLOCKS = 14;
/** The line's share of the discriminator's variance, times the root of the window. A clean preamble's share is 0.37. */
const LINE_GATE: f32 = 0.31;
const CLOCK_STEP: f32 = 0.004;
const CLOCK_STEPS = 15;
/** Student's t of the match. Noise passes it a few times an hour. */
const MIN_SCORE: f32 = 5;
/**
 * The one bit that breaks the alternation must show this much of the full swing. Middle C has the line, but not that
 * bit.
 */
const MIN_ODD_BIT: f32 = 0.35;
const TURN: f32 = 2 * Mathf.PI;

const folded = floats(8);
/** For each clock, the turn of the line from one block to the next. They are tried four at a time. */
const CLOCKS = 2 * CLOCK_STEPS + 2;
const turnCos = floats(CLOCKS);
const turnSin = floats(CLOCKS);
for (let i = 0; i < CLOCKS; i++) {
  const angle = TURN * 4 * CLOCK_STEP * <f32>(i - CLOCK_STEPS);
  set(turnCos, i, Mathf.cos(angle));
  set(turnSin, i, Mathf.sin(angle));
}
const lineX = floats(CLOCKS);
const lineY = floats(CLOCKS);

let clock: f32 = 1;
/** Half bits from the start of the newest block to the middle of a mark. */
let markAt: f32 = 0;

function fitLine(block: i32, blocks: i32): void {
  for (let at: usize = 0; at < <usize>(4 * CLOCKS); at += 16) {
    const cos = v128.load(turnCos + at);
    const sin = v128.load(turnSin + at);
    let xs = f32x4.splat(0);
    let ys = xs;
    for (let back = blocks - 1; back >= 0; back--) {
      const turned = f32x4.sub(f32x4.mul(xs, cos), f32x4.mul(ys, sin));
      ys = f32x4.add(f32x4.add(f32x4.mul(xs, sin), f32x4.mul(ys, cos)), f32x4.splat(get(lineImaginary, block - back)));
      xs = f32x4.add(turned, f32x4.splat(get(lineReal, block - back)));
    }
    v128.store(lineX + at, xs);
    v128.store(lineY + at, ys);
  }
  let best: f32 = -1;
  let bestX: f32 = 0;
  let bestY: f32 = 0;
  for (let i = 0; i <= 2 * CLOCK_STEPS; i++) {
    const x = get(lineX, i);
    const y = get(lineY, i);
    if (x * x + y * y <= best) continue;
    best = x * x + y * y;
    bestX = x;
    bestY = y;
    clock = 1 + CLOCK_STEP * <f32>(i - CLOCK_STEPS);
  }
  markAt = 7.5 + (0.5 - (4 * Mathf.atan2(bestY, bestX)) / TURN) / clock;
}

function balanceAt(block: i32, half: f32): f32 {
  const whole = Mathf.floor(half);
  const index = block * BLOCK_HALVES + <i32>whole;
  const mask = RING_BLOCKS * BLOCK_HALVES - 1;
  const before = load<f32>(discriminator + ((index & mask) << 2));
  return before + (half - whole) * (load<f32>(discriminator + (((index + 1) & mask) << 2)) - before);
}

function compareBits(block: i32, blocks: i32): void {
  fitLine(block, blocks);
  const bitHalves = <f32>2 / clock;
  const bits = <f32>(blocks * 8);
  let sum: f32 = 0;
  let squares: f32 = 0;
  // Even slots are the marks of the alternation.
  for (let slot = 0; slot < 8; slot++) {
    let slotSum: f32 = 0;
    for (let byte = 0; byte < blocks; byte++) {
      const balance = balanceAt(block, markAt - bitHalves * <f32>(byte * 8 + slot - 2));
      slotSum += balance;
      squares += balance * balance;
    }
    set(folded, slot, slotSum);
    sum += slotSum;
  }
  const marks = get(folded, 0) + get(folded, 2) + get(folded, 4) + get(folded, 6);
  let odd: f32 = -bits;
  let runnerUp: f32 = -bits;
  for (let slot = 1; slot < 8; slot += 2) {
    runnerUp = max(runnerUp, min(odd, get(folded, slot)));
    odd = max(odd, get(folded, slot));
  }
  const spaces = sum - marks - odd;
  if (odd - runnerUp < MIN_ODD_BIT * (marks / 4 - spaces / 3)) return;

  const contrast = ((marks + odd) / 5 - spaces / 3) / <f32>blocks;
  const explained = (contrast * contrast * bits * 15) / 64;
  const variance = squares - (sum * sum) / bits;
  const score = Mathf.sqrt((bits * explained) / max(variance - explained, variance / 20 + 1e-9));
  if (contrast <= 0 || score < MIN_SCORE || score <= get(preambleScore, block)) return;
  set(preambleScore, block, score);
  set(preambleBlocks, block, <f32>blocks);
  set(preambleClock, block, clock);
  // The discriminator's first value in a block is centered on the block's start.
  set(preambleEdge, block, 4 * (markAt - bitHalves * (<f32>(blocks * 4) - 3.5)));
}

export function seekPreamble(block: i32): void {
  set(preambleScore, block, 0);
  let x: f32 = 0;
  let y: f32 = 0;
  let variance = get(swing, block);
  let laterX = get(lineReal, block);
  let laterY = get(lineImaginary, block);
  for (let blocks = 2; blocks <= LONG_BLOCKS; blocks++) {
    const earlierX = get(lineReal, block + 1 - blocks);
    const earlierY = get(lineImaginary, block + 1 - blocks);
    x += laterX * earlierX + laterY * earlierY;
    y += laterY * earlierX - laterX * earlierY;
    variance += get(swing, block + 1 - blocks);
    laterX = earlierX;
    laterY = earlierY;
    const endsWindow = blocks === SHORT_BLOCKS || blocks === MIDDLE_BLOCKS || blocks === LONG_BLOCKS;
    if (!endsWindow) continue;
    const lineStandsOut = (x * x + y * y) * <f32>blocks > LINE_GATE * LINE_GATE * variance * variance;
    if (x > 0 && lineStandsOut) compareBits(block, blocks);
  }
}
