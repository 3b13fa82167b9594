// The last moments of one input, and where the receiver found bursts in them. Times are in seconds of its audio.
import type { SpanEvent } from '../modem/events.js';

/** From the first burst of the longest header until it can be reported as recovered, with room to spare. */
const KEEP_SECONDS = 40;

export interface SignalSpan extends Pick<SpanEvent, 'kind' | 'sameDbfs'> {
  from: number;
  /** Infinity while it lasts. */
  to: number;
}

export class InputBuffer {
  private spans: SignalSpan[] = [];
  private readonly ring: Float32Array;
  private length = 0;

  constructor(readonly rate: number) {
    this.ring = new Float32Array(KEEP_SECONDS * rate);
  }

  get seconds(): number {
    return this.length / this.rate;
  }

  get isToneSounding(): boolean {
    return this.spans.some(({ kind, to }) => kind !== 'burst' && to === Infinity);
  }

  holds(at: number): boolean {
    return at > this.seconds - KEEP_SECONDS;
  }

  push(samples: Float32Array): void {
    const offset = this.length % this.ring.length;
    const room = this.ring.length - offset;
    this.ring.set(samples.subarray(0, room), offset);
    if (samples.length > room) this.ring.set(samples.subarray(room));
    this.length += samples.length;
  }

  /** Silence where the audio is no longer kept, has yet to come, or is not a number. */
  read(from: number, to: number): Float32Array {
    const { ring } = this;
    const first = Math.round(from * this.rate);
    const samples = new Float32Array(Math.max(0, Math.round(to * this.rate) - first));
    const start = Math.max(first, 0, this.length - ring.length);
    const end = Math.min(first + samples.length, this.length);
    let slot = start % ring.length;
    for (let i = start; i < end; i++) {
      if (Number.isFinite(ring[slot])) samples[i - first] = ring[slot];
      slot = slot + 1 === ring.length ? 0 : slot + 1;
    }
    return samples;
  }

  mark({ kind, edge, at, sameDbfs }: SpanEvent): void {
    this.spans = this.spans.filter(({ to }) => to > at - KEEP_SECONDS);
    if (edge === 'start') this.spans.push({ kind, from: at, to: Infinity, sameDbfs });
    const open = this.spans.find((span) => span.kind === kind && span.to === Infinity);
    if (edge === 'end' && open) open.to = at;
  }

  /** Those that touch a stretch of time. */
  burstsIn(from: number, to: number): SignalSpan[] {
    return this.spans.filter((span) => span.kind === 'burst' && span.from < to && span.to > from);
  }
}
