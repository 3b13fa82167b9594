// The journal as one row for each alert, and one alert's story over all its copies.
import type { EntryFilter, Journal, StoredEntry } from '../../journal/journal.js';
import { eventOf } from '../../journal/search.js';
import { eventName } from '../../same/codes.js';
import { parseHeader } from '../../same/header.js';
import { overlaps, placeName } from '../../same/places.js';
import { DAY_MS } from '../../same/time.js';
import { type Fate, fateOf } from '../../station/fate.js';
import { type AlertRecord, AlertRecords, copyOf, isAirHeader } from '../../station/proof/alert-records.js';
import { type Proof, proofsOf } from '../../station/proof/proofs.js';
import type { StationSettings } from '../../station/settings.js';

/** The entries by which a search finds an alert. */
const TELLING: StoredEntry['type'][] = ['header', 'cap', 'decision', 'transmit', 'confirmation'];

type StoredRecord = AlertRecord<StoredEntry>;

export interface AlertRow {
  /** The id of its first copy. */
  alert: string;
  time: string;
  header: string;
  event: string;
  name: string;
  /** By name, those of our area first. */
  places: string[];
  /** The inputs and feeds that brought it. An air monitor is among them only if none did. */
  heardOn: string[];
  /** For an alert of our own: who sent it, or what made it due. */
  origin?: string;
  fate: Fate;
  proofs: Proof[];
}

/** Reads the days around a copy once, for all the alerts of its event. */
class RecordFinder {
  private readonly read = new Map<string, AlertRecords<StoredEntry>>();

  constructor(private readonly journal: Journal) {}

  find(entry: StoredEntry): StoredRecord | undefined {
    const copy = copyOf(entry) ?? '';
    const event = eventOf(entry);
    if (!event) return new AlertRecords(this.journal.query({ alert: copy })).find(copy);
    const day = Math.floor(Date.parse(entry.time) / DAY_MS);
    const key = `${event} ${day}`;
    const filter = { event, from: (day - 1) * DAY_MS, to: (day + 2) * DAY_MS };
    const records = this.read.get(key) ?? new AlertRecords(this.journal.scan(filter));
    this.read.set(key, records);
    return records.find(copy);
  }
}

function originOf({ entries }: StoredRecord): string | undefined {
  const order = entries.filter((entry) => entry.type === 'operator').find(({ action }) => action === 'originate');
  if (order) return `sent by ${order.who}${order.agency ? `, authorised by ${order.agency}` : ''}`;
  return entries.filter((entry) => entry.type === 'decision').find(({ input }) => input === undefined)?.reason;
}

function rowOf(record: StoredRecord, { area, partNames }: StationSettings, now: number): AlertRow {
  const { header, entries } = record;
  const { event, locations } = parseHeader(header);
  const ours = locations.filter((code) => area.some((place) => overlaps(place, code)));
  const arrivals = entries.filter((entry) => entry.type === 'header' || entry.type === 'cap');
  const fromSources = arrivals.filter((entry) => !isAirHeader(entry));
  const origin = originOf(record);
  const proofs = proofsOf(record, now);
  const listed = fromSources.length > 0 || origin ? fromSources : arrivals;
  return {
    alert: copyOf(entries[0]) ?? '',
    time: entries[0].time,
    header,
    event,
    name: eventName(event),
    places: [...new Set([...ours, ...locations])].map((code) => placeName(code, partNames)),
    heardOn: [...new Set(listed.map(({ input }) => input))],
    origin,
    fate: fateOf(record, proofs),
    proofs,
  };
}

/** Newest first. An alert stands at the oldest of its entries that match, so that no two pages have it. */
export function alertRows(
  journal: Journal,
  station: StationSettings,
  { limit, before, ...search }: EntryFilter & { limit: number },
  now: number,
): { alerts: AlertRow[]; older?: number } {
  const filter = { ...search, types: TELLING };
  const finder = new RecordFinder(journal);
  const found: { id: number; record: StoredRecord }[] = [];
  for (const entry of journal.scan({ ...filter, before, newestFirst: true })) {
    const record = finder.find(entry);
    if (!record) continue;
    const ids = record.entries.map(({ id }) => id);
    const earlier = journal.query({ ...filter, after: Math.min(...ids) - 1, before: entry.id });
    if (earlier.some(({ id }) => ids.includes(id))) continue;
    found.push({ id: entry.id, record });
    if (found.length > limit) break;
  }
  return {
    alerts: found.slice(0, limit).map(({ record }) => rowOf(record, station, now)),
    older: found.length > limit ? found[limit - 1].id : undefined,
  };
}

/** The ids of all the copies of the alert that this is a copy of. */
export function copiesOfAlert(journal: Journal, copy: string): string[] {
  const first = journal.query({ alert: copy, types: TELLING, limit: 1 }).at(0);
  const record = first && new RecordFinder(journal).find(first);
  return record ? [...new Set(record.entries.flatMap((entry) => copyOf(entry) ?? []))] : [copy];
}
