// What each reader of one e-mail list or webhook is still owed, and the sending of it.
//  1. An entry is owed until the server has taken its message for that reader, or has refused it for good.
//  2. One letter goes at a time, to all the readers for whom it is next. One who is put off holds up nobody else.
//  3. A letter is tried for as long as it takes. Whatever has grown old meanwhile goes as one digest.
//  4. While the box keeps crashing, all but alerts are left to grow old. Each start would send them again.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../same/errors.js';
import { MINUTE_MS, SECOND_MS } from '../../same/time.js';
import { CLOSE_GRACE_MS, pauseAfter, PermanentFailure, timed, waitAtMost } from '../delivery-queue.js';
import { FailureReporter } from '../failure-reporter.js';
import type { EquipmentContext, Place } from '../settings.js';
import { type Notification, type Channel, letterOf, partsOf, Refusals } from './notification.js';
import { digestOf, mayBeGathered } from './digest.js';

export const LETTER_TIMEOUT_MS = 30 * SECOND_MS;
const OLD_MS = 5 * MINUTE_MS;

interface Posted {
  notification: Notification;
  oldFromMs: number;
}

interface Reader {
  address: string;
  /** Where the last run left off. */
  start: Place;
  /** The ids of entries, whether their notifications are waiting here or are still being gathered. */
  owed: Set<number>;
  lastSettled: number;
  waiting: Posted[];
  failedTries: number;
  dueMs: number;
}

/** A report is the least pressing, and the likeliest to be too long for a server. */
function nextFor({ waiting }: Reader, nowMs: number): Posted[] {
  const isOldNews = ({ notification, oldFromMs }: Posted): boolean => oldFromMs <= nowMs && mayBeGathered(notification);
  const first = waiting.find(({ notification }) => notification.kind !== 'report') ?? waiting[0];
  return isOldNews(first) ? waiting.filter(isOldNews) : [first];
}

function dueAt({ waiting, dueMs }: Reader, nowMs: number): number {
  const crash = waiting.find(({ notification }) => notification.isOfCrashLoop)?.notification;
  if (!crash || waiting.some(({ notification }) => notification.kind === 'alert')) return dueMs;
  const leftMs = OLD_MS - Math.abs(Date.now() - Date.parse(crash.time));
  return Math.max(dueMs, nowMs + leftMs);
}

function areSame(some: Posted[], others: Posted[]): boolean {
  return some.length === others.length && some.every((posted, index) => posted === others[index]);
}

export class Outbox {
  private readonly readers: Reader[];
  private readonly failures: FailureReporter;
  private working?: Promise<void>;
  private attempt?: AbortController;
  private timer?: NodeJS.Timeout;
  private sentMs = -Infinity;
  private isRunning = false;

  constructor(
    private readonly channel: Channel,
    private readonly context: EquipmentContext,
    placeOf: (address: string) => Place,
    private readonly moved: () => void,
  ) {
    this.failures = new FailureReporter(channel.name, context);
    this.readers = channel.readers.map((address) => {
      const start = placeOf(address);
      return { address, start, owed: new Set(), lastSettled: start.after, waiting: [], failedTries: 0, dueMs: 0 };
    });
  }

  /** Given the last entry that has been looked at. It stays short however long a reader is out of reach. */
  places(seen: number): [address: string, place: Place][] {
    return this.readers.map(({ address, owed, lastSettled }) => {
      const [oldest = seen + 1] = owed;
      const after = Math.max(oldest - 1, lastSettled);
      const earlier: number[] = [];
      for (const id of owed) {
        if (id > after) break;
        earlier.push(id);
      }
      return [address, { after, owed: earlier }];
    });
  }

  /** For a notification from before this start. */
  recall(notification: Notification): void {
    const { entry = 0 } = notification;
    const posted = { notification, oldFromMs: -Infinity };
    for (const { start, owed, waiting } of this.readers) {
      if (entry <= start.after && !start.owed.includes(entry)) continue;
      owed.add(entry);
      waiting.push(posted);
    }
  }

  /** It is to be posted, alone or in a digest, or else withdrawn. */
  owe({ entry = 0 }: Notification): void {
    for (const { owed } of this.readers) owed.add(entry);
  }

  withdraw({ entry = 0 }: Notification): void {
    for (const { owed } of this.readers) owed.delete(entry);
  }

  post(notification: Notification): void {
    const posted = { notification, oldFromMs: performance.now() + OLD_MS };
    for (const { waiting } of this.readers) waiting.push(posted);
    this.wake();
  }

  start(): void {
    this.isRunning = true;
    this.wake();
  }

  /** Gives what is waiting one more try, briefly. The rest stays owed. */
  async close(): Promise<void> {
    for (const reader of this.readers) reader.dueMs = 0;
    this.wake();
    if (this.working) await waitAtMost(CLOSE_GRACE_MS, this.working);
    this.isRunning = false;
    this.attempt?.abort(new Error('it had not finished when the box stopped'));
    await this.working;
    clearTimeout(this.timer);
    this.failures.flush();
  }

  private wake(): void {
    this.working ??= Promise.resolve().then(() => this.work());
  }

  private async work(): Promise<void> {
    clearTimeout(this.timer);
    while (this.isRunning) {
      const owing = this.readers.filter(({ waiting }) => waiting.length > 0);
      const nowMs = performance.now();
      const due = owing.filter((reader) => dueAt(reader, nowMs) <= nowMs);
      if (due.length === 0) {
        const dueMs = Math.min(...owing.map((reader) => dueAt(reader, nowMs)));
        if (owing.length > 0) this.timer = setTimeout(() => this.wake(), dueMs - nowMs).unref();
        break;
      }
      const [first] = due.toSorted((a, b) => a.failedTries - b.failedTries);
      const batch = nextFor(first, nowMs);
      const readers = due.filter((reader) => areSame(nextFor(reader, nowMs), batch));
      await this.deliver(batch, readers);
    }
    this.working = undefined;
  }

  private async deliver(batch: Posted[], readers: Reader[]): Promise<void> {
    const notifications = batch.map(({ notification }) => notification);
    const what =
      batch.length > 1
        ? 'a digest of delayed notifications'
        : `the ${notifications[0].kind} notification of ${notifications[0].time}`;
    const failure = await this.send(notifications, readers).catch((error: unknown) => error);
    const nowMs = performance.now();
    const reports = new Set<string>();
    for (const reader of readers) {
      const error = failure instanceof Refusals ? failure.byReader.get(reader.address) : failure;
      if (error instanceof PermanentFailure) reports.add(`${what} failed: ${messageOf(error)}`);
      if (error === undefined || error instanceof PermanentFailure) {
        this.settle(reader, batch);
        continue;
      }
      if (reader.failedTries === 0) reports.add(`${what} failed, and will be tried again: ${messageOf(error)}`);
      reader.dueMs = nowMs + pauseAfter(reader.failedTries++, error);
    }
    for (const report of reports) this.failures.report(report);
    if (failure === undefined && this.readers.every(({ failedTries }) => failedTries === 0)) this.failures.works();
    this.moved();
  }

  private async send(notifications: Notification[], readers: Reader[]): Promise<void> {
    const { channel, context } = this;
    const notification = digestOf(notifications, context.timezone);
    // The same after a restart, so that a server can tell a repeat.
    const id = createHash('sha256').update(JSON.stringify([context.station, notification.entry, notification.body]));
    const letter = letterOf(notification, context.station, id.digest('hex').slice(0, 32));
    const addresses = readers.map(({ address }) => address);
    this.attempt = new AbortController();
    await timed(this.attempt, LETTER_TIMEOUT_MS, async (signal) => {
      const earlyMs = this.sentMs + channel.spacingMs - performance.now();
      if (earlyMs > 0) await sleep(earlyMs, undefined, { signal });
      await channel.send(letter, signal, addresses);
      this.sentMs = performance.now();
    });
  }

  private settle(reader: Reader, batch: Posted[]): void {
    const settled = new Set(batch);
    reader.waiting = reader.waiting.filter((posted) => !settled.has(posted));
    reader.failedTries = 0;
    for (const { entry = 0 } of batch.flatMap(({ notification }) => partsOf(notification))) {
      reader.owed.delete(entry);
      reader.lastSettled = Math.max(reader.lastSettled, entry);
    }
  }
}
