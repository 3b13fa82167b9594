// The queue in front of one piece of equipment. Its rules:
// - Deliveries run one at a time, in order, each under a time-out. Adding one never waits.
// - When the queue is full the oldest delivery gives way, so the newest state always gets through.
// - A queue that retries does so with growing pauses until the delivery is too old, and reports an outage once.
import { messageOf } from '../same/errors.js';
import { formatDuration, MINUTE_MS, SECOND_MS } from '../same/time.js';
import type { FailureReporter } from './failure-reporter.js';

export const CLOSE_GRACE_MS = 2 * SECOND_MS;
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30 * SECOND_MS;
const LONGEST_ASKED_MS = 10 * MINUTE_MS;

/** A failure that another try would not mend. */
export class PermanentFailure extends Error {}

/** A failure after which the other end may have asked for a pause. */
export class AskedToWait extends Error {
  constructor(
    message: string,
    readonly waitMs: number,
  ) {
    super(message);
  }
}

interface Delivery {
  /** For the log: "the alarm entry", "air start". */
  what: string;
  /** Its failures are not reported. */
  quiet?: boolean;
  /** It has one try, even in a queue that retries. */
  once?: boolean;
  /** Of its alarm, where several things share a queue. */
  subject?: string;
  failed?(reason: string): void;
  /** Must settle soon after the signal. */
  run(signal: AbortSignal): Promise<void>;
}

interface QueueLimits {
  capacity: number;
  timeoutMs: number;
  /** Without it, a delivery has one try, however long it has waited. */
  retryForMs?: number;
}

export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  await Promise.race([work, timeUp]).finally(() => clearTimeout(timer));
}

/** `earlierTries` had failed before the one that gave this error. */
export function pauseAfter(earlierTries: number, error?: unknown): number {
  const askedMs = error instanceof AskedToWait ? Math.min(error.waitMs, LONGEST_ASKED_MS) : 0;
  return Math.max(askedMs, Math.min(FIRST_PAUSE_MS * 2 ** earlierTries, LONGEST_PAUSE_MS));
}

export async function timed(attempt: AbortController, timeoutMs: number, run: Delivery['run']): Promise<void> {
  const giveUp = (): void => attempt.abort(new Error(`it took longer than ${formatDuration(timeoutMs)}`));
  const timer = setTimeout(giveUp, timeoutMs);
  try {
    await run(attempt.signal);
  } catch (error) {
    throw attempt.signal.aborted ? attempt.signal.reason : error;
  } finally {
    clearTimeout(timer);
  }
}

export class DeliveryQueue {
  private readonly waiting: (Delivery & { added: number })[] = [];
  private working?: Promise<void>;
  private attempt?: AbortController;
  private wake?: () => void;
  private held = false;
  private outage = false;
  private closing = false;

  constructor(
    private readonly failures: FailureReporter,
    private readonly limits: QueueLimits,
  ) {}

  add(delivery: Delivery): void {
    if (this.closing) return;
    this.waiting.push({ ...delivery, added: performance.now() });
    this.trimTo(this.limits.capacity, `${this.limits.capacity} newer ones are waiting`);
    this.start();
  }

  /** While held, deliveries wait and nothing is tried. */
  hold(held: boolean): void {
    this.held = held;
    if (held) return;
    this.wake?.();
    this.start();
  }

  /**
   * Gives what is waiting one more try, briefly. With `finishLast` the newest delivery runs regardless, and gets its
   * whole time-out.
   */
  async close({ finishLast = false } = {}): Promise<void> {
    this.closing = true;
    this.wake?.();
    if (this.working) await waitAtMost(CLOSE_GRACE_MS, this.working);
    this.trimTo(finishLast ? 1 : 0, 'the box stopped first');
    if (!finishLast || this.waiting.length > 0) {
      this.attempt?.abort(new Error('it had not finished when the box stopped'));
    }
    await this.working;
    this.failures.flush();
  }

  private start(): void {
    this.working ??= Promise.resolve().then(() => this.work());
  }

  private async work(): Promise<void> {
    while (!this.held) {
      const delivery = this.waiting.shift();
      if (!delivery) break;
      await this.deliver(delivery, delivery.added + (this.limits.retryForMs ?? Infinity));
    }
    this.working = undefined;
  }

  private async deliver(delivery: Delivery, staleAt: number): Promise<void> {
    let cause = 'the equipment could not be reached';
    for (let tries = 0; performance.now() < staleAt; tries++) {
      let failure: unknown;
      try {
        if (!this.held) return await this.tryOnce(delivery);
      } catch (error) {
        cause = messageOf(error);
        failure = error;
        const isLastTry = error instanceof PermanentFailure || delivery.once || this.limits.retryForMs === undefined;
        if (isLastTry) return this.report(delivery, `failed: ${cause}`);
      }
      if (this.closing) return this.report(delivery, `was dropped when the box stopped: ${cause}`);
      if (!this.outage) this.report(delivery, `failed, and will be tried again: ${cause}`);
      this.outage ||= !delivery.quiet;
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      await waitAtMost(pauseAfter(tries, failure), woken);
    }
    this.report(delivery, `was dropped after ${formatDuration(this.limits.retryForMs ?? 0)}: ${cause}`);
  }

  private async tryOnce(delivery: Delivery): Promise<void> {
    this.attempt = new AbortController();
    try {
      await timed(this.attempt, this.limits.timeoutMs, (signal) => delivery.run(signal));
      this.outage = false;
      this.failures.works(delivery.subject);
    } finally {
      this.attempt = undefined;
    }
  }

  private trimTo(capacity: number, why: string): void {
    for (const delivery of this.waiting.splice(0, Math.max(0, this.waiting.length - capacity))) {
      this.report(delivery, `was dropped: ${why}`);
    }
  }

  private report({ what, quiet, subject, failed }: Delivery, fate: string): void {
    if (quiet) return;
    this.failures.report(`${what} ${fate}`, subject);
    failed?.(`${what} ${fate}`);
  }
}

/** The message can go once the password is put right. A server may lock an account that tries a wrong one too often. */
export function signInRefused(cause: string): Error {
  return new AskedToWait(cause, LONGEST_ASKED_MS);
}
