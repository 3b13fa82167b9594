// What the box has given the output to play. The output's process and a rehearsal both go by these rules:
//  1. From the first sound until `release`, the box holds the air.
//  2. If it then leaves the air silent without a word, the output closes the alert with the EOM that came with `open`.
//  3. Nothing may follow that EOM, so the rest of the alert is dropped as it comes, the box's own EOM too.
//  4. The box is told of that, once the EOM has been played.
import { ABANDONED_SECONDS } from './ports.js';

export type AirOrder<Pcm> =
  | { type: 'play' | 'close'; pcm: Pcm }
  | { type: 'open'; pcm: Pcm; eom: Pcm }
  | { type: 'discard' | 'release' }
  /** The box still holds the air, and has not stalled. */
  | { type: 'hold' };

/** The output gave up on the box after so many of its frames. `turn` counts each `open` and `release` before that. */
export interface Abandonment {
  turn: number;
  atFrames: number;
}

export class AirQueue<Pcm extends Int16Array | Float32Array> {
  private parts: Pcm[] = [];
  private isHeld = false;
  private turn = 0;
  private eom?: Pcm;
  /** What is left to play of our own EOM. */
  private closing?: Pcm;
  private gaveUp?: Abandonment;
  private doneFrames = 0;
  private droppedFrames = 0;
  /** Held with nothing to play, since the box's last word. */
  private starvedFrames = 0;

  constructor(private readonly rate: number) {}

  /** The box's frames that have been played, discarded or dropped. */
  get takenFrames(): number {
    return this.doneFrames + (this.closing ? 0 : this.droppedFrames);
  }

  get abandonment(): Abandonment | undefined {
    return this.closing ? undefined : this.gaveUp;
  }

  get isEmpty(): boolean {
    return this.parts.length === 0 && !this.closing;
  }

  get wantsAir(): boolean {
    return this.isHeld || !this.isEmpty;
  }

  obey(order: AirOrder<Pcm>): void {
    this.starvedFrames = 0;
    if (order.type === 'open' || order.type === 'release') {
      this.beginTurn(order.type === 'open' ? order.eom : undefined);
    }
    if (order.type === 'close') this.eom = undefined;
    if (order.type === 'release') this.isHeld = false;
    if (order.type === 'discard') for (const { length } of this.parts.splice(0)) this.doneFrames += length;
    if (!('pcm' in order) || order.pcm.length === 0) return;
    if (this.gaveUp) this.droppedFrames += order.pcm.length;
    else this.parts.push(order.pcm);
    this.isHeld = !this.gaveUp;
  }

  /** Up to so many frames, of a queue that is not empty. */
  take(frames: number): Pcm {
    const whole = this.closing ?? this.parts[0];
    const rest = frames < whole.length ? (whole.subarray(frames) as Pcm) : undefined;
    if (this.closing) this.closing = rest;
    else {
      this.parts.splice(0, 1, ...(rest ? [rest] : []));
      this.doneFrames += Math.min(frames, whole.length);
    }
    return whole.subarray(0, frames) as Pcm;
  }

  /** So many frames have passed with nothing to play. */
  starve(frames: number): void {
    if (!this.isHeld) return;
    this.starvedFrames += frames;
    if (this.starvedFrames < ABANDONED_SECONDS * this.rate) return;
    this.gaveUp = { turn: this.turn, atFrames: this.doneFrames };
    this.closing = this.eom?.length ? this.eom : undefined;
    this.isHeld = false;
  }

  private beginTurn(eom?: Pcm): void {
    this.turn++;
    this.eom = eom;
    this.gaveUp = undefined;
    this.doneFrames += this.droppedFrames;
    this.droppedFrames = 0;
  }
}
