// Three bursts on their way out, and which of them a gap in the output has broken.
import { BURSTS, burstSeconds, PAUSE_SECONDS } from '../../modem/signal.js';

/** A receiver needs two that agree (§11.33(a)(10)). */
const NEEDED_BURSTS = 2;

export class BurstTrain {
  private readonly broken = new Set<number>();
  private readonly spacingSeconds: number;

  /** Times are counted in seconds of audio that the box has played. */
  constructor(
    text: string,
    private readonly startSeconds: number,
  ) {
    this.spacingSeconds = burstSeconds(text.length) + PAUSE_SECONDS;
  }

  get isUnreadable(): boolean {
    return BURSTS - this.broken.size < NEEDED_BURSTS;
  }

  /** A gap's place is known only roughly, so one in a pause counts against the nearer burst. */
  gapAt(seconds: number): void {
    const burst = Math.floor((seconds - this.startSeconds + PAUSE_SECONDS / 2) / this.spacingSeconds);
    if (burst >= 0 && burst < BURSTS) this.broken.add(burst);
  }
}
