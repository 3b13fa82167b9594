// Raises `feed-trust` before a feed's roots run out, and when it brings something that could not air without a person.
import { expiryWarning } from '../../cap/trust.js';
import type { FeedConfig } from '../../config/feeds.js';
import { parseHeader } from '../../same/header.js';
import { HOUR_MS } from '../../same/time.js';
import { raised } from '../../station/alarms.js';
import { TEST_EVENTS } from '../../station/compliance.js';
import type { CapEntry } from '../../station/entries.js';
import type { Dispatcher } from '../dispatcher.js';

export class TrustWatch {
  /** By feed. Another sender's good alert does not mend it, so it stands until a test is trusted. */
  private readonly distrust = new Map<string, string>();
  private checkedHour?: number;

  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'now' | 'log' | 'setAlarm'>,
    private readonly feeds: FeedConfig[],
  ) {}

  tick(): void {
    const hour = Math.floor(this.dispatcher.now() / HOUR_MS);
    if (hour === this.checkedHour) return;
    this.checkedHour = hour;
    for (const feed of this.feeds) this.review(feed);
  }

  saw({ header, vouched, signature, reason }: Omit<CapEntry, 'alert'>, feed: FeedConfig): void {
    if (header === undefined) return;
    const { event } = parseHeader(header);
    // It is news even while an expiry has the alarm standing.
    const isNews = !vouched && !this.distrust.has(feed.name);
    if (!vouched) this.distrust.set(feed.name, `its ${event} is ${signature}, and cannot air by itself (${reason})`);
    else if (TEST_EVENTS.includes(event)) this.distrust.delete(feed.name);
    this.review(feed, isNews);
  }

  private review({ name, roots }: FeedConfig, isNews = false): void {
    const { dispatcher } = this;
    const faults = [this.distrust.get(name), expiryWarning(roots, dispatcher.now())].filter(Boolean);
    const fault = faults.length > 0 ? `${name}: ${faults.join('; ')}` : undefined;
    if (fault && isNews) dispatcher.log(raised('feed-trust', name, fault));
    else dispatcher.setAlarm('feed-trust', name, fault, 'its signatures are trusted again');
  }
}
