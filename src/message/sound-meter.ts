// Tells sound from a receiver's own noise, by the power in the speech band.
import { amplitudeOf } from '../modem/level.js';

export const FRAME_SECONDS = 0.02;
const LOW_HZ = 300;
const HIGH_HZ = 3400;
/** Noise in one frame strays by about 0.6 dB. */
const ABOVE_NOISE_DB = 4;
/** On a clean line, anything this far below the bursts is silence. */
const SILENCE_DB = 50;
/** The quietest pauses give the noise, since some stations have programme under them. */
const NOISE_PERCENTILE = 0.2;

const powerOf = (db: number): number => amplitudeOf(db) ** 2;

export class SoundMeter {
  /** How far the noise lies below the bursts. */
  readonly snrDb: number;
  private readonly threshold: number;
  private readonly smoothing: number[];
  /** Two high-pass poles and two low-pass. */
  private readonly poles = [0, 0, 0, 0];

  /** `pauses` are frames from between the header bursts. Without any, the receiver's estimate is used. */
  constructor(rate: number, header: { levelDbfs: number; snrDb: number }, pauses: Float32Array[]) {
    this.smoothing = [LOW_HZ, HIGH_HZ].map((hz) => 1 - Math.exp((-2 * Math.PI * hz) / rate));
    const burstPower = powerOf(header.levelDbfs) / 2;
    const powers = pauses.map((frame) => this.power(frame)).sort((a, b) => a - b);
    const noise = powers.at(Math.floor(powers.length * NOISE_PERCENTILE)) ?? burstPower / powerOf(header.snrDb);
    this.snrDb = 10 * Math.log10(burstPower / noise);
    this.threshold = Math.max(noise * powerOf(ABOVE_NOISE_DB), burstPower / powerOf(SILENCE_DB));
  }

  get isClean(): boolean {
    return this.snrDb >= SILENCE_DB;
  }

  sounds(frame: Float32Array): boolean {
    return this.power(frame) > this.threshold;
  }

  private power(frame: Float32Array): number {
    const {
      poles,
      smoothing: [low, high],
    } = this;
    let sum = 0;
    for (const sample of frame) {
      const once = sample - (poles[0] += low * (sample - poles[0]));
      const twice = once - (poles[1] += low * (once - poles[1]));
      poles[2] += high * (twice - poles[2]);
      sum += (poles[3] += high * (poles[2] - poles[3])) ** 2;
    }
    return sum / frame.length;
  }
}
