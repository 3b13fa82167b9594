// Keeps one alarm standing for a device that fails again and again, which would otherwise page someone each time.
// Its audio is used whenever it flows. Only the all-clear is held back.
import type { DeviceStateListener } from './ports.js';

const MEMORY_MINUTES = 10;
const MEMORY_MS = MEMORY_MINUTES * 60_000;
/** So many failures within the memory make it unsteady, until it has run for that long without one. */
const FAILURES = 3;

export class FlapWatch {
  private failedAtMs: number[] = [];
  private isUnsteady = false;
  private steadyTimer?: NodeJS.Timeout;

  constructor(private readonly listener: DeviceStateListener) {}

  readonly up = (): void => {
    if (this.isUnsteady) this.steadyTimer = setTimeout(() => this.becomeSteady(), MEMORY_MS).unref();
    this.listener.up(this.isUnsteady);
  };

  readonly down = (reason: string): void => {
    const now = performance.now();
    clearTimeout(this.steadyTimer);
    this.failedAtMs = [...this.failedAtMs.filter((time) => now - time < MEMORY_MS), now].slice(-FAILURES);
    this.isUnsteady ||= this.failedAtMs.length === FAILURES;
    const warning = `. It keeps failing, so this alarm stays on until it has run for ${MEMORY_MINUTES} minutes`;
    this.listener.down(this.isUnsteady ? reason + warning : reason);
  };

  async close(): Promise<void> {
    clearTimeout(this.steadyTimer);
  }

  private becomeSteady(): void {
    this.isUnsteady = false;
    this.listener.up(false);
  }
}
