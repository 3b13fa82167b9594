// Entries as a file or a terminal takes them.
import { localTime } from '../same/local-time.js';
import { csvCell } from '../same/text.js';
import { eventOf, type StoredEntry } from './search.js';
import { describeEntry, summarizeEntry } from './wording.js';

export type ExportFormat = 'text' | 'json' | 'csv';

const COLUMNS = ['id', 'time', 'local_time', 'type', 'alert', 'input', 'event', 'header', 'what', 'description'];
const CHUNK_CHARACTERS = 16_000;

function csvRow(entry: StoredEntry, timezone: string, partNames?: Record<string, string>): string {
  const { alert, input, header } = entry as { alert?: string; input?: string; header?: string };
  const { label, text } = summarizeEntry(entry, timezone, partNames);
  const { id, time, type } = entry;
  const cells = [id, time, localTime(time, timezone), type, alert, input, eventOf(entry), header, label, text];
  return cells.map(csvCell).join();
}

/** The export in pieces of whole lines, made as they are asked for. A pause in `entries` ends a piece. */
export function* exportEntries(
  entries: Iterable<StoredEntry | undefined>,
  format: ExportFormat,
  { timezone, partNames }: { timezone: string; partNames?: Record<string, string> },
): Generator<string> {
  function lineOf(entry: StoredEntry): string {
    if (format === 'csv') return `${csvRow(entry, timezone, partNames)}\r\n`;
    return `${format === 'json' ? JSON.stringify(entry) : describeEntry(entry, timezone, partNames)}\n`;
  }
  let chunk = format === 'csv' ? `${COLUMNS.join()}\r\n` : '';
  for (const entry of entries) {
    if (entry) chunk += lineOf(entry);
    if (entry && chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}
