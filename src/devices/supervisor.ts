// Keeps one process running and its audio flowing.
//
// 1. A dead device raises no event, so only the flow of audio counts as life.
// 2. Time is counted in ticks of our own loop. When that loop stalls no ticks pass, so its stall is never blamed on a
//    device.
// 3. A process that is slow to open is no fault until its time is up, and a wait for its turn does not count.
// 4. Retries slow down to one in two seconds, so that a device that returns is open again within five.
import type { ChildProcess } from 'node:child_process';
import { lastLineOf, withLastLine } from './last-line.js';
import type { DeviceStateListener } from './ports.js';
import { ending, killGroup } from './processes.js';

const TICK_MS = 200;
const QUIET_MS = 1400;
/** For Node to start on a small, busy machine. No device is to blame, and a restart would only add to the load. */
const START_MS = 45_000;
/** For a card to open, or a network stream to fill its buffer. */
const OPEN_MS = 15_000;
const FIRST_RETRY_MS = 200;
const SLOWEST_RETRY_MS = 2000;
/** A process stuck in the kernel cannot be killed, and must not hold up the box's own end. */
const CLOSE_MS = 1000;

/** What a running process tells its supervisor. Each is ignored once that process has been given up. */
export interface ProcessEvents {
  /** It waits for its turn. */
  queued(): void;
  opening(): void;
  /** Audio moved. False if it comes too late to be used. */
  flowing(): boolean;
  failed(reason: string): void;
  /**
   * It could not open. Another program may only have been looking at the card, so this is reported the second time.
   * With `tryAgain`, the same process makes the next try.
   */
  refused(reason: string, tryAgain?: () => void): void;
}

export interface SupervisedProcess {
  /** As it is called in reasons. */
  name: string;
  /** Whether what it prints on standard error can explain a hang. */
  isQuotable: boolean;
  /** How long its audio may stop before it counts as hung, if that is longer than for a card. */
  pauseMs?: number;
  start(events: ProcessEvents): ChildProcess;
  listener: DeviceStateListener;
}

/** All supervisors tick on one timer, since waking the process costs more than their work. */
const ticks = new Set<() => void>();
let timer: NodeJS.Timeout | undefined;

/** Returns the function that ends it. */
function onEachTick(tick: () => void): () => void {
  if (ticks.size === 0) timer = setInterval(() => ticks.forEach((each) => each()), TICK_MS);
  ticks.add(tick);
  return () => {
    if (ticks.delete(tick) && ticks.size === 0) clearInterval(timer);
  };
}

export class Supervisor {
  private child?: ChildProcess;
  private ended: Promise<unknown> = Promise.resolve();
  private phase: 'waiting' | 'starting' | 'queued' | 'opening' | 'flowing' | 'closed' = 'waiting';
  private reported?: 'up' | 'down';
  private lastLine = (): string => '';
  private wasRefused = false;
  private tryAgain?: () => void;
  private quietMs = 0;
  private sinceStartMs = 0;
  private retryMs = 0;
  private readonly stopTicking = onEachTick(() => this.tick());

  constructor(private readonly subject: SupervisedProcess) {
    // Listeners are never called before whoever made us has returned.
    queueMicrotask(() => {
      if (this.phase === 'waiting') this.start();
    });
  }

  async close(): Promise<void> {
    this.stopTicking();
    this.stop('closed');
    await Promise.race([this.ended, new Promise((resolve) => setTimeout(resolve, CLOSE_MS).unref())]);
  }

  private start(): void {
    this.enter('starting');
    this.sinceStartMs = 0;
    this.retryMs = Math.min(SLOWEST_RETRY_MS, Math.max(FIRST_RETRY_MS, 4 * this.retryMs));
    if (this.child) return this.tryAgain?.();
    let child: ChildProcess | undefined;
    const events: ProcessEvents = {
      queued: () => {
        if (child === this.child) this.enter('queued');
      },
      opening: () => {
        if (child === this.child) this.enter('opening');
      },
      failed: (reason) => {
        if (child === this.child) this.fail(reason);
      },
      refused: (reason, tryAgain) => {
        if (child === this.child) this.refuse(reason, tryAgain);
      },
      flowing: () => {
        if (child !== this.child) return false;
        this.enter('flowing');
        this.wasRefused = false;
        this.report('up');
        return child === this.child;
      },
    };
    try {
      child = this.subject.start(events);
      this.child = child;
      this.lastLine = lastLineOf(child.stderr);
      this.ended = ending(child, this.subject.name, this.lastLine).then(events.failed);
    } catch (error) {
      this.fail(`${this.subject.name} could not start: ${(error as Error).message}`);
    }
  }

  private tick(): void {
    this.quietMs += TICK_MS;
    this.sinceStartMs += TICK_MS;
    const { name, pauseMs = QUIET_MS } = this.subject;
    if (this.phase === 'waiting') {
      if (this.sinceStartMs >= this.retryMs) this.start();
    } else if (this.phase === 'flowing') {
      if (this.sinceStartMs > SLOWEST_RETRY_MS) this.retryMs = 0;
      if (this.quietMs >= pauseMs) this.giveUp(`audio stopped flowing: ${name} is dead or hung`);
    } else if (this.phase !== 'queued' && this.quietMs >= (this.phase === 'starting' ? START_MS : OPEN_MS)) {
      this.giveUp(`${name} does not answer`);
    }
  }

  private giveUp(reason: string): void {
    this.fail(withLastLine(reason, this.subject.isQuotable ? this.lastLine() : ''));
  }

  private refuse(reason: string, tryAgain?: () => void): void {
    this.tryAgain = tryAgain;
    if (tryAgain) this.enter('waiting');
    else this.stop('waiting');
    if (this.wasRefused) this.report('down', reason);
    this.wasRefused = true;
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
      for (const pipe of this.child.stdio ?? []) pipe?.destroy();
    }
    this.child = undefined;
    this.enter(phase);
  }

  private report(state: 'up' | 'down', reason = ''): void {
    if (this.reported === state) return;
    this.reported = state;
    if (state === 'up') this.subject.listener.up();
    else this.subject.listener.down(reason);
  }
}
