// The queue in front of one piece of equipment. Its rules:
// - Jobs run one at a time, in order, each under a time-out. Adding one never waits.
// - When the queue is full the oldest job gives way, so the newest state always gets through.
// - A lane that retries does so with growing pauses until the job is too old, and reports an outage once.
import { messageOf } from '../same/errors.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Failures } from './failures.js';

export const CLOSE_GRACE_MS = 2 * SECOND_MS;
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30 * SECOND_MS;

/** A failure that another try would not mend. */
export class Refused extends Error {}

export interface Job {
  /** For the log: "the alarm entry", "air start". */
  what: string;
  /** Its failures are not reported. */
  quiet?: boolean;
  /** It has one try, even in a lane that retries. */
  once?: boolean;
  /** Must settle soon after the signal. */
  run(signal: AbortSignal): Promise<void>;
}

interface Limits {
  jobs: number;
  timeoutMs: number;
  /** Without it, a job has one try, however long it has waited. */
  retryForMs?: number;
}

export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise((resolve) => {
    timer = setTimeout(resolve, ms);
  });
  await Promise.race([work, timeUp]).finally(() => clearTimeout(timer));
}

/** A host with several addresses fails with one error for each, and no message of its own. */
export function causeOf(error: unknown): string {
  return messageOf(error instanceof AggregateError ? error.errors[0] : error);
}

export class Lane {
  private readonly queue: (Job & { added: number })[] = [];
  private working?: Promise<void>;
  private attempt?: AbortController;
  private wake?: () => void;
  private held = false;
  private outage = false;
  private closing = false;

  constructor(
    private readonly failures: Failures,
    private readonly limits: Limits,
  ) {}

  add(job: Job): void {
    if (this.closing) return;
    this.queue.push({ ...job, added: performance.now() });
    this.trimTo(this.limits.jobs, `${this.limits.jobs} newer ones are waiting`);
    this.start();
  }

  /** While held, jobs wait and nothing is tried. */
  hold(held: boolean): void {
    this.held = held;
    if (held) return;
    this.wake?.();
    this.start();
  }

  /** Gives what is waiting one more try, briefly. With `finishLast` the newest job runs regardless, and gets its whole time-out. */
  async close({ finishLast = false } = {}): Promise<void> {
    this.closing = true;
    this.wake?.();
    if (this.working) await waitAtMost(CLOSE_GRACE_MS, this.working);
    this.trimTo(finishLast ? 1 : 0, 'the box stopped first');
    if (!finishLast || this.queue.length > 0) {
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
      const job = this.queue.shift();
      if (!job) break;
      await this.deliver(job, job.added + (this.limits.retryForMs ?? Infinity));
    }
    this.working = undefined;
  }

  private async deliver(job: Job, staleAt: number): Promise<void> {
    let cause = 'the equipment was out of reach';
    for (let pauseMs = FIRST_PAUSE_MS; performance.now() < staleAt; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      try {
        if (!this.held) return await this.tryOnce(job);
      } catch (error) {
        cause = causeOf(error);
        const isLastTry = error instanceof Refused || job.once || this.limits.retryForMs === undefined;
        if (isLastTry) return this.report(job, `failed: ${cause}`);
      }
      if (this.closing) return this.report(job, `was dropped at the stop: ${cause}`);
      if (!this.outage) this.report(job, `failed, and will be tried again: ${cause}`);
      this.outage ||= !job.quiet;
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      await waitAtMost(pauseMs, woken);
    }
    this.report(job, `was dropped after ${formatDuration(this.limits.retryForMs ?? 0)}: ${cause}`);
  }

  private async tryOnce(job: Job): Promise<void> {
    const attempt = new AbortController();
    this.attempt = attempt;
    const { timeoutMs } = this.limits;
    const giveUp = (): void => attempt.abort(new Error(`it took longer than ${formatDuration(timeoutMs)}`));
    const timer = setTimeout(giveUp, timeoutMs);
    try {
      await job.run(attempt.signal);
      this.outage = false;
    } catch (error) {
      throw attempt.signal.aborted ? attempt.signal.reason : error;
    } finally {
      clearTimeout(timer);
      this.attempt = undefined;
    }
  }

  private trimTo(jobs: number, why: string): void {
    for (const job of this.queue.splice(0, Math.max(0, this.queue.length - jobs))) {
      this.report(job, `was dropped: ${why}`);
    }
  }

  private report({ what, quiet }: Job, fate: string): void {
    if (!quiet) this.failures.report(`${what} ${fate}`);
  }
}
