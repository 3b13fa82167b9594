// The last moments of one input, and where the receiver found bursts in them. Times are in seconds of its audio.
import type { ReceiverEvent, SpanEvent } from '../modem/events.js';
import { Tape } from './tape.js';

/** From the first burst of the longest header until it can be reported as recovered, with room to spare. */
const KEEP_SECONDS = 40;

export interface SignalSpan extends Pick<SpanEvent, 'kind' | 'sameDbfs'> {
  from: number;
  /** Infinity while it lasts. */
  to: number;
}

export class InputBuffer extends Tape {
  private spans: SignalSpan[] = [];

  get isToneSounding(): boolean {
    return this.spans.some(({ kind, to }) => kind !== 'burst' && to === Infinity);
  }

  holds(at: number): boolean {
    return at > this.seconds - KEEP_SECONDS;
  }

  /** A second at the most. */
  push(samples: Float32Array, keepSeconds = KEEP_SECONDS): void {
    this.append(samples);
    this.forget(Math.floor(this.seconds) - keepSeconds - 1);
  }

  mark(event: ReceiverEvent): void {
    if (event.type !== 'span') return;
    const { kind, edge, at, sameDbfs } = event;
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
