// What the log shows of a station's duties: tests received from each source (§11.35(a)), sent and relayed (§11.61(a)).
import { isLiveEvent } from '../same/codes.js';
import { parseHeader } from '../same/header.js';
import type { MessageAccount } from '../same/message.js';
import {
  type AirHeader,
  type Alert,
  type AlertCopy,
  dueAt,
  isReception,
  receiptsOf,
  type Transmission,
} from './alert.js';
import { isOnAirAt } from './hours.js';
import type { Entry, NoteEntry, TransmitEntry } from './entries.js';
import { type Period, weeksOf } from './periods.js';
import { isSenderOf } from './proof.js';
import type { StationSettings } from './settings.js';
import { doubtAbout, type Outcome, type Proof, proofsOf, type Verdict, verdictOf } from './verdict.js';

/** A header, and when it came or went out. */
interface Listed {
  time: string;
  event: string;
  header: string;
  /** Absent when the alert is our own. */
  input?: string;
}

export type Reception = Required<Listed>;

export interface LoggedTransmission extends Listed, Partial<MessageAccount> {
  /** The air monitor that heard it, if another unit sent it. */
  heardOn?: string;
  /** `unfinished` if the log has no end for it. */
  outcome: NonNullable<TransmitEntry['outcome']> | 'unfinished';
  voice: boolean;
  /** Why it was not complete. */
  reason?: string;
  /** Why it may not have reached the listener. */
  chainFault?: string;
}

/** An alert that was heard on an air monitor, or should have been. */
export interface ProvedAlert extends Listed {
  alert: string;
  proofs: Proof[];
}

export type Note = NoteEntry & { time: string };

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
const RELAY_STATUS: Partial<Record<Outcome, RequiredRelay['status']>> = {
  aired: 'relayed',
  heard: 'relayed',
  unconfirmed: 'unconfirmed',
  'on-air': 'pending',
  awaited: 'pending',
  withdrawn: 'not-required',
};

export const within =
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
 * The RMT and NPT replace the RWT, and the NPT the RMT. A real activation replaces either, the RMT only if it had a
 * message.
 */
export function standsForTest(whole: LoggedTransmission[], period: Period): LoggedTransmission | undefined {
  const weekly = period.kind === 'week';
  return (
    whole.find(({ event }) => event === (weekly ? 'RWT' : 'RMT')) ??
    whole.find(({ event }) => event === 'RMT' || event === 'NPT') ??
    whole.find(({ event, voice }) => isLiveEvent(event) && (weekly || voice))
  );
}

function testSent(heard: LoggedTransmission[], period: Period, otherwise: OwnTest['status']): OwnTest {
  const whole = heard.filter(within(period));
  const undoubted = whole.filter(({ chainFault }) => !chainFault);
  const confirmed = standsForTest(undoubted, period);
  if (confirmed) return { status: 'sent', transmission: confirmed };
  const transmission = standsForTest(whole, period);
  return { status: transmission ? 'unconfirmed' : otherwise, transmission };
}

function logged(transmission: Transmission, now: number): LoggedTransmission {
  const { start, end, copy } = transmission;
  const { time, header, input } = start;
  const { outcome = 'unfinished', voice = false, voiceSeconds, copies, ending, reason } = end ?? {};
  const chainFault = doubtAbout(transmission, proofsOf(copy.alert, now));
  const account = { voice, voiceSeconds, copies, ending, reason, chainFault };
  return { time, event: copy.fields.event, header, input, outcome, ...account };
}

/** Oldest first. */
export function transmissionsOf(alerts: Alert[], now: number): LoggedTransmission[] {
  const all = alerts.flatMap((alert) => alert.transmissions.map((one) => logged(one, now)));
  return all.sort((a, b) => a.time.localeCompare(b.time));
}

/** What another unit has aired in the station's name, as the air monitors heard it. */
function airedByOtherUnit(alert: Alert, id: string, now: number): LoggedTransmission[] {
  const isOurs = ({ entry, fields }: AirHeader): boolean => isReception(entry) && isSenderOf(id, fields.sender);
  const heard = alert.transmissions.length === 0 ? alert.airHeaders.filter(isOurs) : [];
  return heard.map(({ entry: { time, header, input, alert: copy }, fields: { event } }) => {
    const had = (type: 'eom' | 'attention'): boolean =>
      alert.entries.some((one) => one.type === type && one.alert === copy);
    const { outcome, detail } = verdictOf(alert, now);
    const doubt = outcome === 'unconfirmed' ? detail : undefined;
    const chainFault = had('eom') ? doubt : `no EOM was heard on ${input}`;
    return { time, event, header, heardOn: input, outcome: 'complete', voice: had('attention'), chainFault };
  });
}

/** Only what the public could hear, whole, can be a test or take the place of one. */
export function reachedThePublic(settings: StationSettings, { outcome, time }: LoggedTransmission): boolean {
  return outcome === 'complete' && isOnAirAt(settings, Date.parse(time));
}

function relayStatus(alert: Alert, { outcome, isLate, transmission }: Verdict, now: number): RequiredRelay['status'] {
  const [first] = receiptsOf(alert);
  const status = RELAY_STATUS[outcome];
  if (outcome === 'aired' && first.source === 'own') return 'originated';
  const isRequired = first.ruling.mandatory || first.source === 'own';
  const hasAired = transmission?.end?.outcome === 'complete';
  if (!isRequired && !hasAired) return 'not-required';
  if (status) return status === 'relayed' && isLate ? 'late' : status;
  const mayYetAir = outcome === 'held' || outcome === 'queued' || outcome === 'logged';
  return mayYetAir && now < dueAt(first) ? 'pending' : 'not-relayed';
}

function requiredRelay(alert: Alert, now: number): RequiredRelay {
  const [first] = receiptsOf(alert);
  const verdict = verdictOf(alert, now);
  const { outcome, detail, proof } = verdict;
  const sent = verdict.transmission ?? alert.transmissions.at(-1);
  const isRelayed = outcome === 'aired' && first.source !== 'own';
  return {
    event: first.fields.event,
    header: first.header,
    receipts: receptionsIn(alert.copies.map(({ arrival }) => arrival)),
    transmission: sent && logged(sent, now),
    delayMs: sent && isRelayed ? sent.startedAt - first.received : undefined,
    proof,
    status: relayStatus(alert, verdict, now),
    reason: outcome === 'aired' ? undefined : detail || undefined,
  };
}

function provedAlert(alert: Alert, now: number): ProvedAlert[] {
  const [{ id, fields, header, arrival, input }] = receiptsOf(alert);
  const { time } = input ? arrival : alert.transmissions[0].start;
  const proofs = proofsOf(alert, now);
  return proofs.length > 0 ? [{ alert: id, event: fields.event, header, time, input, proofs }] : [];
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

/** `entries` are, in order: those of the period's weeks and a day either side, and every note. `all` are their alerts. */
export function buildReport(entries: Entry[], all: Alert[], scope: ReportScope): Report {
  const { station, sources, period, began, now } = scope;
  const cameInPeriod = ([first]: AlertCopy[]): boolean => first !== undefined && within(period)(first.arrival);
  const received = all.filter((alert) => cameInPeriod(receiptsOf(alert)));
  const required = received.filter(({ fields }) => REQUIRED.includes(fields.event));
  const proved = received.flatMap((alert) => provedAlert(alert, now));
  const transmissions = transmissionsOf(all, now);
  const byOtherUnit = all.flatMap((alert) => airedByOtherUnit(alert, station.id, now));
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
    required: required.map((alert) => requiredRelay(alert, now)),
    transmissions: transmissions.filter(within(period)),
    airMonitors: proved.length > 0 ? proved : undefined,
    alarms: alarmsIn(inPeriod),
    notes: entries.filter(isNote).filter(belongs),
  };
}
