// Goes on listening to an alert's copies after it was logged as complete, and raises an alarm if they show that it was
// not.
import { hasUnairedWords, type LastSegment, speaksOn } from '../../message/unaired-words.js';
import type { Copy } from '../../message/copy.js';
import { MINUTE_MS } from '../../same/time.js';
import { type Alert, type AlertCopy, isEan, nameOf } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';

/** Long enough for another station to relay the alert after we have, and finish. */
const WATCH_MS = 5 * MINUTE_MS;

interface AiredAlert {
  sent: AlertCopy;
  segment: LastSegment;
  /** Those that have yet to end. */
  copies: Copy[];
  untilMs: number;
}

export class LateCopies {
  private watched: AiredAlert[] = [];

  constructor(private readonly dispatcher: Pick<Dispatcher, 'steadyMs' | 'setAlarm'>) {}

  watch(sent: AlertCopy, segment: LastSegment, copies: Copy[]): void {
    this.watched.push({ sent, segment, copies, untilMs: this.dispatcher.steadyMs() + WATCH_MS });
  }

  add(alert: Alert, copy: Copy): void {
    for (const aired of this.watched) if (aired.sent.alert === alert) aired.copies.push(copy);
  }

  tick(): void {
    this.watched = this.watched.filter((aired) => {
      const doubt = this.doubtAbout(aired);
      if (doubt) {
        this.dispatcher.setAlarm(
          'interrupted',
          aired.sent.id,
          `${nameOf(aired.sent)} may not have aired whole: ${doubt}`,
        );
      }
      aired.copies = aired.copies.filter(({ ending }) => !ending);
      return !doubt && this.dispatcher.steadyMs() < aired.untilMs;
    });
  }

  private doubtAbout({ sent, segment, copies }: AiredAlert): string | undefined {
    const fuller = copies.find((copy) => copy.isWhole && hasUnairedWords(segment, copy));
    if (fuller) return `the copy from ${fuller.origin.input} has since come in with words that did not air`;
    // An EAN cannot wait for an EOM that may be an hour away.
    const { aired, until } = segment;
    if (!isEan(sent) || !aired || !speaksOn(aired, until)) return undefined;
    return `it was closed at another input's EOM, and ${aired.origin.input} still carries speech. Listen to it`;
  }
}
