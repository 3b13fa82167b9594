// The lowest and highest of some samples. ../../extremes.ts is its only caller, and pads them to whole vectors.
export const PIECE_SAMPLES = 16384;
export const piece = heap.alloc(PIECE_SAMPLES * 4);
/** A vector of lows, then one of highs, in the samples' own type. */
export const found = heap.alloc(32);

export function scanIntegers(count: i32): void {
  let low = v128.load(piece);
  let high = low;
  for (let at = piece, end = piece + (count << 1); at < end; at += 16) {
    low = i16x8.min_s(low, v128.load(at));
    high = i16x8.max_s(high, v128.load(at));
  }
  v128.store(found, low);
  v128.store(found, high, 16);
}

/** `pmin` and `pmax` pass over a NaN. */
export function scanFloats(count: i32): void {
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let at = piece, end = piece + (count << 2); at < end; at += 16) {
    low = f32x4.pmin(low, v128.load(at));
    high = f32x4.pmax(high, v128.load(at));
  }
  v128.store(found, low);
  v128.store(found, high, 16);
}
