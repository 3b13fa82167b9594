// Logs the week's report, for people to be sent, when the week ends, or at the next start if the box was off then.
import type { Config } from '../../config/config.js';
import { reportHeadline, reportText } from '../../journal/printout.js';
import { DAY_MS, MINUTE_MS } from '../../same/time.js';
import { lastPeriod, periodAt } from '../../station/periods.js';
import type { Dispatcher } from '../dispatcher.js';
import type { RecordKeeper } from './record-keeper.js';
import { everyReport } from './report.js';

/** While the journal cannot be read. */
const RETRY_MS = 5 * MINUTE_MS;
const LONGEST_WAIT_MS = 14 * DAY_MS;

export class WeeklyReport {
  private dueAt: number;

  /** A box that ran in a week has logged the report on the week before. */
  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'now' | 'log'>,
    private readonly records: Pick<RecordKeeper, 'readWhole'>,
    private readonly config: () => Config,
    lastRunning: number | undefined,
  ) {
    this.dueAt = this.endOfWeek(lastRunning ?? dispatcher.now());
  }

  /** Call only while nothing is on air, since a report takes a moment to draw. */
  tick(): void {
    const { dispatcher, records } = this;
    const config = this.config();
    const now = dispatcher.now();
    // A clock that was far ahead has been put right.
    if (this.dueAt > now + LONGEST_WAIT_MS) this.dueAt = this.endOfWeek(now);
    if (now < this.dueAt) return;
    const week = lastPeriod('week', now, config.station.timezone);
    const reports = records.readWhole((journal) => everyReport(journal, config, week, now));
    this.dueAt = reports ? this.endOfWeek(now) : now + RETRY_MS;
    if (!reports) return;
    const reason = `the report on the week of ${week.name} is being sent`;
    for (const drawn of reports) {
      const report = { title: reportHeadline(drawn), body: reportText(drawn).trimEnd() };
      dispatcher.log({ type: 'system', what: 'report', report, reason });
    }
  }

  private endOfWeek(time: number): number {
    return periodAt('week', time, this.config().station.timezone).to;
  }
}
