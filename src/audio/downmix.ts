import { type Samples, toFloat } from './pcm.js';

/** A channel this far below the loudest, in power, is a dead leg. */
const SILENT_RATIO = 1e-3;
const REVERSED_CORRELATION = -0.5;

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Mixes a stream to mono so that a silent leg does not halve it and a reversed leg does not cancel it. */
export class Downmix {
  private readonly energies: number[] = [];
  /** Of each channel with the first. */
  private readonly products: number[] = [];

  /** The past counts half as much after each `halfLifeFrames`. Without one, it never fades. */
  constructor(private readonly halfLifeFrames = Infinity) {}

  push(block: Samples[]): Float32Array {
    const channels = block.map(toFloat);
    if (channels.length === 1) return channels[0];
    const { energies, products } = this;
    const kept = 0.5 ** (channels[0].length / this.halfLifeFrames);
    channels.forEach((samples, channel) => {
      energies[channel] = kept * (energies[channel] ?? 0) + dot(samples, samples);
      products[channel] = kept * (products[channel] ?? 0) + dot(samples, channels[0]);
    });
    const floor = SILENT_RATIO * Math.max(...energies);
    const liveCount = energies.filter((energy) => energy >= floor).length;
    const mono = new Float32Array(channels[0].length);
    channels.forEach((samples, channel) => {
      const opposesFirst = products[channel] < REVERSED_CORRELATION * Math.sqrt(energies[0] * energies[channel]);
      const reversed = energies[0] >= floor && opposesFirst;
      const gain = (reversed ? -1 : 1) / liveCount;
      for (let i = 0; i < mono.length; i++) mono[i] += gain * samples[i];
    });
    return mono;
  }
}
