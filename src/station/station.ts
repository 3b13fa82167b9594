// The main loop: an event goes to `decide`, its entries go to `apply`, and each alert that they touch is reviewed
// until nothing more follows. The box journals the entries, and only then does what is due.
import { type Alert, type AlertCopy, isInHand } from './alert.js';
import { pollTime } from './countdown.js';
import { decide, isOpen, type StationEvent } from './decide.js';
import { withCauses } from './earlier-entries.js';
import type { Entry, EntryBody } from './entries.js';
import { type AirAction, airAction } from './on-air.js';
import type { Plant, Situation } from './situation.js';
import { apply, StationState } from './state.js';
import { type Verdict, verdictOf } from './verdict.js';
import { copyToFetch } from './waiting.js';

/** An entry. One that may be news to a person has its alert's id, its copy's arrival, and the verdict of the moment. */
export interface Logged {
  entry: Entry;
  /** In the journal, once it is there. */
  id?: number;
  about?: { alert: string; arrival: Entry; verdict: Verdict };
}

/** `fetch` and `poll` are asked for again and again, until the plant says that they are done. */
export type Action = AirAction | { type: 'fetch' | 'poll'; copy: AlertCopy };

/** In a flood the open alerts take turns, so that a tick costs no more than this. */
const REVIEWS_PER_TICK = 50;

function withoutId(stored: Entry & { id?: number }): Entry {
  const entry = { ...stored };
  delete entry.id;
  return entry;
}

export class Station {
  readonly state = new StationState();
  /** The alerts that are not over. No other costs anything as time passes. */
  readonly open = new Set<Alert>();
  private readonly changed = new Set<Alert>();
  private readonly unjournaled: Logged[] = [];
  private readonly errands = new Map<string, Action>();
  /** The open alerts that have yet to have their turn. */
  private round: Alert[] = [];
  private isRunning = false;

  constructor(readonly plant: Plant) {}

  at(now: number): Situation {
    return { state: this.state, plant: this.plant, now };
  }

  /** All of a restart. `entries` are oldest first. */
  replay(stored: (Entry & { id?: number })[]): Logged[] {
    const entries = stored.map(withoutId);
    const logged = withCauses(entries, this.plant.settings).map((entry, index) => ({
      ...this.note(entry),
      id: stored[index].id,
    }));
    // An earlier release logged no `ruling`, and has raised the alarms that it saw cause for.
    const ruled = new Set(entries.flatMap((entry) => ('ruling' in entry && entry.ruling ? entry.alert : [])));
    for (const alert of this.changed) if (!alert.copies.some(({ id }) => ruled.has(id))) this.changed.delete(alert);
    return logged;
  }

  /** Gives the entries that the event itself led to. */
  take(event: StationEvent, now: number): EntryBody[] {
    const entries = decide(this.at(now), event);
    this.record(entries, now);
    if (entries.length > 0 && this.isRunning) this.review([...this.changed], now);
    // An Update or a Cancel is news of other alerts too.
    const isWithdrawal = entries.some(
      (entry) => entry.type === 'cap' && (entry.cancels ?? entry.updates ?? entry.ends),
    );
    if (isWithdrawal) this.review([...this.open], now);
    return entries;
  }

  /** Call as time passes, once the plant is in place. No alert is reviewed before the first call. */
  tick(now: number): void {
    this.isRunning = true;
    if (this.round.length === 0) this.round = [...this.open];
    this.review([...this.changed, ...this.round.splice(0, REVIEWS_PER_TICK)], now);
  }

  /** What has been decided since the last call, to be journaled. */
  takeEntries(): Logged[] {
    return this.unjournaled.splice(0);
  }

  due(now: number): Action[] {
    const errands = [...this.errands.values()];
    this.errands.clear();
    const action = airAction(this.at(now));
    return action ? [...errands, action] : errands;
  }

  private note(entry: Entry): Logged {
    const alert = apply(this.state, entry);
    if (!alert) return { entry };
    this.open.add(alert);
    this.changed.add(alert);
    const mayBeNews = entry.type === 'decision' || entry.type === 'header';
    if (!mayBeNews) return { entry };
    const arrival = this.state.copies.get(entry.alert)?.arrival ?? entry;
    return { entry, about: { alert: alert.id, arrival, verdict: verdictOf(alert) } };
  }

  private record(entries: EntryBody[], now: number): void {
    for (const entry of entries) this.unjournaled.push(this.note({ ...entry, time: new Date(now).toISOString() }));
  }

  private review(alerts: Alert[], now: number): void {
    const at = this.at(now);
    for (const alert of alerts) {
      do this.record(decide(at, { type: 'review', alert, hasChanged: this.changed.delete(alert) }), now);
      while (this.changed.has(alert));
      if (isOpen(at, alert)) this.noteErrands(at, alert);
      else this.open.delete(alert);
    }
  }

  private noteErrands(at: Situation, { copies }: Alert): void {
    const copy = copies.find(isInHand);
    const cap = copy && copyToFetch(at, copy);
    if (cap && !at.plant.isFetched(cap)) this.errands.set(cap.id, { type: 'fetch', copy: cap });
    const isPollDue = copy?.airsAt !== undefined && at.now >= (pollTime(at, copy) ?? Infinity);
    if (isPollDue) this.errands.set(copy.id, { type: 'poll', copy });
  }
}
