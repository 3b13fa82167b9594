// Takes what happens to the station, journals what that decides, and only then has the box carry it out.
import { formatDuration, SECOND_MS } from '../same/time.js';
import type { AlarmKind } from '../station/alarms.js';
import type { StationEvent } from '../station/decide.js';
import type { Entry, EntryBody } from '../station/entries.js';
import type { Situation } from '../station/situation.js';
import type { Action, Logged, Station } from '../station/station.js';

const CLOCK_STEP_MS = 2 * SECOND_MS;

export interface Clock {
  /** Milliseconds since 1970. It may be stepped. */
  wallMs(): number;
  /** From any origin, and never stepped. */
  steadyMs(): number;
}

export type EntryListener = (entry: Entry, about?: Logged['about'], id?: number) => void;

export class Dispatcher {
  readonly listeners = new Set<EntryListener>();
  /** Work that is not yet done, such as speech. A rehearsal's clock stands still for it. */
  readonly pending = new Set<Promise<unknown>>();
  private offsetMs: number;
  private settling = false;

  constructor(
    private readonly station: Station,
    private readonly clock: Clock,
    /** Gives the id of the last. */
    private readonly journal: (entries: Entry[]) => number,
    private readonly perform: (action: Action) => void,
  ) {
    this.offsetMs = clock.wallMs() - clock.steadyMs();
  }

  /** To read. Only entries change the station's state. */
  get situation(): Situation {
    return this.station.at(this.now());
  }

  steadyMs(): number {
    return this.clock.steadyMs();
  }

  /** The wall clock as of the last `followClock`, so that no decision sees a step before the countdowns have. */
  now(): number {
    return this.wallTimeOf(this.clock.steadyMs());
  }

  wallTimeOf(steadyMs: number): number {
    return Math.round(steadyMs + this.offsetMs);
  }

  followClock(): void {
    const before = this.clock.steadyMs();
    const wallMs = this.clock.wallMs();
    const after = this.clock.steadyMs();
    // A stall between the readings would look like a step.
    if (after - before > 1) return;
    const stepMs = Math.round(wallMs - after - this.offsetMs);
    if (Math.abs(stepMs) < CLOCK_STEP_MS) return;
    this.offsetMs += stepMs;
    const reason = `the system clock was set ${stepMs > 0 ? 'ahead' : 'back'} by ${formatDuration(Math.abs(stepMs))}`;
    this.log({ type: 'system', what: 'clock-step', stepMs, reason });
  }

  /** Gives the entries that the event itself led to. They reach the journal at the next `settle`. */
  take(event: StationEvent): EntryBody[] {
    return this.station.take(event, this.now());
  }

  log(entry: EntryBody): void {
    this.take({ type: 'news', entry });
  }

  /** Raises the alarm if there is a `fault`, and otherwise clears it. */
  setAlarm(kind: AlarmKind, subject: string | undefined, fault?: string, mended = 'the fault is over'): void {
    this.take({ type: 'alarm', kind, subject, fault, mended });
  }

  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.pending.delete(work);
    this.pending.add(work);
    work.then(forget, forget);
    return work;
  }

  /** Records, and only then acts, until nothing more follows. */
  settle(): void {
    if (this.settling) return;
    this.settling = true;
    try {
      this.record();
      for (const action of this.station.due(this.now())) this.perform(action);
      this.record();
    } finally {
      this.settling = false;
    }
  }

  /** A write may itself lead to entries, as when the disk fails. */
  private record(): void {
    this.take({ type: 'time' });
    for (let logged = this.station.takeEntries(); logged.length > 0; logged = this.station.takeEntries()) {
      const firstId = this.journal(logged.map(({ entry }) => entry)) - logged.length + 1;
      for (const [index, one] of logged.entries()) this.publish(one, firstId + index);
    }
  }

  private publish({ entry, about }: Logged, id: number): void {
    for (const listener of this.listeners) {
      try {
        listener(entry, about, id);
      } catch (error) {
        // No onlooker may keep an alert off the air.
        console.error(error);
      }
    }
  }
}
