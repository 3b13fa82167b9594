// Follows each whistle that stages/whistles.ts has found, in amplitude and phase, and subtracts it. That is a notch a
// few hertz wide. Frequencies are in cycles a sample.
import { BLOCK_SAMPLES, INNER_RATE, MARK_HZ, TURN } from '../constants.generated';
import { imaginary, real } from './memory';

/** From each other, and from the mark tone, which some encoders send alone before a burst. */
const APART_HZ = 8.0;
/** The share of its error by which the estimate moves in a block: as a rule, and under something much louder. */
const GAIN = 0.25;
const LEAST_GAIN = 0.06;
/** It has stopped when its power has fallen to this share of what it was. */
const GONE = 0.05;

class Whistle {
  frequency: f64 = 0;
  /** The complex amplitude at the start of the next block. Zero until the first block has been measured. */
  private x: f64 = 0;
  private y: f64 = 0;
  private firstPower: f64 = 0;

  begin(frequency: f64): void {
    this.frequency = frequency;
    this.x = 0;
    this.y = 0;
    this.firstPower = 0;
  }

  get power(): f64 {
    return this.x * this.x + this.y * this.y;
  }

  get isGone(): bool {
    return this.power <= GONE * this.firstPower;
  }

  cancel(block: i32): void {
    const stepCos = Math.cos(TURN * this.frequency);
    const stepSin = Math.sin(TURN * this.frequency);
    let x = this.x;
    let y = this.y;
    let cos = 1.0;
    let sin = 0.0;
    let errorX = 0.0;
    let errorY = 0.0;
    let left = 1e-30;
    for (let i = 0; i < BLOCK_SAMPLES; i++) {
      const at = (block * BLOCK_SAMPLES + i) << 2;
      const restX = <f64>load<f32>(real + at) - (x * cos - y * sin);
      const restY = <f64>load<f32>(imaginary + at) - (x * sin + y * cos);
      store<f32>(real + at, <f32>restX);
      store<f32>(imaginary + at, <f32>restY);
      errorX += (restX * cos + restY * sin) / BLOCK_SAMPLES;
      errorY += (restY * cos - restX * sin) / BLOCK_SAMPLES;
      left += (restX * restX + restY * restY) / BLOCK_SAMPLES;
      const next = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = next;
    }
    const power = this.power;
    const gain = power === 0 ? 1.0 : Math.max(LEAST_GAIN, GAIN * Math.min(1, (4 * power) / left));
    // A phase that runs ahead means a higher frequency.
    this.frequency += (((gain * gain) / 2) * Math.atan2(x * errorY - y * errorX, power)) / (TURN * BLOCK_SAMPLES);
    x += gain * errorX;
    y += gain * errorY;
    this.x = x * cos - y * sin;
    this.y = x * sin + y * cos;
    if (this.firstPower === 0) this.firstPower = this.power;
  }
}

/** The first `followed` are in use, oldest first. They are made once, since a kernel frees nothing. */
const whistles: StaticArray<Whistle> = [new Whistle(), new Whistle(), new Whistle(), new Whistle()];
let followed = 0;

function areApart(first: f64, second: f64): bool {
  return Math.abs(first - second) * INNER_RATE > APART_HZ;
}

export function followWhistle(frequency: f64): void {
  if (followed === whistles.length || !areApart(MARK_HZ / INNER_RATE, frequency)) return;
  for (let i = 0; i < followed; i++) if (!areApart(whistles[i].frequency, frequency)) return;
  whistles[followed++].begin(frequency);
}

/** Changes the samples of `count` blocks, and lets go of each whistle that has stopped. */
export function cancelWhistles(first: i32, count: i32): void {
  let kept = 0;
  for (let i = 0; i < followed; i++) {
    const whistle = whistles[i];
    for (let block = first; block < first + count; block++) whistle.cancel(block);
    if (whistle.isGone) continue;
    whistles[i] = whistles[kept];
    whistles[kept++] = whistle;
  }
  followed = kept;
}
