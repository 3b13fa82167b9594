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
  'unit',
  'decision',
  'transmit',
  'confirmation',
  'alarm',
  'operator',
  'note',
  'signature',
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

/** A search's words, as they are to be looked for. */
interface WordSearch {
  /** For the index. Empty if no word is worth looking up there. */
  match: string;
  /** Beginnings of too many different words, which are looked for in each entry instead. */
  broad: RegExp[];
}

const MAX_SEARCH_WORDS = 32;
/** Every page of a search looks up each of its terms again. */
const MAX_TERMS = 200;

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

/** As the index has Latin letters: small, and without an accent if they have only one. */
function folded(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFD')
    .replace(/(?<=[a-z])\p{M}(?!\p{M})/gu, '');
}

/**
 * Asked for a beginning, the index goes through every entry that ever had it, whatever the page. Asked for whole terms,
 * it goes straight to the page. `termFrom` gives its first term that is not before a text. Each of those is a step.
 */
export function* wordSearch(text = '', termFrom: (text: string) => string): Generator<undefined, WordSearch> {
  const words = text.trim() ? (text.normalize().match(/[\p{L}\p{N}]+/gu) ?? ['']).slice(0, MAX_SEARCH_WORDS) : [];
  const clauses: string[] = [];
  const broad: RegExp[] = [];
  let room = MAX_TERMS;
  // The longest are likely to narrow it most.
  for (const word of [...new Set(words)].sort((a, b) => b.length - a.length)) {
    const start = folded(word);
    // Only the index knows how it folds other scripts, and they are rare in a log.
    if (!/^[a-z\d]+$/.test(start)) {
      clauses.push(`"${word}"*`);
      continue;
    }
    const terms: string[] = [];
    for (let term = termFrom(start); term.startsWith(start) && terms.length <= room; term = termFrom(`${term} `)) {
      terms.push(term);
      yield;
    }
    if (terms.length > room) broad.push(new RegExp(`(?<![\\p{L}\\p{N}])${start}`, 'u'));
    else {
      room -= terms.length;
      clauses.push(`("${terms.join('" OR "') || start}")`);
    }
  }
  return { match: clauses.join(' AND '), broad };
}

export function hasAll(entry: Entry, beginnings: RegExp[]): boolean {
  const words = beginnings.length > 0 ? folded(wordsOf(entry)) : '';
  return beginnings.every((beginning) => beginning.test(words));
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
  match = '',
): { sql: string; values: (string | number)[] } {
  const { from, to, types, alert, input, event } = filter;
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
  const source = match ? 'words CROSS JOIN entries ON id = words.rowid' : table;
  const id = match ? 'words.rowid' : 'id';

  // libsql binds every number as a float, which the word index would not use as a bound.
  where(`${id} >= CAST(? AS INTEGER)`, low);
  where(`${id} <= CAST(? AS INTEGER)`, high);
  where('words MATCH ?', match);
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
