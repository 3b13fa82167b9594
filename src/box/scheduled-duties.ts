// What the calendar asks of the box: its scheduled tests, the alarm for a source that sent none, and pruning.
import type { EntryFilter } from '../journal/journal.js';
import { messageOf } from '../same/errors.js';

import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { silentSources } from '../station/compliance.js';
import type { Entry } from '../station/entries.js';
import { transmissionsIn } from '../station/transmissions.js';
import { nextTest, type ScheduledTest } from '../station/schedule.js';
import { ownMessage } from './air/station-audio.js';
import type { Dispatcher } from './dispatcher.js';
import type { Orders } from './operator/orders.js';
import { monitoredSources } from './records/report.js';

const TEST_HISTORY_MS = 45 * DAY_MS;
/** Back to the start of the last whole week. */
const SOURCE_HISTORY_MS = 15 * DAY_MS;
/** A test that was dropped, or could not be made, is tried again after this long. */
const RETRY_MS = 15 * MINUTE_MS;

export class ScheduledDuties {
  private test?: ScheduledTest;
  private reviewedHour?: number;
  private triedMs = -Infinity;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly orders: Orders,
  ) {
    dispatcher.listeners.add((entry) => this.saw(entry));
  }

  /** When the next scheduled test is due, if one is. */
  get dueAt(): number | undefined {
    return this.test?.at;
  }

  tick(): void {
    const { dispatcher } = this;
    const hour = Math.floor(dispatcher.now() / HOUR_MS);
    if (hour !== this.reviewedHour) {
      this.reviewedHour = hour;
      this.test = this.findTest();
      this.checkSources();
      this.prune();
    }
    const isDue = (): boolean => (this.test?.at ?? Infinity) <= dispatcher.now();
    if (!isDue() || dispatcher.steadyMs() < this.triedMs + RETRY_MS) return;
    // What is waiting may yet take the test's place, and a warning must not queue behind it.
    const isAirWanted = dispatcher.station.alerts.some(({ state, airsAt }) => state !== 'held' || airsAt !== undefined);
    if (isAirWanted || !dispatcher.station.view.outputUp) return;
    // Its hours may have passed while it waited.
    this.test = this.findTest();
    if (!this.test || !isDue()) return;
    this.triedMs = dispatcher.steadyMs();
    void dispatcher.track(this.send(this.test));
  }

  private saw(entry: Entry): void {
    const isReload = entry.type === 'system' && entry.what === 'reload';
    const isMended = entry.type === 'alarm' && entry.kind === 'journal' && entry.state === 'cleared';
    if (isReload || isMended || entry.type === 'transmit' || entry.type === 'note') this.reviewedHour = undefined;
  }

  private findTest(): ScheduledTest | undefined {
    const { config, records } = this.dispatcher;
    const now = this.dispatcher.now();
    if (!config.station.weeklyTest && !config.station.monthlyTest) return undefined;
    const entries = records.readWhole((journal) => journal.query({ types: ['transmit'], from: now - TEST_HISTORY_MS }));
    // The test may have aired already.
    if (!entries) return undefined;
    return nextTest(config.station, transmissionsIn(entries), records.journal.seed, now);
  }

  private async send(test: ScheduledTest): Promise<void> {
    try {
      const voice = test.script ? await ownMessage(test.script, this.dispatcher.config) : new Float32Array();
      this.orders.send(test, voice, { reason: `the scheduled ${test.event} is due` });
    } catch (error) {
      this.dispatcher.setAlarm('not-aired', test.event, `the scheduled ${test.event} did not air: ${messageOf(error)}`);
    }
  }

  private checkSources(): void {
    const { dispatcher } = this;
    const now = dispatcher.now();
    const entries = dispatcher.records.readWhole((journal) => [
      ...journal.query({ limit: 1 }),
      ...journal.query({ from: now - SOURCE_HISTORY_MS, types: ['header', 'cap', 'note'] }),
    ]);
    if (!entries) return;
    const sources = monitoredSources(dispatcher.config);
    const silent = silentSources(entries, sources, dispatcher.config.station.timezone, now);
    for (const { input, week } of silent) {
      dispatcher.setAlarm(
        'missed-test',
        input,
        `${input} carried no test in the week of ${week}. Find out why, and add a note to the log (§11.35(a))`,
      );
    }
    for (const { kind, subject = '', time } of dispatcher.station.alarms.standing) {
      if (kind !== 'missed-test' || silent.some(({ input }) => input === subject)) continue;
      const filter: EntryFilter = { types: ['note'], input: subject, from: Date.parse(time), limit: 1 };
      const notes = dispatcher.records.read((journal) => journal.query(filter), []);
      if (notes.length > 0) dispatcher.setAlarm(kind, subject, undefined, 'a note explains it');
      else if (!sources.includes(subject)) dispatcher.setAlarm(kind, subject, undefined, 'it is no longer monitored');
    }
  }

  private prune(): void {
    const { dispatcher } = this;
    // A clock that has jumped ahead must not take the voice of an alert that is still waiting.
    if (dispatcher.station.alerts.length > 0) return;
    dispatcher.records.pruneAudio(dispatcher.now() - dispatcher.config.keepAudioMs);
  }
}
