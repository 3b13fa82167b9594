// Follows each EAN from one transmission to the next. It has no time limit (§11.33(a)(9)), so when in doubt it goes on,
// and somebody is told. It is closed without an EOM only when every copy has been dead, silent or mere hiss for the set
// time.
import type { Copy } from '../../message/copy.js';
import type { CopySelector } from '../../message/copy-selector.js';
import { isMusic, isStandIn } from '../../message/doubt.js';
import { FRAME_SECONDS, framesIn } from '../../message/frames.js';
import { RESET_SECONDS } from '../../modem/signal.js';
import { formatDuration, SECOND_MS } from '../../same/time.js';
import { type AlertCopy, isEan, isInHand, theAlert } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';

const DOUBT_SECONDS = 15;
const PROGRAM_FRAMES = framesIn(30);
const ADVICE = 'Listen, and abort it if it is over';
/** An EAN that goes back on air starts again, unless that would put it this far behind its source. */
const RESTART_WITHIN_SECONDS = 120;
/** Repeated when it goes on instead, to cover what was queued at the fault. */
const RESUME_SECONDS = 6;

interface WatchedEan {
  sent: AlertCopy;
  selector: CopySelector;
  deadSinceMs?: number;
  /** A copy that has turned to program is still that when it speaks again. */
  turned?: Copy;
}

export class EanWatch {
  private readonly eans = new Map<AlertCopy, WatchedEan>();

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'situation' | 'steadyMs' | 'setAlarm' | 'listeners'>,
    private readonly copiesOf: (logged: AlertCopy) => Copy[],
  ) {
    dispatcher.listeners.add((entry) => {
      if (entry.type === 'decision' && entry.cause === 'ends-ean') this.endAll();
    });
  }

  /** Gives the selector to air with: `fresh`, unless this is a long EAN that goes on from where it was. */
  follow(sent: AlertCopy, fresh: CopySelector): CopySelector {
    const earlier = this.eans.get(sent)?.selector;
    if (earlier?.onAir?.tape && earlier.onAir.measuredEnd * FRAME_SECONDS > RESTART_WITHIN_SECONDS) {
      earlier.rewind(RESUME_SECONDS);
      return earlier;
    }
    if (isEan(sent)) this.eans.set(sent, { sent, selector: fresh });
    return fresh;
  }

  /** How much of an EAN's stream has come in and not yet aired. */
  backlogSeconds(copy: Copy): number {
    const selectors = [...this.eans.values()].map(({ selector }) => selector);
    const airing = selectors.find(({ onAir }) => onAir === copy);
    const others = selectors.flatMap(({ onAir }) => (onAir ? onAir.measuredEnd - onAir.start : []));
    return airing?.readySeconds ?? (copy.measuredEnd - Math.max(0, ...others)) * FRAME_SECONDS;
  }

  tick(): void {
    for (const [sent, ean] of this.eans) {
      if (isInHand(sent)) {
        const doubt = this.check(ean);
        this.dispatcher.setAlarm('ean-source', sent.id, doubt && `${theAlert(sent)} ${doubt}`);
      } else {
        this.eans.delete(sent);
        this.dispatcher.setAlarm('ean-source', sent.id, undefined, 'the EAN is over');
      }
    }
  }

  private endAll(): void {
    const { waiting, onAir } = this.dispatcher.situation.state;
    const eans = [...waiting, ...(onAir ? [onAir.copy] : [])].filter(isEan);
    for (const copy of eans.flatMap(this.copiesOf)) copy.finish('eom');
  }

  /** Gives the doubt about the EAN, if there is one, and ends its copies when they are lost. */
  private check(ean: WatchedEan): string | undefined {
    const { onAir } = ean.selector;
    const copies = this.copiesOf(ean.sent);
    const open = copies.filter(({ ending }) => !ending);
    const isOver = onAir?.ending && !isStandIn(onAir, copies);
    if (open.length === 0 || isOver) return undefined;
    const working = open.filter(({ isDown }) => !isDown);
    const idleSeconds = Math.min(...working.map((copy) => copy.idleSeconds));
    if (idleSeconds < DOUBT_SECONDS) {
      ean.deadSinceMs = undefined;
      return onAir && this.doubtAbout(ean, onAir, copies);
    }
    const nowMs = this.dispatcher.steadyMs();
    const { eanLostMs } = this.dispatcher.situation.plant.settings;
    ean.deadSinceMs ??= nowMs - (working.length > 0 ? idleSeconds * SECOND_MS : 0);
    if (nowMs - ean.deadSinceMs >= eanLostMs) for (const copy of open) copy.finish('input-lost');
    return `has only dead or silent sources. It will be closed if that lasts ${formatDuration(eanLostMs)}`;
  }

  private doubtAbout(ean: WatchedEan, onAir: Copy, copies: Copy[]): string | undefined {
    const { state, now } = this.dispatcher.situation;
    const secondsOf = (copy: Copy): number => (copy.voiceEnd - copy.start) * FRAME_SECONDS;
    const isOutrun = (copy: Copy): boolean =>
      copy.isRadio && copy.isWhole && secondsOf(onAir) > secondsOf(copy) + DOUBT_SECONDS;
    if (copies.some(isOutrun)) return `is still on air, though another input has had its EOM. ${ADVICE}`;
    const lately = { from: onAir.measuredEnd - PROGRAM_FRAMES, to: onAir.measuredEnd };
    if (lately.from > onAir.oldest && isMusic(onAir, lately, onAir.liveliness)) ean.turned = onAir;
    if (ean.turned === onAir) return `has stopped sounding like speech, so its EOM may have been lost. ${ADVICE}`;
    const hasQueue = [...state.waiting].some((other) => other !== ean.sent && other.stage === 'queued');
    const isHoldingUp = secondsOf(onAir) > RESET_SECONDS && (hasQueue || now >= ean.sent.expires);
    return isHoldingUp ? `is still on air, and has expired or is keeping other alerts waiting. ${ADVICE}` : undefined;
  }
}
