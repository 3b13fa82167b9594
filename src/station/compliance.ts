// What the log shows of a station's duties: tests received from each source (§11.35(a)), sent and relayed (§11.61(a)).
import { isLiveEvent } from '../same/codes.js';
import { parseHeader } from '../same/header.js';
import {
  type AirHeader,
  type Alert,
  type AlertCopy,
  dueAt,
  hasLogged,
  isFromItsSource,
  isInNameOf,
  isReception,
  isSentByUnit,
  receiptsOf,
  type Transmission,
} from './alert.js';
import { isSameStation, type Checkpoint } from './cluster.js';
import { copyIdOf, isUntimelyOnAir } from './matching.js';
import { isOnAirAt } from './hours.js';
import type { AlarmEntry, Entry, NoteEntry, SystemEntry } from './entries.js';
import { parseSpan, type Period, weeksOf } from './periods.js';
import type {
  Absence,
  LoggedTransmission,
  MissingRecording,
  Note,
  OwnTest,
  ProvedAlert,
  Reception,
  Report,
  ReportedAlarm,
  RequiredRelay,
  SourceWeek,
} from './report.js';
import type { StationSettings } from './settings.js';
import { countMarked, Signatures } from './signatures.js';
import { doubtAbout, type Outcome, proofsFor, proofsOf, unitAccountsFor, type Verdict, verdictOf } from './verdict.js';

export interface ReportScope {
  /** For another station of a cluster, they have its ID and none of our hours. */
  station: StationSettings;
  /** That station's name. */
  other?: string;
  checkpoints: Checkpoint[];
  /** Every `assignment` and `unrecorded` entry of the journal, each kind oldest first. */
  inputNews: (SystemEntry & Entry)[];
  /** The names of the monitored inputs and the CAP feeds. */
  sources: string[];
  period: Period;
  /** When the journal began to speak for the station. */
  began: number;
  now: number;
  /** What a note is about, in words. */
  subjectOf(note: NoteEntry): string;
}

type Marker = Pick<Signatures, 'mark'>;

const UNMARKED: Marker = { mark: () => ({}) };

export const TEST_EVENTS = ['RWT', 'RMT', 'NPT'];
const REQUIRED = ['RMT', 'NPT', 'EAN'];
/** About our own output, so no other station's business. */
const OUTPUT_ALARMS = 'not-aired late interrupted output-down programme-down dead-air announcement ean-source'.split(
  ' ',
);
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

function absenceIn(period: Period, began: number, now: number): Absence {
  if (began > period.from) return 'no-log';
  return now < period.to ? 'pending' : 'missed';
}

function isRefused({ decision }: AlertCopy): boolean {
  return decision?.cause === 'untimely';
}

function refusedIn(alerts: Alert[]): Set<string> {
  return new Set(alerts.flatMap(({ copies }) => copies.filter(isRefused)).map(({ id }) => id));
}

function receptionsIn(entries: Entry[], refused: Set<string>, marker: Marker): Reception[] {
  return entries.filter(isReception).map((entry) => {
    const { time, input, header } = entry;
    const byCap = entry.type === 'cap' || undefined;
    const untimely = refused.has(entry.alert) || undefined;
    return { time, input, event: parseHeader(header).event, header, byCap, untimely, ...marker.mark([entry]) };
  });
}

/** A real activation takes the place of a source's weekly test (§11.61(a)(4)); a DMO does not. */
function sourceWeeks(
  entries: Entry[],
  receipts: Reception[],
  week: Period,
  notes: Note[],
  scope: ReportScope,
): SourceWeek[] {
  const { sources, inputNews, began, now } = scope;
  const assignments = inputNews.filter(({ what, time }) => what === 'assignment' && Date.parse(time) < week.to);
  const mistunings = entries.filter((entry) => entry.type === 'alarm').filter(({ kind }) => kind === 'wrong-station');
  return sources.map((input) => {
    const own = receipts.filter((receipt) => receipt.input === input);
    const counting = [
      ...own.filter(({ event }) => TEST_EVENTS.includes(event)),
      ...own.filter(({ event }) => isLiveEvent(event)),
    ];
    const receipt = counting.find(({ untimely }) => !untimely) ?? counting.at(0);
    const wrongStations = new Set(mistunings.flatMap(({ subject, sender }) => (subject === input && sender) || []));
    return {
      input,
      assigned: assignments.findLast((assignment) => assignment.input === input)?.senders,
      wrongStations: wrongStations.size > 0 ? [...wrongStations] : undefined,
      status: receipt ? 'received' : absenceIn(week, began, now),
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

function testSent(heard: LoggedTransmission[], all: Note[], period: Period, otherwise: OwnTest['status']): OwnTest {
  const notes = all.filter((note) => note[period.kind] === period.name && !note.input && !note.alert);
  const whole = heard.filter(within(period));
  const undoubted = whole.filter(({ chainFault }) => !chainFault);
  const timely = undoubted.filter(({ untimely }) => !untimely);
  const confirmed = standsForTest(timely, period) ?? standsForTest(undoubted, period);
  if (confirmed) return { status: 'sent', transmission: confirmed, notes };
  const transmission = standsForTest(whole, period);
  return { status: transmission ? 'unconfirmed' : otherwise, transmission, notes };
}

function logged(transmission: Transmission, now: number, marker: Marker): LoggedTransmission {
  const { start, end, copy } = transmission;
  const { time, header, input } = start;
  const { outcome = 'unfinished', voice = false, voiceSeconds, copies, ending, reason } = end ?? {};
  const chainFault = doubtAbout(transmission, proofsOf(copy.alert, now));
  const account = { voice, voiceSeconds, copies, ending, reason, chainFault };
  return { time, event: copy.fields.event, header, input, outcome, ...account, ...marker.mark([start, end]) };
}

/** Oldest first. */
export function transmissionsOf(alerts: Alert[], now: number, marker = UNMARKED): LoggedTransmission[] {
  const all = alerts.flatMap((alert) => alert.transmissions.map((one) => logged(one, now, marker)));
  return all.sort((a, b) => a.time.localeCompare(b.time));
}

/** Where no air monitor listens, a unit's word is all that there is. */
function claimedByUnit(alert: Alert, { other, now }: ReportScope, marker: Marker): LoggedTransmission[] {
  const { outcome, detail, proof } = verdictOf(alert, now, other);
  if (outcome !== 'unconfirmed' || proof) return [];
  const units = unitAccountsFor(alert, now, other).map(({ unit }) => unit);
  const words = alert.copies.filter((copy) => isSentByUnit(copy) && units.includes(copy.input ?? ''));
  return words.map(({ arrival, input, header, fields: { event } }) => {
    const account = { voice: false, chainFault: detail, claimedBy: input, ...marker.mark([arrival]) };
    return { time: arrival.time, event, header, outcome: 'complete', ...account };
  });
}

/** What another unit has aired in the station's name, as its air monitors heard it. */
function airedByOtherUnit(alert: Alert, scope: ReportScope, marker: Marker): LoggedTransmission[] {
  const { station, other, now } = scope;
  if (!other && alert.transmissions.length > 0) return [];
  const isInItsName = ({ entry, fields }: AirHeader): boolean =>
    isReception(entry) && isSameStation(entry.station, other) && isInNameOf(station.id, entry, fields);
  const heard = alert.airHeaders.filter(isInItsName);
  if (heard.length === 0) return claimedByUnit(alert, scope, marker);
  return heard.map(({ entry, fields, heardAt }) => {
    const { time, header, input, alert: copy } = entry;
    const { outcome, detail } = verdictOf(alert, now, other);
    const doubt = outcome === 'unconfirmed' ? detail : undefined;
    const chainFault = hasLogged(alert, copy, 'eom') ? doubt : `no EOM was heard on ${input}`;
    const account = { voice: hasLogged(alert, copy, 'attention'), chainFault, ...marker.mark([entry]) };
    const untimely = isUntimelyOnAir(fields, heardAt, alert) || undefined;
    return { time, event: fields.event, header, heardOn: input, outcome: 'complete', untimely, ...account };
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
  const isInTime = now < dueAt(first) && !receiptsOf(alert).every(isRefused);
  return mayYetAir && isInTime ? 'pending' : 'not-relayed';
}

function requiredRelay(alert: Alert, notes: Note[], { other, now }: ReportScope, marker: Marker): RequiredRelay {
  const [first] = receiptsOf(alert);
  const verdict = verdictOf(alert, now, other);
  const { outcome, detail, proof } = verdict;
  const sent = other ? undefined : (verdict.transmission ?? alert.transmissions.at(-1));
  const isRelayed = outcome === 'aired' && first.source !== 'own';
  return {
    alert: alert.id,
    event: first.fields.event,
    header: first.header,
    receipts: receptionsIn(
      alert.copies.map(({ arrival }) => arrival),
      refusedIn([alert]),
      marker,
    ),
    transmission: sent && logged(sent, now, marker),
    delayMs: sent && isRelayed ? sent.startedAt - first.received : undefined,
    proof,
    status: relayStatus(alert, verdict, now),
    reason: outcome === 'aired' ? undefined : detail || undefined,
    notes: notes.filter((note) => alert.copies.some(({ id }) => id === note.alert)),
  };
}

function provedAlert(alert: Alert, { other, now }: ReportScope, marker: Marker): ProvedAlert[] {
  const [{ id, fields, header, arrival, input, source }] = receiptsOf(alert);
  const first = input ? arrival : alert.transmissions[0].start;
  const proofs = proofsFor(alert, proofsOf(alert, now), other);
  const units = unitAccountsFor(alert, now, other);
  if (proofs.length + units.length === 0) return [];
  const names = [...proofs.map((proof) => proof.input), ...units.map(({ unit }) => unit)];
  const isEvidence = (entry: Entry): boolean =>
    (entry.type === 'confirmation' || entry.type === 'unit') && names.includes(entry.input);
  const mark = marker.mark([first, ...alert.entries.filter(isEvidence)]);
  const evidence = { unreceived: source === 'unit' || undefined, units: units.length > 0 ? units : undefined, proofs };
  return [{ alert: id, event: fields.event, header, time: first.time, input, ...evidence, ...mark }];
}

/** Whether any of these inputs or units is the station's own, or is no station's in particular. */
function concerns({ checkpoints, other }: ReportScope, names: string[]): boolean {
  return names.some((name) => {
    const named = checkpoints.filter((checkpoint) => checkpoint.name === name);
    return named.length === 0 || named.some(({ station }) => station === other);
  });
}

function isItsAlarm(scope: ReportScope, { kind, subject = '', on = [], units = [] }: AlarmEntry): boolean {
  if (on.length + units.length > 0) return concerns(scope, on.length > 0 ? on : units);
  return concerns(scope, [subject]) && !(scope.other && OUTPUT_ALARMS.includes(kind));
}

function missingRecordings(scope: ReportScope): MissingRecording[] {
  const { period, inputNews } = scope;
  return inputNews.flatMap(({ what, input = '', time, until }) => {
    const touchesPeriod = Date.parse(time) < period.to && (until === undefined || Date.parse(until) > period.from);
    return what === 'unrecorded' && touchesPeriod && concerns(scope, [input]) ? { input, from: time, to: until } : [];
  });
}

function alarmsIn(entries: Entry[], scope: ReportScope, marker: Marker): ReportedAlarm[] {
  const alarms = new Map<string, ReportedAlarm>();
  for (const entry of entries) {
    if (entry.type !== 'alarm') continue;
    const { kind, subject, state, time, reason } = entry;
    const key = JSON.stringify([kind, subject]);
    const listed = alarms.get(key);
    if (state === 'cleared' && listed) {
      alarms.set(key, { ...listed, cleared: { time, reason }, ...marker.mark([entry]) });
    } else if (state === 'raised' && isItsAlarm(scope, entry)) {
      const known = listed ?? { kind, subject, count: 0, first: time, reason };
      const latest = listed && { time, reason };
      alarms.set(key, { ...known, count: known.count + 1, latest, cleared: undefined, ...marker.mark([entry]) });
    }
  }
  return [...alarms.values()];
}

/** A note belongs to the week or month that it names. Any other belongs where it was written, and with its alert. */
function notesIn(entries: Entry[], alerts: Alert[], weeks: Period[], scope: ReportScope, marker: Marker): Note[] {
  const { period, station, now } = scope;
  const ids = new Set(entries.filter(within(period)).map(copyIdOf));
  return entries.flatMap((note) => {
    if (note.type !== 'note') return [];
    const isOnOurAlert = note.alert !== undefined && ids.has(note.alert);
    const named = note.week ?? note.month;
    const isForAll = !note.station && (note.input !== undefined || !named || note.alert !== undefined);
    const isItsOwn = note.station ? isSameStation(note.station, station.id) : !scope.other;
    if (!isForAll && !isItsOwn) return [];
    const belongs = named
      ? [period, ...weeks].some(({ name }) => name === named)
      : within(period)(note) || isOnOurAlert;
    if (!belongs) return [];
    const alert = isOnOurAlert ? alerts.find((one) => one.copies.some(({ id }) => id === note.alert)) : undefined;
    const subjectTime = named
      ? parseSpan(named, now, station.timezone).from
      : Date.parse((alert?.entries[0] ?? note).time);
    return { ...note, about: scope.subjectOf(note) || undefined, ...marker.mark([note], subjectTime) };
  });
}

/**
 * `entries` are, in order: those of the period's weeks and a day either side, and every note and signature. `all` are
 * their alerts.
 */
export function buildReport(entries: Entry[], all: Alert[], scope: ReportScope): Report {
  const { station, other, period, began, now } = scope;
  const spans = weeksOf(period, station.timezone);
  const signatures = new Signatures(entries, [period, ...spans], station.timezone, other);
  const cameInPeriod = ([first]: AlertCopy[]): boolean =>
    first !== undefined && within(period)(first.arrival) && (!other || Date.parse(first.arrival.time) >= began);
  const received = all.filter((alert) => cameInPeriod(receiptsOf(alert)));
  const proved = received.flatMap((alert) => provedAlert(alert, scope, signatures));
  // What only another station's unit has sent is no duty of this one.
  const isItsDuty = ([{ id, source }]: AlertCopy[]): boolean =>
    source !== 'unit' || proved.some(({ alert }) => alert === id);
  const required = received.filter((alert) => REQUIRED.includes(alert.fields.event) && isItsDuty(receiptsOf(alert)));
  const transmissions = other ? [] : transmissionsOf(all, now, signatures);
  const byOtherUnit = all.flatMap((alert) => airedByOtherUnit(alert, scope, signatures));
  const missing = missingRecordings(scope);
  const heard = [...transmissions, ...byOtherUnit].filter((transmission) => reachedThePublic(station, transmission));
  const notes = notesIn(entries, all, spans, scope, signatures);
  const refused = refusedIn(all);
  const weeks = spans.map((week) => {
    const absence = absenceIn(week, began, now);
    const ofWeek = notes.filter((note) => note.week === week.name);
    const inWeek = entries.filter(within(week));
    const receipts = receptionsIn(inWeek.filter(isFromItsSource), refused, signatures);
    return {
      week: week.name,
      sources: sourceWeeks(inWeek, receipts, week, ofWeek, scope),
      ownTest: testSent(heard, ofWeek, week, station.decoderOnly ? 'not-required' : absence),
      signatures: signatures.of(week),
    };
  });
  const report = {
    station: station.id,
    timezone: station.timezone,
    period,
    made: new Date(now).toISOString(),
    weeks,
    monthlyTest: period.kind === 'month' ? testSent(heard, notes, period, absenceIn(period, began, now)) : undefined,
    required: required.map((alert) => requiredRelay(alert, notes, scope, signatures)),
    transmissions: transmissions.filter(within(period)),
    airMonitors: proved.length > 0 ? proved : undefined,
    missingRecordings: missing.length > 0 ? missing : undefined,
    alarms: alarmsIn(entries.filter(within(period)), scope, signatures),
    notes,
    signatures: signatures.of(period),
    signedEarly: signatures.isSignedEarly(period, now),
    unsignedWeeks: signatures.unsignedWeeks(began, now),
    lastEntry: signatures.lastEntry,
  };
  return { ...report, addedAfterSigning: countMarked(report) };
}
