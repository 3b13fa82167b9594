// Whether loop-through works. While the output plays, only program that reaches it counts.
import type { DeviceStateListener, OutputReading } from './ports.js';

/** Longer than a dead input takes to be found, so that the alarm can name that cause. */
const DRY_SECONDS = 2.5;

export class ProgramState {
  private input?: { fault?: string };
  private isOutputDown = false;
  private drySeconds = 0;
  private isUp?: boolean;

  /** `delaySeconds` pass before the first program is played. */
  constructor(
    private readonly listener: DeviceStateListener,
    private readonly delaySeconds: number,
  ) {}

  readonly inputState = (fault?: string): void => {
    this.input = { fault };
    this.drySeconds = 0;
    if (fault !== undefined) this.become(fault);
    else if (this.isOutputDown) this.become();
  };

  /** Then the input is all that can be judged. */
  outputDown(): void {
    this.isOutputDown = true;
    this.drySeconds = 0;
    if (this.input && this.isUp === undefined) this.become(this.input.fault);
  }

  reading({ seconds, dryProgramSeconds }: OutputReading, linkFault?: string): void {
    this.isOutputDown = false;
    if (!this.input || this.input.fault !== undefined) return;
    const hasFlowed = dryProgramSeconds < seconds;
    this.drySeconds = hasFlowed ? 0 : this.drySeconds + seconds;
    if (hasFlowed) this.become();
    else if (linkFault) this.become(linkFault);
    else if (this.drySeconds > DRY_SECONDS + this.delaySeconds) {
      this.become('its input works, but no program reaches the output');
    }
  }

  private become(fault?: string): void {
    if (this.isUp === (fault === undefined)) return;
    this.isUp = fault === undefined;
    if (fault === undefined) this.listener.up();
    else this.listener.down(fault);
  }
}
