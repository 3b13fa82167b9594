// What each witness must report and by when (§11.51(m), (n)), and the alarm when it has not.
//  1. An air monitor that carries our output must hear what we air. Any other witness must have what the rules would
//     air without a person, and a monthly test that we originate.
//  2. What a certified unit says that it has sent must be heard on its station's air monitors.
//  3. An alert is overdue at its limit, or soon after a unit's word, unless a message that may prove it is coming in.
//  4. A unit that has not sent it is the cause in its station's `not-heard`. Where there is none, it raises `not-sent`.
import { formatDuration, MINUTE_MS } from '../same/time.js';
import { alarmKey, raised } from './alarms.js';
import {
  airsByItself,
  type Alert,
  type AlertCopy,
  type Awaited,
  awaitedCopy,
  dueAt,
  isReception,
  nameOf,
  receiptsOf,
} from './alert.js';
import type { Witness } from './cluster.js';
import { signOnFor } from './countdown.js';
import type { EntryBody, Expectation, SystemEntry } from './entries.js';
import { isOnAirAt } from './hours.js';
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
  isOwed: (witness: Witness) => boolean,
  by: number,
  canOursAir: boolean,
): Expectation | undefined {
  // A decoder-only station airs no header that could be heard.
  const isOursSilent = !canOursAir || settings.decoderOnly;
  const isSilent = ({ station, carriesOurs }: Witness): boolean => isOursSilent && (!station || carriesOurs);
  const owed = installation.witnesses.filter((witness) => isOwed(witness) && !isSilent(witness));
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
  const isOwed = ({ station, carriesOurs }: Witness): boolean =>
    !(installation.hasOutput && carriesOurs) && !(isOwn && !station);
  const canAir = isOnAirAt(settings, signOnFor(copy)) && signOnFor(copy) < copy.expires;
  return expectationOf(at, isOwed, dueAt(copy), canAir);
}

/** For an alert that a unit says that it has sent. No rule gives it a limit but its own expiry. */
export function expectationOfUnit(at: Situation, unit: string, expires = 0): Expectation | undefined {
  const { installation, settings } = at.plant;
  const stations = installation.witnesses.filter(({ name }) => name === unit).map(({ station }) => station);
  const isOwed = (witness: Witness): boolean =>
    witness.unit ? witness.name === unit : stations.includes(witness.station);
  return expectationOf(at, isOwed, Math.max(expires, at.now + AFTER_UNIT_MS), isOnAirAt(settings, at.now));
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

/** Why a witness may have missed something, so that the station is not blamed for a fault of ours. */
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
  if (says === 'sent') {
    return { link: 'air-chain', reason: `${unit} says that it sent it, but the air did not have it` };
  }
  const blindness = blindSpot(state, unit, first);
  if (blindness) return { reason: `${unit} has not said that it sent it, but ${blindness}` };
  const why = says === 'unwanted' ? ', because none of its filters wants it' : '';
  if (says) return { link: 'unit-did-not-send', reason: `${unit} heard it, but did not send it${why}` };
  const tellsWhatItHears = plant.installation.witnesses.some((one) => one.name === unit && one.unit === 'decoder');
  if (tellsWhatItHears) return { link: 'unit-never-heard', reason: `${unit} never heard it` };
  return { link: 'unit-did-not-send', reason: `${unit} did not send it` };
}

function causesOn(at: Situation, alert: Alert, wait: Awaited, first: AlertCopy): Cause[] {
  const stranger = alert.airHeaders.find(
    ({ entry }) => entry.input === wait.input && isReception(entry) && entry.assigned === false,
  );
  const reason = `${wait.input} carried it from ${stranger?.fields.sender || 'no sender'}, which is not its station`;
  const units = wait.basis === 'ours' ? [] : unitsBehind(alert, wait);
  const atUnits = units.map((unit) => causeAtUnit(at, alert, unit, first));
  return stranger
    ? [{ link: 'wrong-station', reason }, ...atUnits.filter(({ link }) => link !== 'air-chain')]
    : atUnits;
}

function notHeard(at: Situation, alert: Alert, overdue: Awaited[], first: AlertCopy): EntryBody[] {
  const [{ copy }] = overdue;
  const notes = overdue.flatMap((wait): SystemEntry[] => {
    const about = { type: 'system' as const, alert: copy.id, input: wait.input };
    const reason = blindSpot(at.state, wait.input, first);
    const causes = causesOn(at, alert, wait, first).map((cause) => ({ ...about, what: 'failed-link', ...cause }));
    return reason ? [{ ...about, what: 'blind-spot', reason }, ...causes] : causes;
  });
  const on = overdue.map(({ input }) => input);
  const places = overdue.map(({ input, station }) => (station ? `${input} (${station})` : input));
  const waited = formatDuration(Math.max(0, overdueAt(alert, overdue[0]) - first.received));
  const fault = `${nameOf(copy)} was not heard on ${places.join(' or ')} within ${waited}`;
  const reason = [fault, ...new Set(notes.map((note) => note.reason))].join('; ');
  const blamed = overdue.flatMap((wait) => (wait.basis === 'ours' ? [] : unitsBehind(alert, wait)));
  const units = [...new Set(blamed)].filter((unit) => unitAccountOf(alert, unit).status === 'pending');
  return [...notes, { ...raised('not-heard', copy.id, reason), on, units: units.length > 0 ? units : undefined }];
}

function notSent(at: Situation, alert: Alert, overdue: Awaited[], first: AlertCopy): EntryBody[] {
  const [{ copy, dueAt: limit }] = overdue;
  const units = [...new Set(overdue.map(({ input }) => input))];
  const proofs = proofsOf(alert);
  const causes = overdue.map(({ input, station }) => {
    const heard = proofs.find(
      (proof) => proof.heardAt && proof.station === station && alert.transmissions.length === 0,
    );
    const doubt = `${input} has not said that it sent it, though ${heard?.input} had it. Check the unit's feed`;
    return heard ? doubt : causeAtUnit(at, alert, input, first).reason;
  });
  const fault = `${nameOf(copy)} was not reported as sent within ${formatDuration(limit - first.received)}`;
  return [{ ...raised('not-sent', copy.id, [fault, ...new Set(causes)].join('; ')), units }];
}

export function advanceProofs(at: Situation, alert: Alert): EntryBody[] {
  const { state, plant, now } = at;
  if (alert.awaited.length === 0) return [];
  const copy = awaitedCopy(alert) ?? alert.awaited[0].copy;
  const hasBegun = alert.transmissions.length > 0;
  const excuse = hasBegun ? undefined : withdrawalOfAlert(state, alert, airsByItself);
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
