// Logs the failures of equipment, and raises an alarm for any that stays down.
// It keeps broken equipment from flooding the journal, feeding on its own failures, or putting a secret in the log.
import { printable } from '../same/text.js';
import { HOUR_MS, SECOND_MS } from '../same/time.js';
import type { Entry } from '../station/entries.js';
import type { EquipmentContext } from './settings.js';

const REPORTS_AN_HOUR = 5;
/** Time for a server to restart. */
const STAYS_DOWN_MS = 30 * SECOND_MS;
const MAX_REASON_CHARACTERS = 400;

/** If the failure to deliver such an entry were logged, there would be another to deliver, for ever. */
export function isFailureReport(entry: Entry): boolean {
  if (entry.type === 'alarm') return entry.kind === 'equipment';
  return entry.type === 'system' && entry.what === 'equipment-failure';
}

/** A URL's user, password, path and query may each be a credential. */
function withoutSecrets(text: string): string {
  return text.replace(/:\/\/([^\s/?#]*)\S*/g, (_, authority: string) => `://${authority.split('@').at(-1)}`);
}

export function forTheLog(reason: string): string {
  return printable(withoutSecrets(reason)).slice(0, MAX_REASON_CHARACTERS);
}

/** Never from within the box's own call to us, which may be halfway through a batch of entries. */
export function afterward(tell: () => void): void {
  Promise.resolve()
    .then(tell)
    .catch(() => {});
}

/** The failures of one piece of equipment. Past a few in an hour they are counted, and reported together at its end. */
export class FailureReporter {
  private count = 0;
  private last = '';
  private hour?: NodeJS.Timeout;
  /** By the subject of their alarms, from a failure until that thing next works. */
  private readonly outages = new Map<string, { reason: string; timer: NodeJS.Timeout }>();

  constructor(
    private readonly name: string,
    private readonly context: Pick<EquipmentContext, 'failed' | 'alarm'>,
    private readonly alarmAfterMs = STAYS_DOWN_MS,
  ) {}

  works(subject = this.name): void {
    clearTimeout(this.outages.get(subject)?.timer);
    if (this.outages.delete(subject)) afterward(() => this.context.alarm(subject));
  }

  report(reason: string, subject = this.name): void {
    const raise = (): void =>
      this.context.alarm(subject, forTheLog(`${this.name}: ${this.outages.get(subject)?.reason}`));
    const timer = this.outages.get(subject)?.timer ?? setTimeout(raise, this.alarmAfterMs).unref();
    this.outages.set(subject, { reason, timer });
    this.hour ??= setTimeout(() => this.flush(), HOUR_MS).unref();
    this.last = reason;
    this.count++;
    if (this.count <= REPORTS_AN_HOUR) this.say(reason);
  }

  flush(): void {
    if (this.count > REPORTS_AN_HOUR) {
      this.say(`${this.count - REPORTS_AN_HOUR} more failed within the hour. The last: ${this.last}`);
    }
    clearTimeout(this.hour);
    this.hour = undefined;
    this.count = 0;
  }

  private say(reason: string): void {
    afterward(() => this.context.failed(forTheLog(`${this.name}: ${reason}`)));
  }
}
