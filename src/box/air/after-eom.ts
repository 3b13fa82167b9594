// The secondary languages that follow an alert's EOM (ECIG 3.7), and the log of what was heard of them.
import type { Copy } from '../../message/copy.js';
import { CopySelector } from '../../message/copy-selector.js';
import { FRAME_SECONDS } from '../../message/frames.js';

/** With no `copy` it is not ready, and `reason` says why. */
export interface LaterLanguage {
  language: string;
  reason: string;
  copy?: Copy;
  isBeingMade?: boolean;
}

/** How long they will hold the air after the EOM, once that is known. */
export function secondsOf(languages: LaterLanguage[]): number | undefined {
  if (languages.some(({ isBeingMade }) => isBeingMade)) return undefined;
  const voices = languages.flatMap(({ copy }) => (copy?.hasVoice ? copy : []));
  return voices.reduce((sum, { start, end }) => sum + (end - start) * FRAME_SECONDS, 0);
}

export class AfterEom {
  private waiting: LaterLanguage[] = [];
  private playing?: LaterLanguage;

  /** `languages` is asked at the EOM, and `whyGiveWay` from then on. */
  constructor(
    private readonly languages: () => LaterLanguage[],
    readonly whyGiveWay: () => string | undefined,
    private readonly log: (reason: string) => void,
  ) {}

  /** Call while the station still has the alert. */
  gather(): void {
    this.waiting = [...this.languages()];
  }

  /** The next to air, if any is left. */
  next(): CopySelector | undefined {
    for (this.playing = this.waiting.shift(); this.playing; this.playing = this.waiting.shift()) {
      const { language, reason, copy } = this.playing;
      if (copy?.hasVoice) return new CopySelector(() => [copy]);
      this.log(`its message in ${language} did not air: ${copy ? 'it holds no voice' : reason}`);
    }
    return undefined;
  }

  /** All of it has left the output. */
  aired(seconds: number): void {
    const { language, reason } = this.playing ?? {};
    this.playing = undefined;
    this.log(`its message in ${language} followed the EOM, with ${Math.round(seconds)} s of voice: ${reason}`);
  }

  /** Whatever has not aired now will not. */
  end(why: string): void {
    if (this.playing) this.log(`its message in ${this.playing.language} was cut short after the EOM: ${why}`);
    for (const { language } of this.waiting) this.log(`its message in ${language} did not air: ${why}`);
    this.playing = undefined;
    this.waiting = [];
  }
}
