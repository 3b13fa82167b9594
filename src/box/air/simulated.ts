// An output with no device behind it: whoever owns the clock pulls the audio off it.
import { type AirOrder, AirQueue } from '../../devices/air-queue.js';
import type { Air } from '../../devices/ports.js';

export class SimulatedAir implements Air {
  /** While this is set, the box has stalled and says nothing. */
  isBoxSilent = false;
  private queue: AirQueue<Float32Array>;
  private sentFrames = 0;

  constructor(private readonly rate: number) {
    this.queue = new AirQueue(rate);
  }

  get queuedSeconds(): number {
    return (this.sentFrames - this.queue.takenFrames) / this.rate;
  }

  get droppedSeconds(): number | undefined {
    const { abandonment } = this.queue;
    return abandonment && (this.sentFrames - abandonment.atFrames) / this.rate;
  }

  get isSounding(): boolean {
    return !this.queue.isEmpty;
  }

  play(pcm: Float32Array): void {
    this.obey({ type: 'play', pcm });
  }

  open(pcm: Float32Array, eom: Float32Array): void {
    this.obey({ type: 'open', pcm, eom });
  }

  close(pcm: Float32Array): void {
    this.obey({ type: 'close', pcm });
  }

  discard(): void {
    this.obey({ type: 'discard' });
  }

  release(): void {
    this.obey({ type: 'release' });
  }

  /** As when the output's process dies, and another is started. */
  reset(): void {
    this.queue = new AirQueue(this.rate);
    this.sentFrames = 0;
  }

  /** The next `length` samples, with silence once the queue has run out. */
  pull(length: number): Float32Array {
    const { queue } = this;
    const samples = new Float32Array(length);
    let done = 0;
    while (done < length && !queue.isEmpty) {
      const piece = queue.take(length - done);
      samples.set(piece, done);
      done += piece.length;
    }
    if (this.isBoxSilent) queue.starve(length - done);
    else queue.obey({ type: 'hold' });
    return samples;
  }

  private obey(order: AirOrder<Float32Array>): void {
    if ('pcm' in order) this.sentFrames += order.pcm.length;
    this.queue.obey(order);
  }
}
