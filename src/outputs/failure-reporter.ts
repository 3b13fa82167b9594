// Keeps broken equipment from flooding the journal, feeding on its own failures, or putting a secret in the log.
import { printable } from '../same/text.js';
import { HOUR_MS } from '../same/time.js';
import type { Entry } from '../station/entries.js';

const REPORTS_AN_HOUR = 5;
const MAX_REASON_CHARACTERS = 400;

/** If the failure to deliver such an entry were logged, there would be another to deliver, for ever. */
export function isFailureReport(entry: Entry): boolean {
  return entry.type === 'system' && entry.what === 'equipment-failure';
}

/** A URL's user, password, path and query may each be a credential. */
function withoutSecrets(text: string): string {
  return text.replace(/:\/\/([^\s/?#]*)\S*/g, (_, authority: string) => `://${authority.split('@').at(-1)}`);
}

/** The failures of one piece of equipment. Past a few in an hour they are counted, and reported together at its end. */
export class FailureReporter {
  private count = 0;
  private last = '';
  private hour?: NodeJS.Timeout;

  constructor(
    private readonly name: string,
    private readonly failed: (reason: string) => void,
  ) {}

  report(reason: string): void {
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
    const line = printable(withoutSecrets(`${this.name}: ${reason}`)).slice(0, MAX_REASON_CHARACTERS);
    // Never from within the box's own call to us, which may be halfway through a batch of entries.
    Promise.resolve(line)
      .then(this.failed)
      .catch(() => {});
  }
}
