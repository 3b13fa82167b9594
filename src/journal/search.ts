// A filter as SQL, and what an entry can be found by.
import { eventName } from '../same/codes.js';
import { parseHeader } from '../same/header.js';
import { placeName } from '../same/places.js';
import type { Entry } from '../station/entries.js';

export type StoredEntry = Entry & { id: number };

export const ENTRY_TYPES: readonly Entry['type'][] = [
  'header',
  'attention',
  'eom',
  'cap',
  'decision',
  'transmit',
  'confirmation',
  'alarm',
  'operator',
  'note',
  'system',
];

/** All that is given must hold. Entries come in the order they were written, whatever the clock did meanwhile. */
export interface EntryFilter {
  /** Epoch milliseconds: `from` is included, `to` is not. */
  from?: number;
  to?: number;
  types?: Entry['type'][];
  alert?: string;
  input?: string;
  /** An event code. Finds every entry about such an alert, with or without a header of its own. */
  event?: string;
  /** Words, or their beginnings, in any order and letter case. */
  text?: string;
  /** Only entries with a higher or a lower id, for paging. */
  after?: number;
  before?: number;
  limit?: number;
  newestFirst?: boolean;
}

/** The first and last id worth looking at. */
export interface IdRange {
  low: number;
  high: number;
}

const MAX_SEARCH_WORDS = 32;

export function numbered(entries: Entry[], afterId: number): StoredEntry[] {
  return entries.map((entry, index) => ({ ...entry, id: afterId + index + 1 }));
}

export function isModeOrder(entry: Entry): boolean {
  return entry.type === 'operator' && entry.mode !== undefined;
}

/** It stays in force however old it is. */
export function lastModeOrder(log: { scan(filter: EntryFilter): Iterable<StoredEntry> }): StoredEntry[] {
  for (const entry of log.scan({ types: ['operator'], newestFirst: true })) if (isModeOrder(entry)) return [entry];
  return [];
}

export function eventOf(entry: Entry): string | undefined {
  if (!('header' in entry) || !entry.header) return undefined;
  return parseHeader(entry.header).event || undefined;
}

/** An entry's own texts, and the names behind its codes, so that "tornado ada" finds a bare header. */
export function wordsOf(entry: Entry): string {
  const words = Object.entries(entry).flatMap(([key, value]) => (key === 'time' ? [] : (value as unknown)));
  if ('header' in entry && entry.header) {
    const { event, locations } = parseHeader(entry.header);
    words.push(eventName(event), ...locations.map((code) => placeName(code)));
  }
  return words
    .filter((word) => typeof word === 'string')
    .join(' ')
    .replaceAll('\0', ' ');
}

function narrowestIndex({ alert, event, types, input }: EntryFilter): string | undefined {
  if (alert) return 'by_alert';
  if (event) return 'by_event';
  if (types?.length) return 'by_type';
  return input ? 'by_input' : undefined;
}

export function selection(
  filter: EntryFilter,
  { low, high }: IdRange,
  limit: number,
): { sql: string; values: (string | number)[] } {
  const { from, to, types, alert, input, event, text } = filter;
  const conditions: string[] = [];
  const values: (string | number)[] = [];
  const where = (condition: string, value: string | number | undefined): void => {
    if (value === undefined || value === '') return;
    conditions.push(condition);
    values.push(value);
  };

  // Each source yields rows in id order, so a page costs the same however old the journal is. The narrowest is named
  // outright.
  const index = narrowestIndex(filter);
  const table = index ? `entries INDEXED BY ${index}` : 'entries NOT INDEXED';
  const words = text?.trim() ? (text.match(/[\p{L}\p{N}]+/gu) ?? ['']).slice(0, MAX_SEARCH_WORDS) : undefined;
  const source = words ? 'words CROSS JOIN entries ON id = words.rowid' : table;
  const id = words ? 'words.rowid' : 'id';

  // libsql binds every number as a float, which the word index would not use as a bound.
  where(`${id} >= CAST(? AS INTEGER)`, low);
  where(`${id} <= CAST(? AS INTEGER)`, high);
  where('words MATCH ?', words?.map((word) => `"${word}"*`).join(' '));
  where('+time >= ?', from);
  where('+time < ?', to);
  where('alert = ?', alert);
  where('input = ?', input);
  where('event = ?', event);
  if (types?.length) {
    const distinct = [...new Set(types)];
    conditions.push(`type IN (${distinct.map(() => '?').join()})`);
    values.push(...distinct);
  }
  const order = `${id} ${filter.newestFirst ? 'DESC' : 'ASC'}`;
  return {
    sql: `SELECT id, CAST(body AS BLOB) AS body FROM ${source} WHERE ${conditions.join(' AND ')} ORDER BY ${order} LIMIT ?`,
    values: [...values, limit],
  };
}
