// Journals the station's decisions, then has the box carry them out. The box's parts reach the station, the clock and
// the configuration through it.
import type { Journal } from '../journal/journal.js';
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { Action } from '../station/actions.js';
import type { AlarmKind } from '../station/alarms.js';
import type { Entry, EntryBody } from '../station/entries.js';
import type { Installation } from '../station/state.js';
import { Station } from '../station/station.js';
import type { Config } from '../config/config.js';
import { RecordKeeper } from './records/record-keeper.js';

const CLOCK_STEP_MS = 2 * SECOND_MS;

export interface Clock {
  /** Milliseconds since 1970. It may be stepped. */
  wallMs(): number;
  /** From any origin, and never stepped. */
  steadyMs(): number;
}

export type BoxAction = Exclude<Action, { type: 'log' }>;

export class Dispatcher {
  readonly station: Station;
  readonly records: RecordKeeper;
  readonly rate: number;
  readonly listeners = new Set<(entry: Entry) => void>();
  readonly clockListeners = new Set<(stepMs: number) => void>();
  /** Work that is not yet done, such as speech. A rehearsal's clock stands still for it. */
  readonly pending = new Set<Promise<unknown>>();
  private offsetMs: number;
  private settling = false;

  constructor(
    public config: Config,
    installation: Installation,
    journal: Journal,
    private readonly clock: Clock,
    private readonly perform: (action: BoxAction) => void,
  ) {
    this.station = new Station(config.station, installation);
    this.records = new RecordKeeper(journal, this);
    this.rate = config.devices.rate;
    this.offsetMs = clock.wallMs() - clock.steadyMs();
  }

  steadyMs(): number {
    return this.clock.steadyMs();
  }

  /** The wall clock as of the last `followClock`, so that no decision sees a step before the countdowns have. */
  now(): number {
    return Math.round(this.clock.steadyMs() + this.offsetMs);
  }

  followClock(): void {
    const before = this.clock.steadyMs();
    const wallMs = this.clock.wallMs();
    const after = this.clock.steadyMs();
    // A stall between the readings would look like a step.
    if (after - before > 1) return;
    const stepMs = wallMs - after - this.offsetMs;
    if (Math.abs(stepMs) < CLOCK_STEP_MS) return;
    this.offsetMs += stepMs;
    this.station.clockStepped(Math.round(stepMs), this.now());
    for (const listener of this.clockListeners) listener(Math.round(stepMs));
    this.log({
      type: 'system',
      what: 'clock-step',
      reason: `the system clock was set ${stepMs > 0 ? 'ahead' : 'back'} by ${formatDuration(Math.abs(stepMs))}`,
    });
  }

  log(entry: EntryBody): void {
    this.station.log(entry, this.now());
  }

  /** Raises the alarm if there is a `fault`, and otherwise clears it. */
  setAlarm(kind: AlarmKind, subject: string | undefined, fault?: string, mended = 'the fault is over'): void {
    if (fault === undefined) this.station.alarms.clear(kind, subject, mended, this.now());
    else this.station.alarms.raise(kind, subject, fault, this.now());
  }

  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.pending.delete(work);
    this.pending.add(work);
    work.then(forget, forget);
    return work;
  }

  /** Decides, records, and only then acts, until nothing more follows. */
  settle(): void {
    if (this.settling) return;
    this.settling = true;
    try {
      for (;;) {
        const actions = this.station.advance(this.now());
        if (actions.length === 0) return;
        const entries = actions.flatMap((action) => (action.type === 'log' ? action.entry : []));
        this.records.append(entries);
        for (const entry of entries) this.publish(entry);
        for (const action of actions) if (action.type !== 'log') this.perform(action);
      }
    } finally {
      this.settling = false;
    }
  }

  private publish(entry: Entry): void {
    for (const listener of this.listeners) {
      try {
        listener(entry);
      } catch (error) {
        // No onlooker may keep an alert off the air.
        console.error(error);
      }
    }
  }
}
