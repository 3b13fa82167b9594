// The last moments of one input, and where the receiver found bursts in them. Times are in seconds of its audio.
import { Tape } from '../audio/tape.js';
import type { ReceiverEvent, SpanEvent } from '../modem/events.js';

/** From the first burst of the longest header until it can be reported as recovered, with a margin. */
const BURST_SECONDS = 40;
/** The start of a voice is known only some seconds after it. */
const KEEP_SECONDS = 12;
/** Kept from before a tone, which is where a header would have been. */
export const BEFORE_TONE_SECONDS = 10;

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

  push(samples: Float32Array): void {
    this.append(samples);
    const { seconds } = this;
    const recent = this.spans.filter(({ from }) => from > seconds - BURST_SECONDS);
    const starts = recent.map(({ kind, from }) => from - (kind === 'burst' ? 2 : BEFORE_TONE_SECONDS));
    this.forgetBefore(Math.min(seconds - KEEP_SECONDS, ...starts));
  }

  mark(event: ReceiverEvent): void {
    if (event.type !== 'span') return;
    const { kind, edge, at, sameDbfs } = event;
    this.spans = this.spans.filter(({ to }) => to > at - BURST_SECONDS);
    if (edge === 'start') this.spans.push({ kind, from: at, to: Infinity, sameDbfs });
    const open = this.spans.find((span) => span.kind === kind && span.to === Infinity);
    if (edge === 'end' && open) open.to = at;
  }

  /** Those that touch a stretch of time. */
  burstsIn(from: number, to: number): SignalSpan[] {
    return this.spans.filter((span) => span.kind === 'burst' && span.from < to && span.to > from);
  }
}
