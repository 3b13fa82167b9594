// Keeps one alarm standing for a device that fails again and again, which would otherwise page someone each time.
// Its audio is used whenever it flows. Only the all-clear is held back.

const MEMORY_MINUTES = 10;
const MEMORY_MS = MEMORY_MINUTES * 60_000;
/** So many failures within the memory make it unsteady, until it has run for that long without one. */
const FAILURES = 3;

export class RelapseWatch {
  private failedAtMs: number[] = [];
  private isUnsteady = false;
  private trial?: NodeJS.Timeout;

  constructor(
    private readonly tellUp: (unsteady: boolean) => void,
    private readonly tellDown: (reason: string) => void,
  ) {}

  readonly up = (): void => {
    if (this.isUnsteady) this.trial = setTimeout(() => this.passTrial(), MEMORY_MS).unref();
    this.tellUp(this.isUnsteady);
  };

  readonly down = (reason: string): void => {
    const now = performance.now();
    clearTimeout(this.trial);
    this.failedAtMs = [...this.failedAtMs.filter((time) => now - time < MEMORY_MS), now].slice(-FAILURES);
    this.isUnsteady ||= this.failedAtMs.length === FAILURES;
    const warning = `. It keeps failing, so this alarm stands until it has run for ${MEMORY_MINUTES} minutes`;
    this.tellDown(this.isUnsteady ? reason + warning : reason);
  };

  async close(): Promise<void> {
    clearTimeout(this.trial);
  }

  private passTrial(): void {
    this.isUnsteady = false;
    this.tellUp(false);
  }
}
