// An EAN has no time limit (§11.33(a)(9)), so when in doubt it goes on, and somebody is told. It is closed without an
// EOM only when every copy has been dead, silent or mere hiss for the set time.
import { RESET_SECONDS } from '../modem/signal.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Copy } from './copy.js';
import { isMusic, isStandIn } from './doubt.js';
import { FRAME_SECONDS, framesIn } from './frames.js';

const DOUBT_SECONDS = 15;
const PROGRAMME_FRAMES = framesIn(30);
const ADVICE = 'Listen, and abort it if it is over';

export class EanWatch {
  private deadSinceMs?: number;
  /** Once a copy has turned to programme, it is still that when it speaks again. */
  private readonly turned = new WeakSet<Copy>();

  /** Gives the doubt about the EAN, if there is one, and ends its copies when they are lost. */
  check(
    onAir: Copy | undefined,
    copies: Copy[],
    nowMs: number,
    lostMs: number,
    isHoldingUp: boolean,
  ): string | undefined {
    const open = copies.filter(({ ending }) => !ending);
    const isOver = onAir?.ending && !isStandIn(onAir, copies);
    if (open.length === 0 || isOver) return undefined;
    const working = open.filter(({ isDown }) => !isDown);
    const idleSeconds = Math.min(...working.map((copy) => copy.idleSeconds));
    if (idleSeconds < DOUBT_SECONDS) {
      this.deadSinceMs = undefined;
      return onAir && this.doubtAbout(onAir, copies, isHoldingUp);
    }
    this.deadSinceMs ??= nowMs - (working.length > 0 ? idleSeconds * SECOND_MS : 0);
    if (nowMs - this.deadSinceMs >= lostMs) for (const copy of open) copy.finish('input-lost');
    return `has no source that is not dead or silent. It is closed if that lasts ${formatDuration(lostMs)}`;
  }

  private doubtAbout(onAir: Copy, copies: Copy[], isHoldingUp: boolean): string | undefined {
    const secondsOf = (copy: Copy): number => (copy.voiceEnd - copy.start) * FRAME_SECONDS;
    const isOutrun = (copy: Copy): boolean =>
      copy.isRadio && copy.isWhole && secondsOf(onAir) > secondsOf(copy) + DOUBT_SECONDS;
    if (copies.some(isOutrun)) return `goes on, though another input has had its EOM. ${ADVICE}`;
    const lately = onAir.framesBetween(onAir.measuredEnd - PROGRAMME_FRAMES, Infinity);
    if (lately.length === PROGRAMME_FRAMES && isMusic(lately, [onAir])) this.turned.add(onAir);
    if (this.turned.has(onAir)) return `has stopped sounding like speech, so its EOM may have been lost. ${ADVICE}`;
    const isLong = secondsOf(onAir) > RESET_SECONDS;
    return isLong && isHoldingUp
      ? `goes on, past its valid period or with alerts waiting behind it. ${ADVICE}`
      : undefined;
  }
}
