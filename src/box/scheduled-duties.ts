// What the calendar asks of the box: its scheduled tests, the alarm for a source that sent none, and pruning.
import { messageOf } from '../same/errors.js';
import { parseHeader } from '../same/header.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { silentSources } from '../station/compliance.js';
import type { Entry } from '../station/entries.js';
import { nextTest, type ScheduledTest } from '../station/schedule.js';
import { ownMessage } from './air/station-audio.js';
import type { Core } from './dispatcher.js';
import type { Orders } from './operator/orders.js';
import { monitoredSources } from './records/report.js';

const TEST_HISTORY_MS = 45 * DAY_MS;
/** Back to the start of the last whole week. */
const SOURCE_HISTORY_MS = 15 * DAY_MS;
/** A test that was dropped, or could not be made, is tried again after this long. */
const RETRY_MS = 15 * MINUTE_MS;

export class Routine {
  private test?: ScheduledTest;
  private reviewedHour?: number;
  private triedMs = -Infinity;

  constructor(
    private readonly core: Core,
    private readonly orders: Orders,
  ) {
    core.listeners.add((entry) => this.saw(entry));
  }

  /** When the next scheduled test is due, if one is. */
  get dueAt(): number | undefined {
    return this.test?.at;
  }

  tick(): void {
    const { core } = this;
    const hour = Math.floor(core.now() / HOUR_MS);
    if (hour !== this.reviewedHour) {
      this.reviewedHour = hour;
      this.test = this.findTest();
      this.checkSources();
      this.prune();
    }
    if (!this.test || this.test.at > core.now() || core.steadyMs() < this.triedMs + RETRY_MS) return;
    // What is waiting may yet take the test's place, and a warning must not queue behind it.
    if (
      !core.station.view.outputUp ||
      core.station.alerts.some(({ state, airsAt }) => state !== 'held' || airsAt !== undefined)
    )
      return;
    // Its hours may have passed while it waited.
    this.test = this.findTest();
    if (!this.test || this.test.at > core.now()) return;
    this.triedMs = core.steadyMs();
    void core.track(this.send(this.test));
  }

  private saw(entry: Entry): void {
    if (entry.type === 'transmit' || entry.type === 'note' || (entry.type === 'system' && entry.what === 'reload'))
      this.reviewedHour = undefined;
  }

  private findTest(): ScheduledTest | undefined {
    const { config, records } = this.core;
    const now = this.core.now();
    if (!config.station.weeklyTest && !config.station.monthlyTest) return undefined;
    const aired = records
      .read((journal) => journal.query({ types: ['transmit'], from: now - TEST_HISTORY_MS }), [])
      .filter((entry) => entry.type === 'transmit');
    const history = aired
      .filter(({ phase }) => phase === 'start')
      .map(({ alert, header, time, input }) => ({
        event: parseHeader(header).event,
        time: Date.parse(time),
        own: input === undefined,
        voice: aired.some((entry) => entry.alert === alert && entry.voice),
      }));
    return nextTest(config.station, history, records.journal.seed, now);
  }

  private async send(test: ScheduledTest): Promise<void> {
    try {
      const voice = test.script ? await ownMessage(test.script, this.core.config) : new Float32Array();
      this.orders.send(test, voice, { reason: `the scheduled ${test.event} is due` });
    } catch (error) {
      this.core.setAlarm('not-aired', test.event, `the scheduled ${test.event} did not air: ${messageOf(error)}`);
    }
  }

  private checkSources(): void {
    const { core } = this;
    const now = core.now();
    const entries = core.records.read(
      (journal) => [
        ...journal.query({ limit: 1 }),
        ...journal.query({ from: now - SOURCE_HISTORY_MS, types: ['header', 'cap', 'note'] }),
      ],
      [],
    );
    const sources = monitoredSources(core.config);
    const silent = silentSources(entries, sources, core.config.station.timezone, now);
    for (const { input, week } of silent) {
      core.setAlarm(
        'missed-test',
        input,
        `${input} carried no test in the week of ${week}. Find out why, and add a note to the log (§11.35(a))`,
      );
    }
    for (const { kind, subject = '', time } of core.station.alarms.standing) {
      if (kind !== 'missed-test' || silent.some(({ input }) => input === subject)) continue;
      const explained =
        core.records.read(
          (journal) => journal.query({ types: ['note'], input: subject, from: Date.parse(time), limit: 1 }),
          [],
        ).length > 0;
      if (explained || !sources.includes(subject))
        core.setAlarm(kind, subject, undefined, explained ? 'a note explains it' : 'it is no longer monitored');
    }
  }

  private prune(): void {
    const { core } = this;
    try {
      // A clock that has jumped ahead must not take the voice of an alert that is still waiting.
      if (core.station.alerts.length === 0) core.records.journal.pruneAudio(core.now() - core.config.keepAudioMs);
    } catch (error) {
      core.setAlarm('recording', undefined, `old audio cannot be removed: ${messageOf(error)}`);
    }
  }
}
