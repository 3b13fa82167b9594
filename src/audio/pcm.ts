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

/** Rounds, and clips what is beyond full scale. Given `integers`, it converts as many as they hold. */
export function toInt16(samples: Float32Array, integers: Int16Array = new Int16Array(samples.length)): Int16Array {
  const { length } = integers;
  for (let i = 0; i < length; i++) {
    // Raised above zero, truncating rounds. That is several times as fast as Math.round, min and max.
    const raised = samples[i] * FULL_SCALE + (FULL_SCALE + 0.5);
    if (raised >= 2 * FULL_SCALE) integers[i] = FULL_SCALE - 1;
    else if (raised >= 0) integers[i] = (raised | 0) - FULL_SCALE;
    else integers[i] = raised < 0 ? -FULL_SCALE : 0;
  }
  return integers;
}

export function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (let i = 0; i < samples.length; i++) if (Math.abs(samples[i]) > peak) peak = Math.abs(samples[i]);
  return peak;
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
export function* joining(parts: readonly Float32Array[]): Generator<void, Float32Array> {
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
    yield;
  }
  return whole;
}
