// What each checkpoint must report and by when (§11.51(m), (n)), and the alarm when it has not.
//  1. An air monitor that carries our output must hear what we air. Any other checkpoint must have what the rules would
//     air without a person, and a monthly test that we originate.
//  2. What a certified unit says that it has sent must be heard on its station's air monitors. A test or national alert
//     that any unit reports is owed by every station.
//  3. An alert is overdue at its limit, or soon after a unit's word, unless a message that may prove it is coming in.
//  4. A unit that has not sent it is the cause in its station's `not-heard`. Where there is none, it raises `not-sent`.
import { parseHeader } from '../same/header.js';
import { DAY_MS, formatDuration, headerWindow, MINUTE_MS } from '../same/time.js';
import { alarmKey, raised } from './alarms.js';
import {
  airsByItself,
  type Alert,
  type AlertCopy,
  type Awaited,
  awaitedCopy,
  dueAt,
  isReception,
  isSentByUnit,
  nameOf,
  receiptsOf,
} from './alert.js';
import type { Checkpoint } from './cluster.js';
import { signOnFor } from './countdown.js';
import type { EntryBody, Expectation, SystemEntry, UnitEntry } from './entries.js';
import { isValidAt } from './matching.js';
import { isOnAirAt } from './hours.js';
import { RELAY_LIMIT_MS } from './rules.js';
import type { RuleResult } from './settings.js';
import type { Situation } from './situation.js';
import type { StationState } from './state.js';
import { proofsOf, unitAccountOf } from './verdict.js';
import { reasonOf, withdrawalOfAlert } from './withdrawal.js';

/** For a header to get through the air chain, with its profanity delay or a stream's buffers. */
const AIR_CHAIN_MS = MINUTE_MS;
/** The same from a unit's word, which may come before its relays have closed and its announcement has played. */
const AFTER_UNIT_MS = 2 * MINUTE_MS;
const INPUT_FAULTS = { 'input-down': 'down', silence: 'silent', unrecorded: 'not recorded' };

type Cause = Pick<SystemEntry, 'link' | 'reason'>;

/** `canOursAir` is false while our station is signed off. The other stations' hours are not known. */
function expectationOf(
  { plant: { installation, settings } }: Situation,
  isOwed: (checkpoint: Checkpoint) => boolean,
  by: number,
  canOursAir: boolean,
): Expectation | undefined {
  // A decoder-only station airs no header that could be heard.
  const isOursSilent = !canOursAir || settings.decoderOnly;
  const isSilent = ({ station, carriesOurs }: Checkpoint): boolean => isOursSilent && (!station || carriesOurs);
  const owed = installation.checkpoints.filter((checkpoint) => isOwed(checkpoint) && !isSilent(checkpoint));
  if (owed.length === 0) return undefined;
  const monitors = owed.filter(({ unit }) => !unit);
  const stations = monitors.flatMap(({ name, station }) => (station ? [[name, station] as const] : []));
  const units = owed.filter(({ unit }) => unit).map(({ name, station }) => ({ unit: name, station }));
  return {
    on: monitors.map(({ name }) => name),
    by: new Date(by).toISOString(),
    stations: stations.length > 0 ? Object.fromEntries(stations) : undefined,
    units: units.length > 0 ? units : undefined,
  };
}

/** For an alert whose header we are about to send. One that we air late has its own alarm. */
export function expectationOfOurs(at: Situation, copy: AlertCopy): Expectation | undefined {
  const by = Math.max(dueAt(copy), at.now + AIR_CHAIN_MS);
  return expectationOf(at, ({ carriesOurs }) => carriesOurs, by, isOnAirAt(at.plant.settings, at.now));
}

/** For an alert that other units should air. */
export function expectationOfOthers(at: Situation, copy: AlertCopy): Expectation | undefined {
  const { installation, settings } = at.plant;
  const isOwn = copy.source === 'own';
  if (!(isOwn ? copy.ruling.mandatory : airsByItself(copy))) return undefined;
  const isOwed = ({ station, carriesOurs }: Checkpoint): boolean =>
    !(installation.hasOutput && carriesOurs) && !(isOwn && !station);
  const canAir = isOnAirAt(settings, signOnFor(copy)) && signOnFor(copy) < copy.expires;
  return expectationOf(at, isOwed, dueAt(copy), canAir);
}

/** For what a unit reports. No rule gives a limit to what it sends of itself, so that has until it expires. */
export function expectationOfUnit(at: Situation, report: UnitEntry, ruling: RuleResult): Expectation | undefined {
  const { now } = at;
  const { installation, settings } = at.plant;
  const { issued = Infinity, expires = now } = headerWindow(parseHeader(report.header), now) ?? {};
  const stations = installation.checkpoints.filter(({ name }) => name === report.input).map(({ station }) => station);
  const isItsOwn = ({ unit, name, station }: Checkpoint): boolean =>
    unit ? name === report.input : stations.includes(station);
  // Our own receivers may have missed it.
  const isOwedByAll = ruling.mandatory && isValidAt({ issued, expires }, now);
  const isOwed = (checkpoint: Checkpoint): boolean =>
    (report.says === 'sent' && isItsOwn(checkpoint)) ||
    (isOwedByAll && !(installation.hasOutput && checkpoint.carriesOurs));
  // A captured report may stand at its header's issue time, which is minutes too early for a national alert's limit.
  const limitMs = Math.max(ruling.limitMs, report.captured ? RELAY_LIMIT_MS : 0);
  const limit = isOwedByAll ? now + limitMs : Math.min(expires, now + DAY_MS);
  return expectationOf(at, isOwed, Math.max(limit, now + AFTER_UNIT_MS), isOnAirAt(settings, now));
}

/** "heard on air and kyyy", to follow "it should be". */
export function whoOwes({ on, units = [] }: Expectation): string {
  const senders = new Set(units.map(({ unit }) => unit));
  return on.length > 0 ? `heard on ${on.join(' and ')}` : `sent by ${[...senders].join(' and ')}`;
}

/** The air monitors that have yet to hear an alert, and the units that have yet to say that they sent it. */
export function stillAwaited(alert: Alert): Awaited[] {
  if (alert.awaited.length === 0) return [];
  const unheard = proofsOf(alert).flatMap(({ status, input }) => (status === 'pending' ? input : []));
  return alert.awaited.filter(({ input, isUnit }) =>
    isUnit ? unitAccountOf(alert, input).status === 'pending' : unheard.includes(input),
  );
}

function unitsBehind({ awaited }: Alert, { station }: Awaited): string[] {
  return awaited.filter((wait) => wait.isUnit && wait.station === station).map(({ input }) => input);
}

export function overdueAt(alert: Alert, wait: Awaited): number {
  const isWordOfItsUnit = ({ arrival }: AlertCopy): boolean => {
    const isTimedWord = arrival.type === 'unit' && arrival.says === 'sent' && !arrival.captured;
    return isTimedWord && unitsBehind(alert, wait).includes(arrival.input);
  };
  const word = wait.isUnit || wait.basis === 'ours' ? undefined : alert.copies.find(isWordOfItsUnit);
  return Math.min(wait.dueAt, (word?.received ?? Infinity) + AFTER_UNIT_MS);
}

function stoodSince({ alarms, mendedAt }: StationState, kind: string, input: string, copy: AlertCopy): boolean {
  const key = alarmKey(kind, input);
  return alarms.has(key) || (mendedAt.get(key) ?? -Infinity) > copy.received;
}

/** Why a checkpoint may have missed something, so that the station is not blamed for a fault of ours. */
function blindSpot(state: StationState, input: string, copy: AlertCopy): string | undefined {
  if (!state.sinceStart.has(copy.arrival)) return 'the box was off for part of the wait';
  if (stoodSince(state, 'unit-down', input, copy)) return `the feed from ${input} was down for part of the wait`;
  const faults = Object.entries(INPUT_FAULTS).flatMap(([kind, word]) =>
    stoodSince(state, kind, input, copy) ? word : [],
  );
  return faults.length > 0 ? `${input} was ${faults.join(' or ')} for part of the wait` : undefined;
}

function causeAtUnit({ state, plant }: Situation, alert: Alert, unit: string, first: AlertCopy): Cause {
  const { says } = unitAccountOf(alert, unit);
  const blindness = blindSpot(state, unit, first);
  if (blindness) return { reason: `${unit} has not said that it sent it, but ${blindness}` };
  const why = says === 'unwanted' ? ', because none of its filters wants it' : '';
  if (says) return { link: 'unit-did-not-send', reason: `${unit} heard it, but did not send it${why}` };
  const tellsWhatItHears = plant.installation.checkpoints.some((one) => one.name === unit && one.unit === 'decoder');
  if (tellsWhatItHears) return { link: 'unit-never-heard', reason: `${unit} never heard it` };
  return { link: 'unit-did-not-send', reason: `${unit} did not send it` };
}

/** The air chain is blamed only if the monitor was listening, and to the right station, from the unit's word on. */
function causesOn(at: Situation, alert: Alert, wait: Awaited, first: AlertCopy): Cause[] {
  const { input } = wait;
  const mistuned = alert.airHeaders.find(
    ({ entry }) => entry.input === input && isReception(entry) && entry.assigned === false,
  );
  const atUnits = unitsToBlame(alert, wait).map((unit): Cause => {
    const word = alert.copies.find((copy) => copy.input === unit && isSentByUnit(copy));
    if (!word) return causeAtUnit(at, alert, unit, first);
    const reason = `${unit} says that it sent it`;
    const couldHear = !mistuned && !blindSpot(at.state, input, word);
    return couldHear ? { link: 'air-chain', reason: `${reason}, but the air did not have it` } : { reason };
  });
  const reason = `${input} carried it from ${mistuned?.fields.sender || 'no sender'}, which is not its station`;
  return mistuned ? [{ link: 'wrong-station', reason }, ...atUnits] : atUnits;
}

function unitsToBlame(alert: Alert, wait: Awaited): string[] {
  return wait.basis === 'ours' ? [] : unitsBehind(alert, wait);
}

function blindSpotNotes({ state }: Situation, { id }: AlertCopy, inputs: string[], first: AlertCopy): SystemEntry[] {
  return inputs.flatMap((input) => {
    const reason = blindSpot(state, input, first);
    return reason ? { type: 'system', what: 'blind-spot', alert: id, input, reason } : [];
  });
}

function notHeard(at: Situation, alert: Alert, overdue: Awaited[], first: AlertCopy): EntryBody[] {
  const [{ copy }] = overdue;
  const notes = overdue.flatMap((wait): SystemEntry[] => {
    const { input } = wait;
    const link = (cause: Cause): SystemEntry => ({
      type: 'system',
      what: cause.link ? 'failed-link' : 'link-unknown',
      alert: copy.id,
      input,
      ...cause,
    });
    return [...blindSpotNotes(at, copy, [input], first), ...causesOn(at, alert, wait, first).map(link)];
  });
  const on = overdue.map(({ input }) => input);
  const places = overdue.map(({ input, station }) => (station ? `${input} (${station})` : input));
  const waited = formatDuration(Math.max(0, overdueAt(alert, overdue[0]) - first.received));
  const fault = `${nameOf(copy)} was not heard on ${places.join(' or ')} within ${waited}`;
  const reason = [fault, ...new Set(notes.map((note) => note.reason))].join('; ');
  const blamed = new Set(overdue.flatMap((wait) => unitsToBlame(alert, wait)));
  const units = [...blamed].filter((unit) => unitAccountOf(alert, unit).status === 'pending');
  const alarm = { ...raised('not-heard', copy.id, reason), on, units: units.length > 0 ? units : undefined };
  return [...notes, ...blindSpotNotes(at, copy, units, first), alarm];
}

/** A unit that could not be read raises nothing if the air had the alert. */
function notSent(at: Situation, alert: Alert, overdue: Awaited[], first: AlertCopy): EntryBody[] {
  const [{ copy, dueAt: limit }] = overdue;
  const namesOf = (waits: Awaited[]): string[] => [...new Set(waits.map(({ input }) => input))];
  const notes = blindSpotNotes(at, copy, namesOf(overdue), first);
  const proofs = alert.transmissions.length === 0 ? proofsOf(alert) : [];
  const heardOn = (wait: Awaited): string | undefined =>
    proofs.find(({ heardAt, station }) => heardAt && station === wait.station)?.input;
  const inDoubt = overdue.filter((wait) => !heardOn(wait) || !notes.some(({ input }) => input === wait.input));
  if (inDoubt.length === 0) return notes;
  const causes = inDoubt.map((wait) => {
    const doubt = `${wait.input} has not said that it sent it, though ${heardOn(wait)} had it. Check the unit's feed`;
    return heardOn(wait) ? doubt : causeAtUnit(at, alert, wait.input, first).reason;
  });
  const fault = `${nameOf(copy)} was not reported as sent within ${formatDuration(limit - first.received)}`;
  return [
    ...notes,
    { ...raised('not-sent', copy.id, [fault, ...new Set(causes)].join('; ')), units: namesOf(inDoubt) },
  ];
}

export function advanceProofs(at: Situation, alert: Alert): EntryBody[] {
  const { plant, now } = at;
  if (alert.awaited.length === 0) return [];
  const copy = awaitedCopy(alert) ?? alert.awaited[0].copy;
  const hasBegun = alert.transmissions.length > 0;
  const excuse = hasBegun ? undefined : withdrawalOfAlert(at, copy, airsByItself);
  const isAnyDue = alert.awaited.some((wait) => now > overdueAt(alert, wait));
  const pending = excuse || isAnyDue ? stillAwaited(alert) : [];
  if (excuse && pending.length > 0) {
    const reason = `${nameOf(copy)} need not be heard on air: it was ${reasonOf(excuse)}`;
    return [{ type: 'system', what: 'not-expected', alert: copy.id, reason }];
  }
  const listening = pending.filter(({ input, isUnit }) => !isUnit && plant.isStillListening(alert, input));
  const isInDoubt = (wait: Awaited): boolean =>
    listening.some((other) => other === wait || (wait.isUnit && other.station === wait.station));
  const overdue = pending.filter((wait) => now > overdueAt(alert, wait) && !isInDoubt(wait));
  if (overdue.length === 0) return [];
  const first = receiptsOf(alert).at(0) ?? copy;
  const monitors = overdue.filter(({ isUnit }) => !isUnit);
  return monitors.length > 0 ? notHeard(at, alert, monitors, first) : notSent(at, alert, overdue, first);
}
