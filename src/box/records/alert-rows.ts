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

interface FoundAlert {
  /** Of its oldest entry that matches, and of its oldest of all. */
  id: number;
  firstId: number;
  record: StoredRecord;
}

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

/** An alert stands at the oldest of its entries that match, so that no two pages have it. */
function alertsAmong(newestFirst: Iterable<StoredEntry>, finder: RecordFinder, wanted: number): FoundAlert[] {
  const found: FoundAlert[] = [];
  const byEntry = new Map<number, FoundAlert>();
  for (const entry of newestFirst) {
    // One that began before this entry may yet match further back.
    const passed = found.filter(({ firstId }) => firstId > entry.id).length;
    const hasEnough = passed >= wanted;
    if (hasEnough && passed === found.length) break;
    const known = byEntry.get(entry.id);
    if (known) known.id = entry.id;
    const record = known || hasEnough ? undefined : finder.find(entry);
    if (!record) continue;
    const ids = record.entries.map(({ id }) => id);
    const alert = { id: entry.id, firstId: Math.min(...ids), record };
    found.push(alert);
    for (const id of ids) byEntry.set(id, alert);
  }
  return found.sort((a, b) => b.id - a.id);
}

/** Newest first. */
export function alertRows(
  journal: Journal,
  station: StationSettings,
  { limit, before, ...search }: EntryFilter & { limit: number },
  now: number,
): { alerts: AlertRow[]; older?: number } {
  const matches = journal.scan({ ...search, before, types: TELLING, newestFirst: true });
  const found = alertsAmong(matches, new RecordFinder(journal), limit + 1);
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
