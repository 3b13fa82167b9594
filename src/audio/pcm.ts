/** Mono samples: floats from -1 to 1, or signed 16-bit. */
export type Samples = Float32Array | Int16Array;

export const FULL_SCALE = 32768;
/** A float sample beyond this is taken to have clipped. */
export const CLIP_AMPLITUDE = 0.995;

/** Floats come back as they are, not copied. */
export function toFloat(samples: Samples): Float32Array {
  if (samples instanceof Float32Array) return samples;
  const floats = new Float32Array(samples.length);
  for (let i = 0; i < samples.length; i++) floats[i] = samples[i] / FULL_SCALE;
  return floats;
}

/** Rounds, and clips what is beyond full scale. */
export function toInt16(samples: Float32Array): Int16Array {
  const integers = new Int16Array(samples.length);
  for (let i = 0; i < samples.length; i++) {
    // Several times as fast as Math.round, min and max.
    const rounded = Math.floor(samples[i] * FULL_SCALE + 0.5);
    if (rounded >= FULL_SCALE) integers[i] = FULL_SCALE - 1;
    else integers[i] = rounded < -FULL_SCALE ? -FULL_SCALE : rounded;
  }
  return integers;
}

export function concat(parts: readonly Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** As `concat`, a part at each step. */
export function* joining(source: Iterable<Float32Array>): Generator<void, Float32Array> {
  const parts: Float32Array[] = [];
  for (const part of source) {
    parts.push(part);
    yield;
  }
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
    yield;
  }
  return whole;
}
