// The command that lives only while the box's audio is healthy, and so holds a bypass relay open.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../same/errors.js';
import { SECOND_MS } from '../same/time.js';
import { runCommand } from './run-command.js';
import { environment } from './commands.js';
import { FailureReporter } from './failure-reporter.js';
import type { EquipmentContext } from './settings.js';

const FIRST_PAUSE_MS = SECOND_MS;
const LONGEST_PAUSE_MS = 30 * SECOND_MS;

export class HealthyCommand {
  private readonly failures: FailureReporter;
  private spell?: AbortController;
  private ended = Promise.resolve();
  private closed = false;

  constructor(
    private readonly command: string[],
    private readonly folder: string,
    private readonly context: EquipmentContext,
  ) {
    this.failures = new FailureReporter('command', context.failed);
  }

  set(healthy: boolean): void {
    if (!healthy) {
      this.spell?.abort();
      this.spell = undefined;
    } else if (!this.spell && !this.closed) {
      this.spell = new AbortController();
      const { signal } = this.spell;
      // Only one process at a time can hold a GPIO line.
      this.ended = this.ended.then(() => this.keepRunning(signal));
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.set(false);
    await this.ended;
    this.failures.flush();
  }

  private async keepRunning(signal: AbortSignal): Promise<void> {
    const run = { env: environment('healthy', this.context), folder: this.folder, signal, watchdog: true };
    // The pauses grow, so that a command that fails at once does not make the relay chatter.
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const started = performance.now();
      const cause = await runCommand(this.command, run).then(
        () => 'it ended by itself, and must keep running',
        messageOf,
      );
      if (signal.aborted) return;
      if (performance.now() - started > LONGEST_PAUSE_MS) pauseMs = FIRST_PAUSE_MS;
      this.failures.report(`healthy stopped, and will be started again: ${cause}`);
      await sleep(pauseMs, undefined, { signal }).catch(() => {});
    }
  }
}
