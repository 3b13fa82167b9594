import { createHash } from 'node:crypto';

/** Seeded chance (SplitMix32). The same seed always gives the same throws. */
export class Dice {
  private state: number;

  constructor(seed: string | number) {
    this.state = createHash('sha256').update(String(seed)).digest().readInt32LE();
  }

  between(low = 0, high = 1) {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return low + ((high - low) * (((x ^ (x >>> 15)) >>> 0) + 0.5)) / 2 ** 32;
  }

  below(limit: number) {
    return Math.floor(this.between(0, limit));
  }

  oneOf(choices) {
    return choices[this.below(choices.length)];
  }

  /** Gaussian samples, by the polar method. */
  noise(length: number, deviation = 1) {
    const samples = new Float32Array(length + 1);
    for (let i = 0; i < length;) {
      const x = this.between(-1, 1),
        y = this.between(-1, 1),
        square = x * x + y * y;
      if (square >= 1) continue;
      const scale = deviation * Math.sqrt((-2 * Math.log(square)) / square);
      samples[i++] = x * scale;
      samples[i++] = y * scale;
    }
    return samples.subarray(0, length);
  }
}
