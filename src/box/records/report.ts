// Draws a compliance report from the journal.
import type { RecordsConfig } from '../../config/records-config.js';
import type { EntryFilter, Journal, StoredEntry } from '../../journal/journal.js';
import { eventOf } from '../../journal/search.js';
import { noteSubject } from '../../journal/wording.js';
import { localTime } from '../../same/local-time.js';
import { DAY_MS } from '../../same/time.js';
import { isCluster, isSameStation, reportedStation, reportedStations, checkpointsOf } from '../../station/cluster.js';
import { buildReport } from '../../station/compliance.js';
import { alertsIn } from '../../station/earlier-entries.js';
import type { Entry, NoteEntry, SystemEntry } from '../../station/entries.js';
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

export function stationReport(...request: Parameters<typeof drawingReport>): Report {
  return atOnce(drawingReport(...request));
}

/** One for each station of a cluster. */
export function everyReport(journal: Journal, config: ReportSettings, period: Period, now: number): Report[] {
  const first = stationReport(journal, config, period, now);
  const others = first.stations?.slice(1) ?? [];
  return [first, ...others.map((name) => stationReport(journal, config, period, now, name))];
}

/** As the box was set up when the period ended, so that a station keeps its old reports when its call sign changes. */
function assignedThen(config: ReportSettings, all: (SystemEntry & Entry)[], { to }: Period): ReportSettings {
  const inForce = (some: typeof all): SystemEntry | undefined =>
    some.findLast(({ time }) => Date.parse(time) < to) ?? some.at(0);
  function sendersOf(name: string, today?: string[]): string[] | undefined {
    const assignment = inForce(all.filter(({ input }) => input === name));
    return assignment ? assignment.senders : today;
  }
  const inputs = config.inputs.map((input) => ({ ...input, senders: sendersOf(input.name, input.senders) }));
  const units = config.units.map((unit) => ({ ...unit, stations: sendersOf(unit.name, unit.stations) }));
  const { ourId: id = config.station.id } = inForce(all) ?? {};
  return { ...config, station: { ...config.station, id }, inputs, units };
}

/** The index of words finds them without a walk through every system entry. */
function* systemEntries(journal: Journal, what: string): Steps<(SystemEntry & Entry)[]> {
  const found = yield* gathering(journal, { types: ['system'], text: what });
  return found.filter((entry) => entry.type === 'system').filter((entry) => entry.what === what);
}

/** Whose report of a period a person means. `other` is absent for our own station, whose ID was then `id`. */
export function* stationIn(
  journal: Journal,
  config: ReportSettings,
  period: Period,
  name?: string,
): Steps<{ other?: string; id: string }> {
  const plant = assignedThen(config, yield* systemEntries(journal, 'assignment'), period);
  return { other: reportedStation(plant, name), id: plant.station.id };
}

function stationNames(config: ReportSettings): string[] {
  return reportedStations(config).map((other) => other ?? config.station.id);
}

/** `name` is a station of a cluster, as a person typed it. */
export function* drawingReport(
  journal: Journal,
  config: ReportSettings,
  period: Period,
  now: number,
  name?: string,
): Steps<Report> {
  const assignments = yield* systemEntries(journal, 'assignment');
  const plant = assignedThen(config, assignments, period);
  const { station } = plant;
  const other = reportedStation(plant, name);
  const weeks = weeksOf(period, station.timezone);
  // An alert's receipt and its relay may lie either side of midnight, and an explanation may come months later.
  const days = { from: weeks[0].from - DAY_MS, to: weeks[weeks.length - 1].to + DAY_MS };
  const around = (yield* entriesOfSpan(journal, days)).filter(({ type }) => !WRITTEN_LATER.includes(type));
  const later = yield* gathering(journal, { types: WRITTEN_LATER });
  const gaps = yield* systemEntries(journal, 'unrecorded');
  const firstWatched = assignments.find(({ senders }) => senders?.some((sender) => isSameStation(sender, other)));
  const first = other ? firstWatched : journal.query({ limit: 1 }).at(0);
  const entries = [...around, ...later];
  const report = buildReport(entries, yield* alertsIn(entries, station), {
    station: other ? { ...station, id: other, daytime: undefined, decoderOnly: false } : station,
    other,
    checkpoints: checkpointsOf(plant),
    inputNews: [...assignments, ...gaps],
    sources: monitoredSources(config),
    period,
    began: first ? Date.parse(first.time) : Infinity,
    now,
    subjectOf: (note) => subjectOf(note, journal, station.timezone),
  });
  return { ...report, stations: isCluster(plant) ? stationNames(plant) : undefined };
}
