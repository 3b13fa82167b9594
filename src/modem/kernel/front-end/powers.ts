// What each block holds. Over one bit, mark is bin 4 of an 8-point DFT, space is bin 3, and the attention tones are
// near bin 2. Each lane of a vector is half a bit.
import { BLOCK_SAMPLES, RING_BLOCKS } from '../constants.generated';
import {
  attentionPower,
  BLOCK_HALVES,
  dataPower,
  discriminator,
  floats,
  imaginary,
  lineImaginary,
  lineReal,
  real,
  set,
  swing,
  totalPower,
  unrepeatedPower,
} from './memory';

/** The last half-bit sums of each bin, real and imaginary. */
const previous = floats(6 * 4);

function total(lanes: v128): f32 {
  return (
    f32x4.extract_lane(lanes, 0) +
    f32x4.extract_lane(lanes, 1) +
    f32x4.extract_lane(lanes, 2) +
    f32x4.extract_lane(lanes, 3)
  );
}

function power(x: v128, y: v128): v128 {
  return f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y));
}

/** The half bits one earlier than `halves`. */
function earlier(slot: usize, halves: v128): v128 {
  const before = v128.load(slot);
  v128.store(slot, halves);
  return v128.shuffle<f32>(before, halves, 3, 4, 5, 6);
}

function evens(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

function odds(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

function changeFromLast(slot: i32): f32 {
  const now = slot * BLOCK_SAMPLES * 4;
  const last = ((slot - 1) & (RING_BLOCKS - 1)) * BLOCK_SAMPLES * 4;
  let sum = f32x4.splat(0);
  for (let at = 0; at < BLOCK_SAMPLES * 4; at += 16) {
    const x = f32x4.sub(v128.load(real + now + at), v128.load(real + last + at));
    const y = f32x4.sub(v128.load(imaginary + now + at), v128.load(imaginary + last + at));
    sum = f32x4.add(sum, power(x, y));
  }
  return total(sum) / 64;
}

export function measureBlock(block: i32): void {
  const slot = block & (RING_BLOCKS - 1);
  const root = f32x4.splat(Mathf.SQRT1_2);
  let all = f32x4.splat(0);
  let data = all;
  let attention = all;
  let sum = all;
  let squares = all;
  for (let part = 0; part < 4; part++) {
    const x = real + slot * BLOCK_SAMPLES * 4 + part * 64;
    const y = imaginary + slot * BLOCK_SAMPLES * 4 + part * 64;
    const xa = evens(v128.load(x), v128.load(x, 16));
    const xb = evens(v128.load(x, 32), v128.load(x, 48));
    const xc = odds(v128.load(x), v128.load(x, 16));
    const xd = odds(v128.load(x, 32), v128.load(x, 48));
    const ya = evens(v128.load(y), v128.load(y, 16));
    const yb = evens(v128.load(y, 32), v128.load(y, 48));
    const yc = odds(v128.load(y), v128.load(y, 16));
    const yd = odds(v128.load(y, 32), v128.load(y, 48));
    const x0 = evens(xa, xb);
    const x1 = evens(xc, xd);
    const x2 = odds(xa, xb);
    const x3 = odds(xc, xd);
    const y0 = evens(ya, yb);
    const y1 = evens(yc, yd);
    const y2 = odds(ya, yb);
    const y3 = odds(yc, yd);
    all = f32x4.add(all, f32x4.add(f32x4.add(power(x0, y0), power(x1, y1)), f32x4.add(power(x2, y2), power(x3, y3))));

    const markX = f32x4.sub(f32x4.add(x0, x2), f32x4.add(x1, x3));
    const markY = f32x4.sub(f32x4.add(y0, y2), f32x4.add(y1, y3));
    const oddX = f32x4.sub(x1, y3);
    const oddY = f32x4.add(y1, x3);
    const spaceX = f32x4.add(f32x4.sub(x0, y2), f32x4.mul(root, f32x4.sub(oddY, oddX)));
    const spaceY = f32x4.sub(f32x4.add(y0, x2), f32x4.mul(root, f32x4.add(oddX, oddY)));
    const toneX = f32x4.add(f32x4.sub(x0, x2), f32x4.sub(y1, y3));
    const toneY = f32x4.sub(f32x4.sub(y0, y2), f32x4.sub(x1, x3));

    // Space turns one and a half times in half a bit, so its halves are subtracted.
    const mark = power(f32x4.add(markX, earlier(previous, markX)), f32x4.add(markY, earlier(previous + 16, markY)));
    const space = power(
      f32x4.sub(spaceX, earlier(previous + 32, spaceX)),
      f32x4.sub(spaceY, earlier(previous + 48, spaceY)),
    );
    attention = f32x4.add(
      attention,
      power(f32x4.add(toneX, earlier(previous + 64, toneX)), f32x4.add(toneY, earlier(previous + 80, toneY))),
    );
    const both = f32x4.add(mark, space);
    const balance = f32x4.div(f32x4.sub(mark, space), f32x4.add(both, f32x4.splat(1e-24)));
    v128.store(discriminator + slot * BLOCK_HALVES * 4 + part * 16, balance);
    data = f32x4.add(data, both);
    sum = f32x4.add(sum, balance);
    squares = f32x4.add(squares, f32x4.mul(balance, balance));
  }
  const mean = total(sum) / 16;
  set(totalPower, block, total(all) / 64);
  set(dataPower, block, total(data) / (16 * 64));
  set(attentionPower, block, total(attention) / (16 * 64));
  set(unrepeatedPower, block, changeFromLast(slot));
  set(swing, block, total(squares) / 16 - mean * mean);
  set(lineReal, block, (f32x4.extract_lane(sum, 0) - f32x4.extract_lane(sum, 2)) / 16);
  set(lineImaginary, block, (f32x4.extract_lane(sum, 3) - f32x4.extract_lane(sum, 1)) / 16);
}
