// Goes on listening to an alert's copies after it was logged as complete, and raises an alarm if they show that it was
// not.
import { hasUnairedWords, type LastStint, speaksOn } from '../../message/unaired-words.js';
import type { Copy } from '../../message/copy.js';
import { MINUTE_MS } from '../../same/time.js';
import { type StationAlert, isEan, nameOf, sameAlert } from '../../station/alert.js';
import type { Dispatcher } from '../dispatcher.js';

/** Long enough for another station to relay the alert after we have, and finish. */
const WATCH_MS = 5 * MINUTE_MS;

interface AiredAlert {
  alert: StationAlert;
  stint: LastStint;
  /** Those that have yet to end. */
  copies: Copy[];
  untilMs: number;
}

export class LateCopies {
  private watched: AiredAlert[] = [];

  constructor(private readonly dispatcher: Dispatcher) {}

  watch(alert: StationAlert, stint: LastStint, copies: Copy[]): void {
    this.watched.push({ alert, stint, copies, untilMs: this.dispatcher.steadyMs() + WATCH_MS });
  }

  add(alert: StationAlert, copy: Copy): void {
    for (const aired of this.watched) if (sameAlert(aired.alert, alert)) aired.copies.push(copy);
  }

  tick(): void {
    this.watched = this.watched.filter((aired) => {
      const doubt = this.doubtAbout(aired);
      if (doubt) {
        this.dispatcher.setAlarm(
          'interrupted',
          aired.alert.id,
          `${nameOf(aired.alert)} may not have aired whole: ${doubt}`,
        );
      }
      aired.copies = aired.copies.filter(({ ending }) => !ending);
      return !doubt && this.dispatcher.steadyMs() < aired.untilMs;
    });
  }

  private doubtAbout({ alert, stint, copies }: AiredAlert): string | undefined {
    const fuller = copies.find((copy) => copy.isWhole && hasUnairedWords(stint, copy));
    if (fuller) return `the copy from ${fuller.origin.input} has since come in with words that did not air`;
    // An EAN cannot wait for an EOM that may be an hour away.
    const { aired, until } = stint;
    if (!isEan(alert) || !aired || !speaksOn(aired, until)) return undefined;
    return `it was closed at another input's EOM, and ${aired.origin.input} still carries speech. Listen to it`;
  }
}
