// What the calendar asks of the box: its scheduled tests, the alarms for tests that did not come, and pruning.
import type { Config } from '../config/config.js';
import type { EntryFilter, Journal } from '../journal/journal.js';
import { messageOf } from '../same/errors.js';
import { parseHeader } from '../same/header.js';
import { overlaps } from '../same/places.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../same/time.js';
import { isFromItsSource, isReception } from '../station/alert.js';
import type { Checkpoint } from '../station/cluster.js';
import { transmissionsOf } from '../station/compliance.js';
import { alertsIn } from '../station/earlier-entries.js';
import type { Entry } from '../station/entries.js';
import { lastPeriod, type Period, periodAt } from '../station/periods.js';
import { nextTest, rmtSpan, type ScheduledTest } from '../station/schedule.js';
import type { StationSettings } from '../station/settings.js';
import type { Plant } from '../station/situation.js';
import { CLOCK_DOUBT_MS, hasClockJumped } from '../station/state.js';
import { atOnce } from '../work/queue.js';
import type { Dispatcher } from './dispatcher.js';
import type { OwnAlerts } from './operator/own-alerts.js';
import type { RecordKeeper } from './records/record-keeper.js';
import { stationReport } from './records/report.js';

const TEST_HISTORY_MS = 45 * DAY_MS;
/** A test that was dropped, or could not be made, is tried again after this long. */
const RETRY_MS = 15 * MINUTE_MS;
/** A national test takes the place of the month's (§11.61(a)(3)(iii)). */
const MONTHLY_EVENTS = ['RMT', 'NPT'];

function isMonthlyTest(entry: Entry, { area }: StationSettings): boolean {
  const isSent =
    (entry.type === 'transmit' && entry.outcome === 'complete') || (entry.type === 'unit' && entry.says === 'sent');
  if (!isSent && !isReception(entry)) return false;
  const { event, locations } = parseHeader(entry.header);
  return MONTHLY_EVENTS.includes(event) && locations.some((code) => area.some((place) => overlaps(place, code)));
}

/** One that a source brought has alarms of its own if it was not relayed. Failing that, every station must have sent one. */
function hadTest(journal: Journal, { settings, installation }: Plant, { from, to }: Period): boolean {
  const { checkpoints, hasOutput } = installation;
  const tests = MONTHLY_EVENTS.flatMap((event) => journal.query({ event, from, to })).filter((entry) =>
    isMonthlyTest(entry, settings),
  );
  const reportersOf = (test: Entry): Checkpoint[] =>
    checkpoints.filter(({ name }) => (test.type === 'header' || test.type === 'unit') && name === test.input);
  if (tests.some((test) => reportersOf(test).length === 0)) return true;
  const senders = tests.filter((test) => test.type === 'unit' || isFromItsSource(test)).flatMap(reportersOf);
  const stations = [...checkpoints.map(({ station }) => station), ...(hasOutput ? [undefined] : [])];
  return tests.length > 0 && stations.every((station) => senders.some((sender) => sender.station === station));
}

/** Raises `missed-rmt` when a month, or the plan's last day for its test, has passed with no RMT (§11.61(a)(1)). */
function checkMonthlyTests(dispatcher: Pick<Dispatcher, 'situation' | 'setAlarm'>, journal: Journal): void {
  const { state, plant, now } = dispatcher.situation;
  const { settings } = plant;
  const began = Date.parse(journal.query({ limit: 1 }).at(0)?.time ?? '');
  const months = [lastPeriod('month', now, settings.timezone), periodAt('month', now, settings.timezone)];
  const standing = [...state.alarms.values()].flatMap(
    ({ entry }) => (entry.kind === 'missed-rmt' && entry.subject) || [],
  );
  const missed: Period[] = [];
  for (const month of months) {
    const { start, end } = rmtSpan(settings, month);
    if (!(began <= start && end <= now)) continue;
    if (hadTest(journal, plant, month)) {
      dispatcher.setAlarm('missed-rmt', month.name, undefined, 'the test has come');
    } else missed.push(month);
  }
  if (missed.length + standing.length === 0) return;
  const explained = journal.query({ types: ['note'] }).flatMap((note) => (note.type === 'note' && note.month) || []);
  for (const name of standing.filter((month) => explained.includes(month))) {
    dispatcher.setAlarm('missed-rmt', name, undefined, 'a note explains it');
  }
  for (const { name, to } of missed.filter((month) => !explained.includes(month.name))) {
    const fault =
      now < to ? `the day for the RMT of ${name} has passed, and none was received` : `no RMT was received in ${name}`;
    dispatcher.setAlarm('missed-rmt', name, `${fault}. Find out why, and add a note on the month (§11.35(a))`);
  }
}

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
