// Draws a compliance report from the journal.
import type { RecordsConfig } from '../../config/records-config.js';
import type { EntryFilter, Journal, StoredEntry } from '../../journal/journal.js';
import { eventOf } from '../../journal/search.js';
import { noteSubject } from '../../journal/wording.js';
import { localTime } from '../../same/local-time.js';
import { DAY_MS } from '../../same/time.js';
import { buildReport } from '../../station/compliance.js';
import { alertsIn } from '../../station/earlier-entries.js';
import type { NoteEntry } from '../../station/entries.js';
import { type Period, weeksOf } from '../../station/periods.js';
import type { Report } from '../../station/report.js';
import { atOnce, type Steps } from '../../work/queue.js';

type ReportSettings = Omit<RecordsConfig, 'data'>;

const WRITTEN_LATER: StoredEntry['type'][] = ['note', 'signature'];

/** Those that owe a test every week. */
function monitoredSources({ inputs, feeds }: ReportSettings): string[] {
  return [...inputs.filter(({ monitored }) => monitored), ...feeds].map(({ name }) => name);
}

function* gathering(journal: Journal, filter: EntryFilter): Steps<StoredEntry[]> {
  const entries: StoredEntry[] = [];
  for (const entry of journal.walk(filter)) {
    if (entry) entries.push(entry);
    else yield;
  }
  return entries;
}

/** With whatever was logged in between while the clock was wrong. */
function* entriesOfSpan(journal: Journal, span: { from: number; to: number }): Steps<StoredEntry[]> {
  const [first] = journal.query({ ...span, limit: 1 });
  const [last] = journal.query({ ...span, limit: 1, newestFirst: true });
  return first ? yield* gathering(journal, { after: first.id - 1, before: last.id + 1 }) : [];
}

/** An alert's id means nothing to whoever reads a report, so its event and time go with it. */
function subjectOf(note: NoteEntry, journal: Journal, timezone: string): string {
  const first = note.alert ? journal.query({ alert: note.alert, limit: 1 }).at(0) : undefined;
  const alertName = first && `${eventOf(first) ?? 'message'} of ${localTime(first.time, timezone)}`;
  return [alertName, noteSubject(note)].filter(Boolean).join(', ');
}

export function stationReport(journal: Journal, config: ReportSettings, period: Period, now: number): Report {
  return atOnce(drawingReport(journal, config, period, now));
}

export function* drawingReport(journal: Journal, config: ReportSettings, period: Period, now: number): Steps<Report> {
  const { station } = config;
  const weeks = weeksOf(period, station.timezone);
  // An alert's receipt and its relay may lie either side of midnight, and an explanation may come months later.
  const days = { from: weeks[0].from - DAY_MS, to: weeks[weeks.length - 1].to + DAY_MS };
  const around = (yield* entriesOfSpan(journal, days)).filter(({ type }) => !WRITTEN_LATER.includes(type));
  const later = yield* gathering(journal, { types: WRITTEN_LATER });
  const [first] = journal.query({ limit: 1 });
  const entries = [...around, ...later];
  return buildReport(entries, yield* alertsIn(entries, station), {
    station,
    sources: monitoredSources(config),
    period,
    began: first ? Date.parse(first.time) : Infinity,
    now,
    subjectOf: (note) => subjectOf(note, journal, station.timezone),
  });
}
