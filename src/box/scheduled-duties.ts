// What the calendar asks of the box: its scheduled tests, the alarms for tests that did not come, and pruning.
import type { Config } from '../config/config.js';
import type { EntryFilter } from '../journal/journal.js';
import { messageOf } from '../same/errors.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { transmissionsOf } from '../station/compliance.js';
import { alertsIn } from '../station/earlier-entries.js';
import type { Entry } from '../station/entries.js';
import { lastPeriod } from '../station/periods.js';
import { nextTest, type ScheduledTest } from '../station/schedule.js';
import { CLOCK_DOUBT_MS, hasClockJumped } from '../station/state.js';
import { atOnce } from '../work/queue.js';
import type { Dispatcher } from './dispatcher.js';
import type { OwnAlerts } from './operator/own-alerts.js';
import type { RecordKeeper } from './records/record-keeper.js';
import { stationReport } from './records/report.js';
import { checkMonthlyTests, isMonthlyTest } from './rmt-watch.js';

const TEST_HISTORY_MS = 45 * DAY_MS;
/** A test that was dropped, or could not be made, is tried again after this long. */
const RETRY_MS = 15 * MINUTE_MS;

export class ScheduledDuties {
  private test?: ScheduledTest;
  private reviewedHour?: number;
  private reviewedWeek?: string;
  private hasRmtCome = false;
  private triedMs = -Infinity;

  constructor(
    private readonly dispatcher: Pick<
      Dispatcher,
      'situation' | 'now' | 'steadyMs' | 'setAlarm' | 'track' | 'listeners'
    >,
    private readonly records: Pick<RecordKeeper, 'read' | 'readWhole' | 'pruneAudio'>,
    private readonly config: () => Config,
    private readonly ownAlerts: Pick<OwnAlerts, 'send'>,
  ) {
    dispatcher.listeners.add((entry) => this.saw(entry));
  }

  /** When the next scheduled test is due, if one is. */
  get dueAt(): number | undefined {
    return this.test?.at;
  }

  tick(): void {
    const { dispatcher } = this;
    const { state, plant, now } = dispatcher.situation;
    if (hasClockJumped(state, CLOCK_DOUBT_MS, now)) return;
    const hour = Math.floor(now / HOUR_MS);
    const isQuiet = state.waiting.size === 0 && !state.onAir;
    if (hour !== this.reviewedHour || (this.hasRmtCome && isQuiet)) {
      this.hasRmtCome = false;
      this.reviewedHour = hour;
      this.test = this.findTest();
      this.checkSources();
      this.records.readWhole((journal) => checkMonthlyTests(dispatcher, journal));
      this.prune();
    }
    const isDue = (): boolean => (this.test?.at ?? Infinity) <= dispatcher.now();
    if (!isDue() || dispatcher.steadyMs() < this.triedMs + RETRY_MS) return;
    // What is waiting may yet take the test's place, and a warning must not queue behind it.
    const isAirWanted = [...state.waiting].some(({ stage, airsAt }) => stage !== 'held' || airsAt !== undefined);
    if (isAirWanted || state.onAir || !plant.outputUp) return;
    // Its hours may have passed while it waited.
    this.test = this.findTest();
    if (!this.test || !isDue()) return;
    this.triedMs = dispatcher.steadyMs();
    void dispatcher.track(this.send(this.test));
  }

  private saw(entry: Entry): void {
    const isReload = entry.type === 'system' && entry.what === 'reload';
    const isMended = entry.type === 'alarm' && entry.kind === 'journal' && entry.state === 'cleared';
    if (isMonthlyTest(entry, this.config().station)) this.hasRmtCome = true;
    if (!isReload && !isMended && entry.type !== 'note') return;
    this.reviewedHour = undefined;
    this.reviewedWeek = undefined;
  }

  private findTest(): ScheduledTest | undefined {
    const { station } = this.config();
    const now = this.dispatcher.now();
    if (!station.weeklyTest && !station.monthlyTest) return undefined;
    // While the journal cannot be read, the test may have aired already.
    return this.records.readWhole((journal) => {
      const entries = journal.query({ types: ['transmit'], from: now - TEST_HISTORY_MS });
      return nextTest(station, transmissionsOf(atOnce(alertsIn(entries, station)), now), journal.seed, now);
    });
  }

  private async send(test: ScheduledTest): Promise<void> {
    try {
      await this.ownAlerts.send(test, test.script, { reason: `the scheduled ${test.event} is due` });
    } catch (error) {
      this.dispatcher.setAlarm('not-aired', test.event, `the scheduled ${test.event} did not air: ${messageOf(error)}`);
    }
  }

  private checkSources(): void {
    const { dispatcher } = this;
    const now = dispatcher.now();
    const config = this.config();
    const lastWeek = lastPeriod('week', now, config.station.timezone);
    if (lastWeek.name === this.reviewedWeek) return;
    const report = this.records.readWhole((journal) => stationReport(journal, config, lastWeek, now));
    if (!report) return;
    const [{ week, sources }] = report.weeks;
    this.reviewedWeek = week;
    const silent = sources.filter(({ status, notes }) => status === 'missed' && notes.length === 0);
    for (const { input } of silent) {
      dispatcher.setAlarm(
        'missed-test',
        input,
        `${input} carried no test in the week of ${week}. Find out why, and add a note to the log (§11.35(a))`,
      );
    }
    for (const { entry } of [...dispatcher.situation.state.alarms.values()]) {
      const { kind, subject = '', time } = entry;
      if (kind !== 'missed-test' || silent.some(({ input }) => input === subject)) continue;
      const filter: EntryFilter = { types: ['note'], input: subject, from: Date.parse(time), limit: 1 };
      const notes = this.records.read((journal) => journal.query(filter), []);
      if (notes.length > 0) dispatcher.setAlarm(kind, subject, undefined, 'a note explains it');
      else if (!sources.some(({ input }) => input === subject)) {
        dispatcher.setAlarm(kind, subject, undefined, 'it is no longer monitored');
      }
    }
  }

  private prune(): void {
    const { state, now } = this.dispatcher.situation;
    const isVoiceNeeded = state.waiting.size > 0 || state.onAir !== undefined;
    if (isVoiceNeeded || hasClockJumped(state, DAY_MS, now)) return;
    void this.dispatcher.track(this.records.pruneAudio(now - this.config().keepAudioMs));
  }
}
