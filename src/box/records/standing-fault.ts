import { messageOf } from '../../same/errors.js';

/** A fault that no other success can clear: it is over only when what failed has been done again, and has worked. */
export class StandingFault {
  reason?: string;
  private trial?: () => unknown;

  /** `what` starts the reason, and the error ends it. */
  constructor(private readonly what: string) {}

  begin(error: unknown, trial: () => unknown): void {
    this.reason = `${this.what}: ${messageOf(error)}`;
    this.trial = trial;
  }

  retry(): void {
    const { trial } = this;
    if (!trial) return;
    try {
      trial();
      this.reason = undefined;
      this.trial = undefined;
    } catch (error) {
      this.begin(error, trial);
    }
  }
}
