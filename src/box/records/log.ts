// The journal as `endec log` shows it.
import { exportEntries, type ExportFormat } from '../../journal/export.js';
import { type EntryFilter, Journal } from '../../journal/journal.js';
import { ENTRY_TYPES } from '../../journal/search.js';
import { findEvent } from '../../same/codes.js';
import { UsageError } from '../../same/errors.js';
import type { Entry } from '../../station/entries.js';
import { parseSpan } from '../../station/periods.js';
import { advice, spellingOf, withAccentsJoined } from '../../config/fields.js';
import type { RecordsConfig } from '../../config/records-config.js';

/** As typed. */
export interface LogQuery {
  from?: string;
  to?: string;
  type?: string[];
  input?: string;
  event?: string;
  alert?: string;
  search?: string;
  last?: string;
}

function entryType(typed: string): Entry['type'] {
  const type = spellingOf(typed, ENTRY_TYPES);
  if (!type) throw new UsageError(`unknown entry type "${typed}". ${advice(typed, ENTRY_TYPES)}`);
  return type;
}

/** A source that is no longer configured can still be asked for, if the journal knows it. */
function sourceName(typed: string, { inputs, feeds }: RecordsConfig, journal: Journal): string {
  const names = [...inputs, ...feeds].map(({ name }) => name);
  const name = spellingOf(typed, names) ?? withAccentsJoined(typed);
  if (!names.includes(name) && journal.query({ input: name, limit: 1 }).length === 0) {
    throw new UsageError(`unknown input "${typed}". ${advice(typed, names)}`);
  }
  return name;
}

export function filterOf(query: LogQuery, config: RecordsConfig, journal: Journal, now: number): EntryFilter {
  const span = (typed?: string): { from?: number; to?: number } =>
    typed === undefined ? {} : parseSpan(typed, now, config.station.timezone);
  const filter: EntryFilter = {
    from: span(query.from).from,
    to: span(query.to).to,
    types: query.type?.flatMap((list) => list.split(',')).map(entryType),
    input: query.input && sourceName(query.input, config, journal),
    event: query.event && findEvent(query.event),
    alert: query.alert?.trim().toLowerCase(),
    text: query.search,
  };
  if ((filter.from ?? -Infinity) >= (filter.to ?? Infinity)) {
    throw new UsageError(`the start, ${query.from}, is not before the end, ${query.to}. Swap them.`);
  }
  if (query.last === undefined) return filter;
  if (!/^0*[1-9]\d{0,14}$/.test(query.last.trim())) {
    throw new UsageError(`--last takes a number of entries, such as 20, not "${query.last}". For a time, use --from.`);
  }

  // Two passes, so that the entries come oldest first without being held in memory.
  let oldest = 0;
  let newest = 0;
  for (const { id } of journal.scan({ ...filter, newestFirst: true, limit: Number(query.last) })) {
    oldest = id;
    newest ||= id;
  }
  return { ...filter, after: oldest - 1, before: newest + 1 };
}

export function* logText(config: RecordsConfig, query: LogQuery, format: ExportFormat, now: number): Generator<string> {
  const journal = Journal.read(config.data);
  try {
    yield* exportEntries(journal.scan(filterOf(query, config, journal, now)), format, config.station);
  } finally {
    journal.close();
  }
}
