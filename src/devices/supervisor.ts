// Keeps one process running and its audio flowing.
//
// 1. A dead device raises no event, so only the flow of audio counts as life.
// 2. Time is counted in ticks of our own loop. When that loop stalls no ticks pass, so its stall is never blamed on a device.
// 3. A process that is slow to open is reported at once but given longer before it is replaced.
// 4. Retries slow down to one in two seconds, so that a device that returns is open again within five.
import type { ChildProcess } from 'node:child_process';
import { ending, killGroup } from './processes.js';

const TICK_MS = 200;
const QUIET_MS = 1400;
/** For Node itself to start on a small, busy machine. */
const START_MS = 10_000;
const FIRST_RETRY_MS = 200;
const SLOWEST_RETRY_MS = 2000;
/** A process stuck in the kernel cannot be killed, and must not hold up the box's own end. */
const CLOSE_MS = 1000;

/** What a running process tells its supervisor. Each is ignored once that process has been given up. */
export interface ProcessEvents {
  opening(): void;
  /** Audio moved. False if it comes too late to be used. */
  flowing(): boolean;
  failed(reason: string): void;
}

export interface SupervisedProcess {
  /** As it is called in reasons. */
  name: string;
  /** How long it may take from `opening` to its first audio. */
  openMs: number;
  start(events: ProcessEvents): ChildProcess;
  up(): void;
  down(reason: string): void;
}

export class Supervisor {
  private child?: ChildProcess;
  private ended: Promise<unknown> = Promise.resolve();
  private phase: 'waiting' | 'starting' | 'opening' | 'flowing' | 'closed' = 'waiting';
  private reported?: 'up' | 'down';
  private quietMs = 0;
  private sinceStartMs = 0;
  private retryMs = 0;
  private readonly ticker = setInterval(() => this.tick(), TICK_MS);

  constructor(private readonly subject: SupervisedProcess) {
    // Listeners are never called before whoever made us has returned.
    queueMicrotask(() => {
      if (this.phase === 'waiting') this.start();
    });
  }

  async close(): Promise<void> {
    clearInterval(this.ticker);
    this.stop('closed');
    await Promise.race([this.ended, new Promise((resolve) => setTimeout(resolve, CLOSE_MS).unref())]);
  }

  private start(): void {
    this.enter('starting');
    this.sinceStartMs = 0;
    this.retryMs = Math.min(SLOWEST_RETRY_MS, Math.max(FIRST_RETRY_MS, 2 * this.retryMs));
    let child: ChildProcess | undefined;
    const events: ProcessEvents = {
      opening: () => {
        if (child === this.child) this.enter('opening');
      },
      failed: (reason) => {
        if (child === this.child) this.fail(reason);
      },
      flowing: () => {
        if (child !== this.child) return false;
        this.enter('flowing');
        this.report('up');
        return child === this.child;
      },
    };
    try {
      child = this.subject.start(events);
      this.child = child;
      this.ended = ending(child, this.subject.name).then(events.failed);
    } catch (error) {
      this.fail(`${this.subject.name} could not start: ${(error as Error).message}`);
    }
  }

  private tick(): void {
    this.quietMs += TICK_MS;
    this.sinceStartMs += TICK_MS;
    const { name, openMs } = this.subject;
    if (this.phase === 'waiting') {
      if (this.sinceStartMs >= this.retryMs) this.start();
    } else if (this.phase === 'flowing') {
      if (this.sinceStartMs > SLOWEST_RETRY_MS) this.retryMs = 0;
      if (this.quietMs >= QUIET_MS) this.fail(`audio stopped flowing: ${name} is dead or hung`);
    } else if (this.quietMs >= (this.phase === 'starting' ? START_MS : openMs)) {
      this.fail(`${name} does not answer`);
    } else if (this.phase === 'opening' && this.quietMs > QUIET_MS) {
      this.report('down', `${name} does not answer`);
    }
  }

  private enter(phase: Supervisor['phase']): void {
    this.phase = phase;
    this.quietMs = 0;
  }

  private fail(reason: string): void {
    this.stop('waiting');
    this.report('down', reason);
  }

  private stop(phase: 'waiting' | 'closed'): void {
    if (this.child) {
      killGroup(this.child);
      // A descendant that left the group could hold these open for good.
      this.child.stdout?.destroy();
      this.child.stderr?.destroy();
    }
    this.child = undefined;
    this.enter(phase);
  }

  private report(state: 'up' | 'down', reason = ''): void {
    if (this.reported === state) return;
    this.reported = state;
    if (state === 'up') this.subject.up();
    else this.subject.down(reason);
  }
}
