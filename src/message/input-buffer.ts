// The last moments of one input, and which of them were not voice. Times are in seconds of the input's audio.
import type { SpanEvent } from '../modem/events.js';

/** From the first burst of the longest header until it can be reported as recovered, with room to spare. */
const KEEP_SECONDS = 40;

export interface SignalSpan {
  kind: SpanEvent['kind'];
  from: number;
  /** Infinity while it lasts. */
  to: number;
}

export class InputBuffer {
  spans: SignalSpan[] = [];
  private readonly ring: Float32Array;
  private length = 0;

  constructor(readonly rate: number) {
    this.ring = new Float32Array(KEEP_SECONDS * rate);
  }

  get seconds(): number {
    return this.length / this.rate;
  }

  push(samples: Float32Array): void {
    const offset = this.length % this.ring.length;
    const room = this.ring.length - offset;
    this.ring.set(samples.subarray(0, room), offset);
    if (samples.length > room) this.ring.set(samples.subarray(room));
    this.length += samples.length;
  }

  /** Silence where the audio is no longer kept. */
  read(from: number, to: number): Float32Array {
    const [first, last] = [from, to].map((seconds) => Math.round(seconds * this.rate));
    const samples = new Float32Array(Math.max(0, last - first));
    for (let i = Math.max(first, 0, this.length - this.ring.length); i < Math.min(last, this.length); i++) {
      samples[i - first] = this.ring[i % this.ring.length];
    }
    return samples;
  }

  mark({ kind, edge, at }: SpanEvent): void {
    this.spans = this.spans.filter(({ to }) => to > at - KEEP_SECONDS);
    if (edge === 'start') this.spans.push({ kind, from: at, to: Infinity });
    const open = this.spans.find((span) => span.kind === kind && span.to === Infinity);
    if (edge === 'end' && open) open.to = at;
  }

  /** Those that touch a stretch of time. */
  spansIn(from: number, to: number): SignalSpan[] {
    return this.spans.filter((span) => span.from < to && span.to > from);
  }
}
