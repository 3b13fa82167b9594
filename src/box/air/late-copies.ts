// Goes on listening to an alert's copies after it was logged as complete, and raises an alarm if they show that it was
// not.
import { lineUp } from '../../message/alignment.js';
import type { Copy } from '../../message/copy.js';
import { hasOwnEom, speaksOn, WORD_FRAMES } from '../../message/doubt.js';
import type { Path } from '../../message/path.js';
import { MINUTE_MS } from '../../same/time.js';
import { type Alert, type AlertCopy, isEan, nameOf } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';

/** Long enough for another station to relay the alert after we have, and finish. */
const WATCH_MS = 5 * MINUTE_MS;

interface AiredAlert {
  sent: AlertCopy;
  path: Path;
  /** Those that have yet to end. */
  copies: Copy[];
  untilMs: number;
}

function copiesOf({ path, copies }: AiredAlert): Copy[] {
  return [...new Set([...path.legs.map(({ copy }) => copy), ...copies])];
}

export class LateCopies {
  private watched: AiredAlert[] = [];

  constructor(private readonly dispatcher: Pick<Dispatcher, 'steadyMs' | 'setAlarm'>) {}

  watch(sent: AlertCopy, path: Path, copies: Copy[]): void {
    this.watched.push({ sent, path, copies, untilMs: this.dispatcher.steadyMs() + WATCH_MS });
  }

  add(alert: Alert, copy: Copy): void {
    for (const aired of this.watched) if (aired.sent.alert === alert) aired.copies.push(copy);
  }

  tick(): void {
    this.watched = this.watched.filter((aired) => {
      if (!lineUp(copiesOf(aired))) return true;
      const doubt = this.doubtAbout(aired);
      const { sent } = aired;
      if (doubt) this.dispatcher.setAlarm('interrupted', sent.id, `${nameOf(sent)} may not have aired whole: ${doubt}`);
      aired.copies = aired.copies.filter(({ ending }) => !ending);
      return !doubt && this.dispatcher.steadyMs() < aired.untilMs;
    });
  }

  private doubtAbout(aired: AiredAlert): string | undefined {
    const { sent, path, copies } = aired;
    const { last } = path;
    const hasMore = (copy: Copy): boolean =>
      copy === last?.copy
        ? hasOwnEom(copy) && copy.voiceFramesFrom(last.to) >= WORD_FRAMES
        : path.owedBy(copy, copiesOf(aired)) !== undefined;
    // A copy that has lost words of its own may still hold others that did not air.
    const closed = copies.filter(({ ending, hasVoice }) => ending === 'eom' && hasVoice);
    const fuller = closed.find((copy) => !last?.copy.hasVoice || hasMore(copy));
    if (fuller) return `the copy from ${fuller.origin.input} has since come in with words that did not air`;
    // An EAN cannot wait for an EOM that may be an hour away.
    if (!isEan(sent) || !last || !speaksOn(last.copy, last.to)) return undefined;
    return `it was closed at another input's EOM, and ${last.copy.origin.input} still carries speech. Listen to it`;
  }
}
