// Samples to events. The stages are in stages/, and docs/receiver.md walks through them.
import { checkRate } from './encoder.js';
import { type ReceiverEvent, SPAN_LAG_SECONDS, type SpanEvent } from './events.js';
import { MARK_HZ } from './signal.js';

import { AttentionDetector } from './stages/attention.js';
import type { SoftBurst } from './stages/burst.js';
import { BurstFollower } from './stages/burst-follower.js';
import { CrosstalkFilter } from './stages/crosstalk.js';
import { FrontEnd } from './stages/front-end.js';
import { BLOCK_SAMPLES, BLOCK_SECONDS, INNER_RATE, secondsAt } from './stages/units.js';
import { WhistleFinder } from './stages/whistles.js';

/**
 * The stages run at fixed positions in the audio and see nothing later, so how it is cut into chunks changes nothing.
 */
const STEP_BLOCKS = 4;
/** A block is finished a little after its last sample came in. */
const MAX_EDGE_AGE_SAMPLES = (SPAN_LAG_SECONDS - 0.005) * INNER_RATE;
/** Enough silence to end any burst or tone. */
const FLUSH_SECONDS = 1.2;

/** Decodes one channel of audio as it comes, in constant memory. */
export class Receiver {
  private readonly front: FrontEnd;
  private readonly whistles: WhistleFinder;
  private readonly follower: BurstFollower;
  private readonly attention: AttentionDetector;
  private readonly crosstalk = new CrosstalkFilter((event) => this.events.push(event));
  private events: ReceiverEvent[] = [];
  private now = 0;

  constructor(private readonly rate: number) {
    checkRate(rate);
    this.front = new FrontEnd(rate);
    this.whistles = new WhistleFinder(this.front);
    this.follower = new BurstFollower(this.front, {
      span: (edge, sample, sameDbfs) => this.span('burst', edge, sample, sameDbfs),
      burst: (burst) => this.burst(burst),
    });
    this.attention = new AttentionDetector(this.front, {
      start: (kind, sample) => this.span(kind, 'start', sample),
      end: (kind, start, end, levelDbfs) => {
        this.span(kind, 'end', end);
        if (levelDbfs === undefined) return;
        const seconds = secondsAt(end - start);
        this.crosstalk.attention({ type: 'attention', kind, at: secondsAt(start), seconds, levelDbfs });
      },
    });
  }

  /** Floats have a full scale of 1. Any that is not finite counts as silence. */
  push(samples: Float32Array | Int16Array): ReceiverEvent[] {
    const { pieceSamples } = this.front;
    for (let at = 0; at < samples.length; at += pieceSamples) {
      this.front.take(samples.length <= pieceSamples ? samples : samples.subarray(at, at + pieceSamples));
      while (this.front.advance(this.now, STEP_BLOCKS)) this.step();
    }
    return this.events.splice(0);
  }

  /** Ends the input, and reports whatever was still open. */
  flush(): ReceiverEvent[] {
    const events = this.push(new Int16Array(Math.ceil(FLUSH_SECONDS * this.rate)));
    this.crosstalk.finish();
    return [...events, ...this.events.splice(0)];
  }

  private step(): void {
    this.now += STEP_BLOCKS;
    this.follower.advance(this.now);
    this.attention.advance(this.now);
    this.crosstalk.advance(this.follower.settled * BLOCK_SECONDS);
    this.whistles.search(this.now, this.follower.quietSince, this.follower.hasUnreadOnset);
  }

  private span(kind: SpanEvent['kind'], edge: SpanEvent['edge'], sample: number, sameDbfs?: number): void {
    const at = secondsAt(Math.max(sample, this.now * BLOCK_SAMPLES - MAX_EDGE_AGE_SAMPLES));
    this.events.push({ type: 'span', kind, edge, at, sameDbfs });
  }

  private burst(burst: SoftBurst): void {
    const { kind, at, seconds, markHz } = burst.event;
    if (kind === 'header') this.attention.expect((at + seconds) / BLOCK_SECONDS, markHz / MARK_HZ);
    this.crosstalk.burst(burst);
  }
}
