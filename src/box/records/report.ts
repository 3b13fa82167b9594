// Draws a compliance report from the journal.
import type { RecordsConfig } from '../../config/records-config.js';
import type { Journal, StoredEntry } from '../../journal/journal.js';
import { DAY_MS } from '../../same/time.js';
import { buildReport, type Report } from '../../station/compliance.js';
import { type Period, weeksOf } from '../../station/periods.js';

type ReportSettings = Omit<RecordsConfig, 'data'>;

/** Those that owe a test every week. */
function monitoredSources({ inputs, feeds }: ReportSettings): string[] {
  return [...inputs.filter(({ monitored }) => monitored), ...feeds].map(({ name }) => name);
}

/** With whatever was logged in between while the clock was wrong. */
function entriesOfSpan(journal: Journal, span: { from: number; to: number }): StoredEntry[] {
  const [first] = journal.query({ ...span, limit: 1 });
  const [last] = journal.query({ ...span, limit: 1, newestFirst: true });
  return first ? journal.query({ after: first.id - 1, before: last.id + 1 }) : [];
}

export function stationReport(journal: Journal, config: ReportSettings, period: Period, now: number): Report {
  const { station } = config;
  const weeks = weeksOf(period, station.timezone);
  // An alert's receipt and its relay may lie either side of midnight, and an explanation may come months later.
  const days = { from: weeks[0].from - DAY_MS, to: weeks[weeks.length - 1].to + DAY_MS };
  const around = entriesOfSpan(journal, days).filter(({ type }) => type !== 'note');
  const notes = journal.query({ types: ['note'] });
  const [first] = journal.query({ limit: 1 });
  return buildReport([...around, ...notes], {
    station,
    sources: monitoredSources(config),
    period,
    began: first ? Date.parse(first.time) : Infinity,
    now,
  });
}
