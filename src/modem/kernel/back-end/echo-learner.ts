// One guess at a burst's bits so far, and what a Kalman filter has learned of the room if that guess is right.
import { TURN } from '../constants.generated';
import {
  add,
  all,
  along,
  mul,
  power,
  Quads,
  quads,
  Reals,
  reals,
  scaled,
  sub,
  sumOf,
  times,
  timesI,
  turned,
} from './quads';

/** The taps are the lags from -1 on, then the constant. A multiple of four. */
export const TAPS = 96;
const DIRECT_TAPS = 4;
/** Echoes are expected to die away over this many bits, as in a room that rings for half a second. */
const DECAY_BITS: f32 = 20;
/** The phase is followed over this many bits. */
const PHASE_BITS: f32 = 24;

/** `to` becomes `base` plus `factor` times `from`. Each is the address of a row of TAPS numbers. */
function addRow(to: usize, base: usize, from: usize, factor: f32): void {
  const factors = all(factor);
  for (let at: usize = 0; at < <usize>(4 * TAPS); at += 16) {
    v128.store(to + at, add(v128.load(base + at), mul(factors, v128.load(from + at))));
  }
}

export class EchoLearner {
  /** Minus the log of how likely all that was heard is. */
  cost: f32 = 0;
  /** The bits, newest first, as 1 or -1. Then a 1 for the constant. */
  inputs: Reals = reals(TAPS);
  /** What the last bit was heard as, with the drift of phase taken out, and what was left unexplained of it. */
  heard: v128 = all(0);
  error: v128 = all(0);
  /** How many times the noise that error was expected to be. */
  variance: f32 = 1;
  private phase: f32 = 0;
  private taps: Quads = quads(TAPS);
  /** Of the taps' errors, in units of the noise. */
  private covariance: Reals = reals(TAPS * TAPS);
  // Of the coming bit, while its own part is left out.
  private nextHeard: v128 = all(0);
  private nextError: v128 = all(0);
  private nextVariance: f32 = 1;
  private gains: Reals = reals(TAPS);

  constructor(
    private signal: f32,
    private noise: f32,
  ) {
    for (let tap = 0; tap < TAPS - 1; tap++) {
      const share: f32 = tap < DIRECT_TAPS ? 0.2 : Mathf.exp(-(<f32>tap) / DECAY_BITS) / (2 * DECAY_BITS);
      this.covariance[tap * TAPS + tap] = (share * signal) / noise;
    }
    this.covariance[TAPS * TAPS - 1] = signal / noise;
    this.inputs[TAPS - 1] = 1;
  }

  private row(tap: i32): usize {
    return changetype<usize>(this.covariance) + 4 * TAPS * tap;
  }

  /** Makes room for a new bit, and compares `heard` with what the earlier ones lead it to expect. */
  hear(heard: v128): void {
    const inputs = this.inputs;
    const gains = changetype<usize>(this.gains);
    inputs.copyWithin(1, 0, TAPS - 2);
    inputs[0] = 0;
    // A clock that is out turns mark and space by 4 to 3.
    this.nextHeard = times(heard, turned((-8 * this.phase) / 7 / TURN, (-6 * this.phase) / 7 / TURN));
    let error = this.nextHeard;
    this.gains.fill(0);
    for (let tap = 1; tap < TAPS; tap++) {
      error = sub(error, scaled(this.taps[tap], inputs[tap]));
      addRow(gains, gains, this.row(tap), inputs[tap]);
    }
    this.nextError = error;
    this.nextVariance = 1 + this.covariance[0];
    for (let tap = 1; tap < TAPS; tap++) this.nextVariance += inputs[tap] * this.gains[tap];
  }

  private errorIf(bit: f32): v128 {
    return sub(this.nextError, scaled(this.taps[0], bit));
  }

  private varianceIf(bit: f32): f32 {
    return max<f32>(1, this.nextVariance + 2 * bit * this.gains[0]);
  }

  costIf(bit: f32): f32 {
    const variance = this.varianceIf(bit);
    return this.cost + sumOf(power(this.errorIf(bit))) / (variance * this.noise) + 2 * Mathf.log(variance);
  }

  /** Becomes what `parent` would be if its new bit were `bit`. */
  follow(parent: EchoLearner, bit: f32): void {
    const gains = changetype<usize>(this.gains);
    const variance = parent.varianceIf(bit);
    this.variance = variance;
    this.cost = parent.costIf(bit);
    this.heard = parent.nextHeard;
    this.error = parent.errorIf(bit);
    const ahead = sumOf(along(this.heard, timesI(sub(this.heard, this.error))));
    this.phase = parent.phase + ahead / (PHASE_BITS * this.signal * variance);
    memory.copy(changetype<usize>(this.inputs), changetype<usize>(parent.inputs), 4 * TAPS);
    this.inputs[0] = bit;
    addRow(gains, changetype<usize>(parent.gains), parent.row(0), bit);
    for (let tap = 0; tap < TAPS; tap++) {
      const gain = this.gains[tap] / variance;
      this.taps[tap] = add(parent.taps[tap], scaled(this.error, gain));
      addRow(this.row(tap), parent.row(tap), gains, -gain);
    }
  }
}
