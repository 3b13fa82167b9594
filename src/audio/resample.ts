import { concat } from './pcm.js';

// A Blackman-windowed sinc: flat to 80% of the lower rate's Nyquist frequency, and 70 dB down beyond that frequency.
const HALF_WIDTH_SAMPLES = 28;
const CUTOFF = 0.9;
/** Rates with no small common ratio use the nearest of this many filter phases. */
const MAX_PHASES = 4096;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

function filterPhase(half: number, cutoff: number, delay: number): Float32Array {
  const taps = Float32Array.from({ length: 2 * half }, (_, tap) => {
    const x = Math.PI * (tap - half + 1 - delay);
    const window = 0.42 + 0.5 * Math.cos(x / half) + 0.08 * Math.cos((2 * x) / half);
    return window * (x === 0 ? cutoff : Math.sin(cutoff * x) / x);
  });
  const gain = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / gain);
}

/** Changes the rate of a stream without shifting it in time. The result does not depend on how the input is cut up. */
export class Resampler {
  private readonly half: number;
  private readonly phaseCount: number;
  private readonly phases: (Float32Array | undefined)[];
  private pending: Float32Array;
  /** Where the next output sample falls in `pending`, in steps of 1/toRate of an input sample. */
  private position = 0;

  constructor(
    private readonly fromRate: number,
    private readonly toRate: number,
  ) {
    if (![fromRate, toRate].every((rate) => Number.isInteger(rate) && rate > 0)) {
      throw new Error(`cannot resample from ${fromRate} to ${toRate} Hz: rates are whole numbers above 0`);
    }
    this.half = Math.ceil(HALF_WIDTH_SAMPLES * Math.max(1, fromRate / toRate));
    const exactPhases = toRate / gcd(fromRate, toRate);
    const mostPhases = Math.ceil((MAX_PHASES * HALF_WIDTH_SAMPLES) / this.half);
    this.phaseCount = Math.min(exactPhases, mostPhases);
    this.phases = new Array<undefined>(this.phaseCount + 1).fill(undefined);
    this.pending = new Float32Array(this.half - 1);
  }

  push(samples: Float32Array): Float32Array {
    const { fromRate, toRate, half, phaseCount } = this;
    if (fromRate === toRate) return samples;
    const input = concat([this.pending, samples]);
    const endPosition = (input.length - 2 * half + 1) * toRate;
    const output = new Float32Array(Math.max(0, Math.ceil((endPosition - this.position) / fromRate)));
    const cutoff = CUTOFF * Math.min(1, toRate / fromRate);
    let position = this.position;
    for (let i = 0; i < output.length; i++, position += fromRate) {
      const first = Math.floor(position / toRate) | 0;
      const phase = Math.round(((position - first * toRate) * phaseCount) / toRate);
      this.phases[phase] ??= filterPhase(half, cutoff, phase / phaseCount);
      const taps = this.phases[phase]!;
      let even = 0;
      let odd = 0;
      for (let tap = 0; tap < taps.length; tap += 2) {
        even += taps[tap] * input[first + tap];
        odd += taps[tap + 1] * input[first + tap + 1];
      }
      output[i] = even + odd;
    }
    const used = Math.floor(position / toRate);
    this.pending = input.slice(used);
    this.position = position - used * toRate;
    return output;
  }

  /** The last few samples, once the input has ended. */
  flush(): Float32Array {
    return this.push(new Float32Array(this.fromRate === this.toRate ? 0 : this.half));
  }
}

export function resample(samples: Float32Array, fromRate: number, toRate: number): Float32Array {
  const resampler = new Resampler(fromRate, toRate);
  return concat([resampler.push(samples), resampler.flush()]);
}
