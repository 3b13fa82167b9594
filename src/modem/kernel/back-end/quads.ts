// Both tones are worked on at once. A quad is mark and space as two complex numbers: real, imaginary, real, imaginary.
// A real quantity of each tone, such as its power, stands in both of that tone's lanes.
import { TURN } from '../constants.generated';

export type Quads = StaticArray<v128>;
export type Reals = StaticArray<f32>;

/** Keeps a divisor from zero. The samples are scaled to a power of 1, so it is far below any of them. */
export const TINY: f32 = 1e-12;

export function quads(count: i32): Quads {
  return new StaticArray<v128>(count);
}

export function reals(count: i32): Reals {
  return new StaticArray<f32>(count);
}

/** Everything that is allocated from here on can be freed at once. The kernel's memory never shrinks, so its peak counts. */
export function beginScratch(): usize {
  return heap.alloc(0);
}

/** The runtime frees only its last block, whose size stands before it. So the first is made to reach to the end. */
export function freeScratch(first: usize): void {
  const last = heap.alloc(0);
  store<usize>(first - 4, last + load<usize>(last - 4) - first);
  heap.free(first);
}

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

export function pair(mark: f32, space: f32): v128 {
  return v128.shuffle<f32>(all(mark), all(space), 0, 0, 4, 4);
}

export function markOf(real: v128): f32 {
  return f32x4.extract_lane(real, 0);
}

export function spaceOf(real: v128): f32 {
  return f32x4.extract_lane(real, 2);
}

export function sumOf(real: v128): f32 {
  return markOf(real) + spaceOf(real);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

export function scaled(a: v128, factor: f32): v128 {
  return mul(a, all(factor));
}

export function larger(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

function swapParts(a: v128): v128 {
  return v128.shuffle<f32>(a, a, 1, 0, 3, 2);
}

/** The real part of a times the conjugate of b. */
export function along(a: v128, b: v128): v128 {
  const products = mul(a, b);
  return add(products, swapParts(products));
}

export function power(a: v128): v128 {
  return along(a, a);
}

export function conjugate(a: v128): v128 {
  return mul(a, f32x4(1, -1, 1, -1));
}

export function timesI(a: v128): v128 {
  return swapParts(conjugate(a));
}

/** The complex product. */
export function times(a: v128, b: v128): v128 {
  return add(
    mul(a, v128.shuffle<f32>(b, b, 0, 0, 2, 2)),
    mul(swapParts(a), mul(v128.shuffle<f32>(b, b, 1, 1, 3, 3), f32x4(-1, 1, -1, 1))),
  );
}

/** Unit numbers at these angles, in cycles. */
export function turned(mark: f64, space: f64): v128 {
  return f32x4(
    <f32>Math.cos(TURN * mark),
    <f32>Math.sin(TURN * mark),
    <f32>Math.cos(TURN * space),
    <f32>Math.sin(TURN * space),
  );
}

export function powers(series: Quads): Quads {
  const result = quads(series.length);
  for (let i = 0; i < result.length; i++) result[i] = power(series[i]);
  return result;
}
