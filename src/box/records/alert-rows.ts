// The journal as one row for each alert, and one alert's story over all its copies.
import type { EntryFilter, Journal, StoredEntry } from '../../journal/journal.js';
import { eventOf } from '../../journal/search.js';
import { eventName } from '../../same/codes.js';
import { overlaps, placeName } from '../../same/places.js';
import { DAY_MS, HOUR_MS } from '../../same/time.js';
import { type Alert, awaitedCopy, isInHand } from '../../station/alert.js';
import { alertsIn } from '../../station/earlier-entries.js';
import type { Entry } from '../../station/entries.js';
import { copyIdOf } from '../../station/matching.js';
import type { StationSettings } from '../../station/settings.js';
import type { Situation } from '../../station/situation.js';
import {
  isUnproved,
  type Outcome,
  type Proof,
  type UnitAccount,
  unitAccountsOf,
  verdictOf,
} from '../../station/verdict.js';
import { atOnce, type Steps } from '../../work/queue.js';

/** The entries by which a search finds an alert. */
const TELLING: StoredEntry['type'][] = ['header', 'cap', 'unit', 'decision', 'transmit', 'confirmation'];

const RECENT = { withinMs: HOUR_MS, most: 10 };
/** Of an event and a day, while the log is read. */
const SPANS_KEPT = 32;

const STATUS = {
  aired: 'aired',
  unconfirmed: 'doubtful',
  'on-air': 'on-air',
  aborted: 'aborted',
  interrupted: 'interrupted',
  queued: 'queued',
  held: 'held',
  'not-aired': 'not-aired',
  logged: 'logged',
  awaited: 'watched',
  heard: 'watched',
  'not-heard': 'watched',
  withdrawn: 'watched',
} as const satisfies Record<Outcome, string>;

/** The verdict, in the API's words. */
interface Fate {
  status: (typeof STATUS)[Outcome];
  detail: string;
  /** When it went on air. */
  airedAt?: string;
}

interface FoundAlert {
  /** Of its oldest entry that matches, and of its oldest of all. */
  id: number;
  firstId: number;
  alert: Alert;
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
  /** Absent if no certified unit has spoken of it or should have. */
  units?: UnitAccount[];
}

export interface RecentAlert extends AlertRow {
  /** When it was last decided on, or went on or off the air. */
  changed: string;
  /** Who sent it, if it was held. */
  sentBy?: string;
}

function idsOf(entries: Entry[]): number[] {
  return entries.map((entry) => (entry as StoredEntry).id);
}

function copyIdsOf({ entries }: Alert): string[] {
  return [...new Set(entries.flatMap((entry) => copyIdOf(entry) ?? []))];
}

/** Reads the days around a copy once, for all the alerts of its event. */
class AlertFinder {
  private readonly read = new Map<string, Map<string, Alert>>();

  constructor(
    private readonly journal: Journal,
    private readonly station: StationSettings,
  ) {}

  find(entry: StoredEntry): Alert | undefined {
    const copy = copyIdOf(entry) ?? '';
    const event = eventOf(entry);
    const [{ time } = entry] = this.journal.query({ alert: copy, limit: 1 });
    const nearby = event ? this.around(event, Math.floor(Date.parse(time) / DAY_MS)).get(copy) : undefined;
    // A long wait or a wrong clock may have put some of its entries on other days.
    const entries = (nearby ? copyIdsOf(nearby) : [copy]).flatMap((alert) => this.journal.query({ alert }));
    return this.byCopy(entries.sort((a, b) => a.id - b.id)).get(copy);
  }

  private around(event: string, day: number): Map<string, Alert> {
    const filter = { event, from: (day - 1) * DAY_MS, to: (day + 2) * DAY_MS };
    const alerts = this.read.get(`${event} ${day}`) ?? this.byCopy(this.journal.query(filter));
    this.read.set(`${event} ${day}`, alerts);
    const [oldest] = this.read.keys();
    if (this.read.size > SPANS_KEPT) this.read.delete(oldest);
    return alerts;
  }

  private byCopy(entries: Entry[]): Map<string, Alert> {
    const alerts = atOnce(alertsIn(entries, this.station));
    return new Map(alerts.flatMap((alert) => copyIdsOf(alert).map((id) => [id, alert])));
  }
}

function originOf({ copies: [first] }: Alert): string | undefined {
  if (first?.source !== 'own') return undefined;
  const { arrival } = first;
  if (arrival.type !== 'operator') return 'reason' in arrival ? arrival.reason : undefined;
  return `sent by ${arrival.who}${arrival.agency ? `, authorized by ${arrival.agency}` : ''}`;
}

function whoSent({ entries }: Alert): string | undefined {
  return entries.filter((entry) => entry.type === 'operator').findLast(({ action }) => action === 'send')?.who;
}

function rowOf(alert: Alert, { area, partNames }: StationSettings, now: number): AlertRow {
  const { id, header, entries, copies, airHeaders } = alert;
  const { event, locations } = alert.fields;
  const ours = locations.filter((code) => area.some((place) => overlaps(place, code)));
  const received = copies.filter(({ source }) => source !== 'unit');
  const arrivals = received.length > 0 ? received : airHeaders.map(({ entry }) => entry);
  const units = unitAccountsOf(alert, now);
  const { outcome, detail, transmission, proofs } = verdictOf(alert, now);
  return {
    alert: id,
    time: entries[0].time,
    header,
    event,
    name: eventName(event),
    places: [...new Set([...ours, ...locations])].map((code) => placeName(code, partNames)),
    heardOn: [...new Set(arrivals.flatMap(({ input }) => input ?? []))],
    origin: originOf(alert),
    fate: {
      status: STATUS[outcome],
      detail: detail || (!transmission && awaitedCopy(alert)?.decision?.reason) || '',
      airedAt: transmission?.start.time,
    },
    proofs,
    units: units.length > 0 ? units : undefined,
  };
}

/** An alert stands at the oldest of its entries that match, so that no two pages have it. */
function* alertsAmong(
  newestFirst: Iterable<StoredEntry | undefined>,
  finder: AlertFinder,
  wanted: number,
  isWanted: (alert: Alert) => boolean,
): Steps<FoundAlert[]> {
  const found: FoundAlert[] = [];
  const byEntry = new Map<number, FoundAlert>();
  const unwanted = new Set<number>();
  for (const entry of newestFirst) {
    yield;
    if (!entry || unwanted.delete(entry.id)) continue;
    // One that began before this entry may yet match further back.
    const passed = found.filter(({ firstId }) => firstId > entry.id).length;
    const hasEnough = passed >= wanted;
    if (hasEnough && passed === found.length) break;
    const known = byEntry.get(entry.id);
    if (known) known.id = entry.id;
    const alert = known || hasEnough ? undefined : finder.find(entry);
    if (!alert) continue;
    const ids = idsOf(alert.entries);
    if (!isWanted(alert)) {
      for (const id of ids) unwanted.add(id);
      continue;
    }
    const one = { id: entry.id, firstId: Math.min(...ids), alert };
    found.push(one);
    for (const id of ids) byEntry.set(id, one);
  }
  return found.sort((a, b) => b.id - a.id);
}

/** Most of a log is tests that were only logged, and looking each one up would take seconds for a year. */
function* thatWereToAir(entries: Iterable<StoredEntry | undefined>): Generator<StoredEntry | undefined> {
  for (const entry of entries) {
    const isOnlyLogged = entry?.type === 'decision' && entry.action === 'log' && !entry.missed && !entry.expected;
    yield isOnlyLogged && entry.cause ? undefined : entry;
  }
}

/** Newest first. */
export function* alertRows(
  journal: Journal,
  station: StationSettings,
  { limit, unproved, ...search }: EntryFilter & { limit: number; unproved?: boolean },
  now: number,
): Steps<{ alerts: AlertRow[]; older?: number }> {
  const walk = (types: StoredEntry['type'][]): Iterable<StoredEntry | undefined> =>
    journal.walk({ ...search, types, newestFirst: true });
  const matches = unproved ? thatWereToAir(walk(['decision', 'transmit', 'unit'])) : walk(TELLING);
  const isWanted = (alert: Alert): boolean => !unproved || isUnproved(verdictOf(alert, now), alert);
  const found = yield* alertsAmong(matches, new AlertFinder(journal, station), limit + 1, isWanted);
  return {
    alerts: found.slice(0, limit).map(({ alert }) => rowOf(alert, station, now)),
    older: found.length > limit ? found[limit - 1].id : undefined,
  };
}

/** From the running box's own state, with the latest change first. */
export function recentAlerts({ state, plant, now }: Situation): RecentAlert[] {
  const isChange = (entry: Entry): boolean =>
    entry.type === 'transmit' || entry.type === 'alarm' || (entry.type === 'decision' && entry.cause !== 'duplicate');
  const changes = [...state.alerts]
    .filter(({ chosen }) => chosen)
    .map((alert) => ({ alert, changed: (alert.entries.findLast(isChange) ?? alert.entries[0]).time }));
  return changes
    .filter(
      ({ alert, changed }) => alert.copies.some(isInHand) || Math.abs(now - Date.parse(changed)) < RECENT.withinMs,
    )
    .reverse()
    .sort((a, b) => b.changed.localeCompare(a.changed))
    .slice(0, RECENT.most)
    .map(({ alert, changed }) => ({ ...rowOf(alert, plant.settings, now), changed, sentBy: whoSent(alert) }));
}

/** The ids of all the copies of the alert that this is a copy of. */
export function copiesOfAlert(journal: Journal, station: StationSettings, copy: string): string[] {
  const first = journal.query({ alert: copy, types: TELLING, limit: 1 }).at(0);
  const alert = first && new AlertFinder(journal, station).find(first);
  return alert ? copyIdsOf(alert) : [copy];
}
