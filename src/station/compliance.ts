// What the log shows of a station's duties: tests received from each source (§11.35(a)), sent and relayed (§11.61(a)).
import { isLiveEvent } from '../same/codes.js';
import { alertKey, parseHeader } from '../same/header.js';
import { signOnAfter } from './daytime.js';
import type { Entry, NoteEntry } from './entries.js';
import { lastPeriod, type Period, weeksOf } from './periods.js';
import { isAirHeader } from './proof/alert-records.js';
import { heardTransmissions } from './proof/heard-tests.js';
import { isReception, type Proof } from './proof/proofs.js';
import { doubtIfUnheard, proofsFor, type ProvedAlert, provedAlerts, relayByProof } from './proof/proved-alerts.js';
import { AT_ONCE_MS, verdictFor } from './rules.js';
import type { StationSettings } from './settings.js';
import { type LoggedTransmission, reachedThePublic, transmissionsIn } from './transmissions.js';

export type Note = NoteEntry & { time: string };

export interface Reception {
  time: string;
  input: string;
  event: string;
  header: string;
}

/** Why nothing is not a miss: the period is not over, or the journal began after it did. */
export type Absence = 'missed' | 'pending' | 'no-log';

export interface SourceWeek {
  input: string;
  status: 'received' | Absence;
  /** The week's first test, or failing that its first real alert. */
  receipt?: Reception;
  notes: Note[];
}

export interface OwnTest {
  status: 'sent' | 'unconfirmed' | 'not-required' | Absence;
  /** The test, or what took its place. */
  transmission?: LoggedTransmission;
}

/** An RMT, NPT or EAN, with all its copies. */
export interface RequiredRelay {
  event: string;
  header: string;
  receipts: Reception[];
  transmission?: LoggedTransmission;
  /** From the first receipt to the start of the relay. */
  delayMs?: number;
  /** What an air monitor heard of it, if we did not air it ourselves. */
  proof?: Proof;
  /** `unconfirmed`: it left our output whole, but a command that switches the air chain failed, or it was not heard. */
  status: 'relayed' | 'late' | 'originated' | 'unconfirmed' | 'not-relayed' | 'pending' | 'not-required';
  /** The last thing decided about one that did not air. */
  reason?: string;
}

export interface Report {
  station: string;
  timezone: string;
  period: Period;
  made: string;
  weeks: { week: string; sources: SourceWeek[]; ownTest: OwnTest }[];
  /** In a month's report. */
  monthlyTest?: OwnTest;
  required: RequiredRelay[];
  /** Everything that aired in the period. */
  transmissions: LoggedTransmission[];
  /** Absent if nothing in the period concerned an air monitor. */
  airMonitors?: ProvedAlert[];
  alarms: { kind: string; subject?: string; count: number; first: string; reason: string }[];
  notes: Note[];
}

export interface ReportScope {
  station: StationSettings;
  /** The names of the monitored inputs and the CAP feeds. */
  sources: string[];
  period: Period;
  /** The time of the journal's first entry. */
  began: number;
  now: number;
}

export const TEST_EVENTS = ['RWT', 'RMT', 'NPT'];
const REQUIRED = ['RMT', 'NPT', 'EAN'];

const within =
  ({ from, to }: Period) =>
  ({ time }: { time: string }): boolean =>
    Date.parse(time) >= from && Date.parse(time) < to;
const isNote = (entry: Entry): entry is Note => entry.type === 'note';

function absenceIn(period: Period, began: number, now: number): Absence {
  if (began > period.from) return 'no-log';
  return now < period.to ? 'pending' : 'missed';
}

function receptionsIn(entries: Entry[]): Reception[] {
  return entries
    .filter(isReception)
    .map(({ time, input, header }) => ({ time, input, event: parseHeader(header).event, header }));
}

/** A real activation takes the place of a source's weekly test (§11.61(a)(4)); a DMO does not. */
function sourceWeeks(entries: Entry[], sources: string[], week: Period, otherwise: Absence): SourceWeek[] {
  const receipts = receptionsIn(entries.filter(within(week)));
  const notes = entries.filter(isNote).filter((note) => note.week === week.name);
  return sources.map((input) => {
    const own = receipts.filter((receipt) => receipt.input === input);
    const receipt = own.find(({ event }) => TEST_EVENTS.includes(event)) ?? own.find(({ event }) => isLiveEvent(event));
    return {
      input,
      status: receipt ? 'received' : otherwise,
      receipt,
      notes: notes.filter((note) => note.input === input),
    };
  });
}

/**
 * The sources that carried nothing in the last whole week and have no note about it. The journal is taken to begin
 * with the earliest of `entries`, and a week that it does not wholly cover accuses nobody.
 */
export function silentSources(
  entries: Entry[],
  sources: string[],
  timezone: string,
  now: number,
): { input: string; week: string }[] {
  const week = lastPeriod('week', now, timezone);
  const began = entries.reduce((first, { time }) => Math.min(first, Date.parse(time)), Infinity);
  return sourceWeeks(entries, sources, week, absenceIn(week, began, now))
    .filter(({ status, notes }) => status === 'missed' && notes.length === 0)
    .map(({ input }) => ({ input, week: week.name }));
}

/**
 * The RMT and NPT replace the RWT, and the NPT the RMT. A real activation replaces either, the RMT only if it had a
 * message.
 */
function standsForTest(whole: LoggedTransmission[], period: Period): LoggedTransmission | undefined {
  const weekly = period.kind === 'week';
  return (
    whole.find(({ event }) => event === (weekly ? 'RWT' : 'RMT')) ??
    whole.find(({ event }) => event === 'RMT' || event === 'NPT') ??
    whole.find(({ event, voice }) => isLiveEvent(event) && (weekly || voice))
  );
}

function testSent(heard: LoggedTransmission[], period: Period, otherwise: OwnTest['status']): OwnTest {
  const whole = heard.filter(within(period));
  const confirmed = standsForTest(
    whole.filter(({ chainFault }) => !chainFault),
    period,
  );
  if (confirmed) return { status: 'sent', transmission: confirmed };
  const transmission = standsForTest(whole, period);
  return { status: transmission ? 'unconfirmed' : otherwise, transmission };
}

/** When the relay must have begun; undefined if there need be none. */
function deadline(station: StationSettings, { time, header, input }: Reception): number | undefined {
  const { mandatory, limitMs } = verdictFor(station, parseHeader(header), input);
  if (!mandatory) return undefined;
  const received = Date.parse(time);
  const signOn = signOnAfter(station, received);
  return signOn > received ? signOn + station.rmtAfterSignOnMs : received + Math.max(limitMs, AT_ONCE_MS);
}

function requiredRelays(
  entries: Entry[],
  transmissions: LoggedTransmission[],
  proved: ProvedAlert[],
  { station, period, now }: ReportScope,
): RequiredRelay[] {
  const copies = new Map<
    string,
    { receipts: Reception[]; aired: LoggedTransmission[]; reason?: string; alert?: string }
  >();
  const fromSources = receptionsIn(entries.filter((entry) => !isAirHeader(entry)));
  for (const item of [...fromSources, ...transmissions].filter(({ event }) => REQUIRED.includes(event))) {
    const key = alertKey(item.header);
    const copy = copies.get(key) ?? { receipts: [], aired: [] };
    copies.set(key, copy);
    if ('outcome' in item) copy.aired.push(item);
    else copy.receipts.push(item);
  }
  for (const entry of entries) {
    if (entry.type !== 'decision') continue;
    const copy = copies.get(alertKey(entry.header));
    // A later copy's "duplicate" must not hide what became of the one that was to air.
    const isFirstOrSame = copy?.alert === undefined || copy.alert === entry.alert;
    if (copy && (isFirstOrSame || entry.action !== 'log')) {
      Object.assign(copy, { alert: entry.alert, reason: entry.reason });
    }
  }

  return [...copies.values()].flatMap(({ receipts, aired, reason }): RequiredRelay[] => {
    const transmission = aired.find(({ outcome }) => outcome === 'complete') ?? aired.at(-1);
    const own = aired.find(({ input }) => input === undefined);
    const first = own ?? receipts[0] ?? aired[0];
    if (!within(period)(first)) return [];
    const common = { event: first.event, header: first.header, receipts, transmission };
    const due = own || receipts.length === 0 ? Infinity : deadline(station, receipts[0]);
    const byOthers = !transmission && due !== undefined && relayByProof(proofsFor(proved, first.header), station.id);
    if (byOthers) return [{ ...common, ...byOthers }];
    if (transmission?.outcome !== 'complete') {
      const open = transmission?.outcome === 'unfinished' || (!transmission && now < (due ?? 0));
      if (due === undefined) return [{ ...common, status: 'not-required', reason }];
      return [{ ...common, status: open ? 'pending' : 'not-relayed', reason: transmission?.reason ?? reason }];
    }
    if (transmission.chainFault) return [{ ...common, status: 'unconfirmed', reason: transmission.chainFault }];
    if (own) return [{ ...common, status: 'originated' }];
    const start = Date.parse(transmission.time);
    return [
      { ...common, status: start > (due ?? Infinity) ? 'late' : 'relayed', delayMs: start - Date.parse(first.time) },
    ];
  });
}

function alarmsIn(entries: Entry[]): Report['alarms'] {
  const alarms = new Map<string, Report['alarms'][number]>();
  for (const entry of entries) {
    if (entry.type !== 'alarm' || entry.state !== 'raised') continue;
    const { kind, subject, time, reason } = entry;
    const key = JSON.stringify([kind, subject]);
    const known = alarms.get(key) ?? { kind, subject, count: 0, first: time, reason };
    alarms.set(key, { ...known, count: known.count + 1 });
  }
  return [...alarms.values()];
}

/** `entries` are, in order: those of the period's weeks and a day either side, and every note. */
export function buildReport(entries: Entry[], scope: ReportScope): Report {
  const { station, sources, period, began, now } = scope;
  const proved = provedAlerts(entries, now);
  const provedInPeriod = proved.filter(within(period));
  const transmissions = transmissionsIn(entries).map((transmission) => doubtIfUnheard(transmission, proved));
  const byOtherUnit = heardTransmissions(entries, station.id, transmissions);
  const heard = [...transmissions, ...byOtherUnit].filter((transmission) => reachedThePublic(station, transmission));
  const inPeriod = entries.filter(within(period));
  const alerts = new Set(inPeriod.map((entry) => ('alert' in entry ? entry.alert : undefined)));
  const weeks = weeksOf(period, station.timezone).map((week) => ({
    week: week.name,
    sources: sourceWeeks(entries, sources, week, absenceIn(week, began, now)),
    ownTest: testSent(heard, week, station.decoderOnly ? 'not-required' : absenceIn(week, began, now)),
  }));
  const isAboutOurAlert = ({ alert }: Note): boolean => alert !== undefined && alerts.has(alert);
  const belongs = (note: Note): boolean =>
    note.week ? weeks.some(({ week }) => week === note.week) : within(period)(note) || isAboutOurAlert(note);
  return {
    station: station.id,
    timezone: station.timezone,
    period,
    made: new Date(now).toISOString(),
    weeks,
    monthlyTest: period.kind === 'month' ? testSent(heard, period, absenceIn(period, began, now)) : undefined,
    required: requiredRelays(entries, transmissions, proved, scope),
    transmissions: transmissions.filter(within(period)),
    airMonitors: provedInPeriod.length > 0 ? provedInPeriod : undefined,
    alarms: alarmsIn(inPeriod),
    notes: entries.filter(isNote).filter(belongs),
  };
}
