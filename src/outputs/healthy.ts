// The command that lives only while the box's audio is healthy or an alert is on air, and so holds a bypass relay open.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../same/errors.js';
import { SECOND_MS } from '../same/time.js';
import { BoxStalled, runCommand } from './run-command.js';
import { environment } from './commands.js';
import { afterward, FailureReporter, forTheLog } from './failure-reporter.js';
import type { EquipmentContext } from './settings.js';

const FIRST_PAUSE_MS = SECOND_MS;
const LONGEST_PAUSE_MS = 30 * SECOND_MS;
/** For the command to start and the relay to move. */
const SETTLE_MS = 400;
/** A command that has run this long is taken to work. */
const PROVEN_MS = 5 * SECOND_MS;

export class HealthyCommand {
  private readonly failures: FailureReporter;
  /** There for as long as the command should be running. */
  private wanted?: AbortController;
  /** The wait before it is started again. */
  private pause?: AbortController;
  private ended = Promise.resolve();
  private closed = false;
  private startedMs = -Infinity;
  private onAir?: { alert: string; hasFailed: boolean };

  constructor(
    private readonly command: string[],
    private readonly folder: string,
    private readonly context: EquipmentContext,
  ) {
    this.failures = new FailureReporter('command', context, 0);
  }

  /** How long until the relay has surely moved. */
  get settlingMs(): number {
    return Math.max(0, this.startedMs + SETTLE_MS - performance.now());
  }

  /** The output works, so the relay is held whatever the program does. */
  airStart(alert: string): void {
    this.onAir = { alert, hasFailed: false };
    if (!this.wanted || this.pause) this.startedMs = performance.now();
    this.pause?.abort();
    this.set(true);
  }

  /** The relay stays as it is until the next `set`, so that it does not chatter between two alerts. */
  airEnd(): void {
    this.onAir = undefined;
  }

  set(healthy: boolean): void {
    if (!healthy && !this.onAir) {
      this.wanted?.abort();
      this.pause?.abort();
      this.wanted = undefined;
    } else if (!this.wanted && !this.closed) {
      this.wanted = new AbortController();
      const { signal } = this.wanted;
      // Only one process at a time can hold a GPIO line.
      this.ended = this.ended.then(() => this.keepRunning(signal));
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.airEnd();
    this.set(false);
    await this.ended;
    this.failures.flush();
  }

  private async keepRunning(signal: AbortSignal): Promise<void> {
    const run = { env: environment('healthy', this.context), folder: this.folder, signal, watchdog: true };
    // The pauses grow, so that a command that fails at once does not make the relay chatter.
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const startedMs = performance.now();
      this.startedMs = startedMs;
      const proof = setTimeout(() => this.failures.works('healthy'), PROVEN_MS).unref();
      const cause = await runCommand(this.command, run).then(
        () => new Error('it ended by itself, and must keep running'),
        (error: unknown) => error,
      );
      clearTimeout(proof);
      if (signal.aborted) return;
      if (performance.now() - startedMs > LONGEST_PAUSE_MS) pauseMs = FIRST_PAUSE_MS;
      this.report(messageOf(cause));
      if (cause instanceof BoxStalled) {
        if (this.onAir) afterward(() => this.context.chainBroken(cause.message));
        continue;
      }
      this.pause = new AbortController();
      await sleep(pauseMs, undefined, { signal: this.pause.signal }).catch(() => {});
      this.pause = undefined;
    }
  }

  private report(cause: string): void {
    const { onAir } = this;
    this.failures.report(`healthy stopped, and will be started again: ${cause}`, 'healthy');
    if (!onAir || onAir.hasFailed) return;
    onAir.hasFailed = true;
    afterward(() => this.context.chainFailed(onAir.alert, forTheLog(`healthy stopped: ${cause}`), true));
  }
}
