// Hands out the week's report when the week ends, or at the next start if the box was off then.
import type { Config } from '../../config/config.js';
import { reportHeadline, reportText } from '../../journal/printout.js';
import type { ReportBulletin } from '../../outputs/people/people.js';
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

  /** Whatever was logged in a week shows that the report on the week before was handed out. */
  constructor(
    private readonly dispatcher: Pick<Dispatcher, 'now' | 'log'>,
    private readonly records: Pick<RecordKeeper, 'readWhole'>,
    private readonly config: () => Config,
    lastLogged: number | undefined,
    private readonly send: (report: ReportBulletin) => void,
  ) {
    this.dueAt = this.endOfWeek(lastLogged ?? dispatcher.now());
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
    dispatcher.log({ type: 'system', what: 'report', reason: `the report on the week of ${week.name} is being sent` });
    for (const report of reports) {
      this.send({ title: reportHeadline(report), body: reportText(report).trimEnd(), time: report.made });
    }
  }

  private endOfWeek(time: number): number {
    return periodAt('week', time, this.config().station.timezone).to;
  }
}
