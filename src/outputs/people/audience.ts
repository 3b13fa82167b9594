// The people behind one e-mail list or webhook: what they asked for, no faster than they can read it.
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import type { Entry } from '../../station/entries.js';
import type { Interests } from '../settings.js';
import type { Notification } from './notification.js';
import { Digester, FLAPPING, mayBeGathered, STORM } from './digest.js';
import type { Outbox } from './outbox.js';

/** The start's own entries are all logged within this time of it. */
const STARTING_MS = 10 * SECOND_MS;
/** A silent input takes two minutes to show itself again, unless that is set otherwise. */
const HOLD_MS = 3 * MINUTE_MS;

/**
 * A start clears every fault, and raises again those that remain. That is no all-clear, so it is told only once the
 * fault has stayed away.
 */
export class RestartClears {
  private startedAt = -Infinity;
  private readonly raisedWhileStarting = new Set<string>();
  private readonly held = new Map<string, Notification>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly tell: (notification: Notification) => void,
    private readonly withdraw: (notification: Notification) => void,
  ) {}

  /** Takes every entry, with its notification if it has one. */
  pass(entry: Entry, notification?: Notification): void {
    const time = Date.parse(entry.time);
    if (entry.type === 'system' && entry.what === 'start') this.startedAt = time;
    if (!notification) return;
    if (entry.type !== 'alarm') return this.tell(notification);
    const { topic } = notification;
    const isStarting = Math.abs(time - this.startedAt) < STARTING_MS;
    if (isStarting && entry.state === 'raised') this.raisedWhileStarting.add(topic);
    const outdated = this.held.get(topic);
    if (outdated) this.withdraw(outdated);
    this.held.delete(topic);
    if (!isStarting || this.raisedWhileStarting.has(topic)) return this.tell(notification);
    this.held.set(topic, notification);
    this.timer ??= setTimeout(() => this.flush(), HOLD_MS).unref();
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const notification of this.held.values()) this.tell(notification);
    this.held.clear();
  }
}

/** No alarm of any kind could be raised while the box was down. */
function isWanted({ alerts, alarms, report }: Interests, { kind, code = '' }: Notification): boolean {
  const choice = { alert: alerts, alarm: alarms, crash: alarms !== false, report, trial: true }[kind];
  return Array.isArray(choice) ? choice.includes(code) : choice;
}

export class Audience {
  /** Apart, so that alarms can never use up an alert's turn. */
  private readonly alerts: Digester;
  private readonly alarms: Digester;
  private readonly eachAlarm = new Map<string, Digester>();
  private readonly restartClears = new RestartClears(
    (notification) => this.tell(notification),
    (notification) => this.outbox.withdraw(notification),
  );

  constructor(
    readonly outbox: Outbox,
    readonly interests: Interests,
    private readonly station: { timezone: string },
  ) {
    this.alerts = new Digester(STORM, station, (notification) => outbox.post(notification));
    this.alarms = new Digester(STORM, station, (notification) => outbox.post(notification));
  }

  recall(notification: Notification): void {
    if (isWanted(this.interests, notification)) this.outbox.recall(notification);
  }

  /** Takes every entry of this run, with its notification if it has one. */
  take(entry: Entry, notification?: Notification): void {
    const wanted = notification && isWanted(this.interests, notification) ? notification : undefined;
    if (wanted) this.outbox.owe(wanted);
    this.restartClears.pass(entry, wanted);
  }

  close(): Promise<void> {
    this.restartClears.flush();
    for (const digester of [this.alerts, ...this.eachAlarm.values(), this.alarms]) digester.flush();
    return this.outbox.close();
  }

  private tell(notification: Notification): void {
    if (notification.kind === 'alarm') this.digesterOf(notification.topic).add(notification);
    else if (notification.kind === 'alert' && mayBeGathered(notification)) this.alerts.add(notification);
    else this.outbox.post(notification);
  }

  private digesterOf(alarm: string): Digester {
    for (const [topic, digester] of this.eachAlarm) if (digester.isIdle) this.eachAlarm.delete(topic);
    const digester =
      this.eachAlarm.get(alarm) ?? new Digester(FLAPPING, this.station, (change) => this.alarms.add(change));
    this.eachAlarm.set(alarm, digester);
    return digester;
  }
}
