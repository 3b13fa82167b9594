// What became of an alert at one station. The alarms, the report, the Log, the console and the messages all ask here.
import { MESSAGE_FAULTS, messageHeard } from '../same/message.js';
import { DAY_MS, formatDuration } from '../same/time.js';
import { type AlarmKind, raised } from './alarms.js';
import {
  type Alert,
  type AlertCopy,
  type Awaited,
  awaitedCopy,
  dueAt,
  nameOf,
  receiptsOf,
  type Transmission,
  waitingCopy,
} from './alert.js';
import { isSameStation } from './cluster.js';
import type { AlarmEntry, ConfirmationEntry, Entry, UnitEntry } from './entries.js';

/** What one air monitor heard of an alert. */
export interface Proof extends Partial<
  Pick<ConfirmationEntry, 'heardAt' | 'sender' | 'delaySeconds' | 'voiceShare' | 'ours' | 'flaws' | 'station'>
> {
  input: string;
  status: 'heard' | 'late' | 'not-heard' | 'pending' | 'withdrawn';
  /** Absent if nothing required it to be heard. */
  dueBy?: string;
  problems: string[];
}

/** What one certified unit has said of an alert. */
export interface UnitAccount {
  unit: string;
  /** The most that it has said, if it has said anything. */
  says?: Exclude<UnitEntry['says'], 'duplicate'>;
  /** `unknown` if its feed could not be read when it may have spoken. */
  status: 'sent' | 'not-sent' | 'unknown' | 'pending' | 'not-required';
}

/**
 * `unconfirmed` went out, and may not have reached the listener whole. `awaited`, `heard`, `not-heard` and `withdrawn`
 * are of an alert that we did not send, by what its checkpoints report.
 */
export type Outcome =
  | ('aired' | 'unconfirmed' | 'on-air' | 'aborted' | 'interrupted' | 'queued' | 'held' | 'not-aired' | 'logged')
  | ('awaited' | 'heard' | 'not-heard' | 'withdrawn');

export interface Verdict {
  outcome: Outcome;
  detail: string;
  isLate?: boolean;
  /** What it rests on: a transmission of ours, or else a proof. */
  transmission?: Transmission;
  proof?: Proof;
  /** From the air monitors of every station. */
  proofs: Proof[];
}

/** From the worst to the best. */
const BY_PROOF: [Outcome, (proof: Proof) => boolean][] = [
  ['not-heard', ({ status }) => status === 'not-heard'],
  ['unconfirmed', isFlawed],
  ['awaited', ({ status }) => status === 'pending'],
  ['heard', ({ status }) => status === 'late'],
  ['withdrawn', ({ status }) => status === 'withdrawn'],
  ['heard', () => true],
];

const BY_UNIT: [Outcome, UnitAccount['status'], detail: string][] = [
  ['unconfirmed', 'sent', 'says that it sent it, and no air monitor listens'],
  ['unconfirmed', 'unknown', 'could not be read, and no air monitor listens'],
  ['not-heard', 'not-sent', 'has not said that it sent it'],
  ['awaited', 'pending', 'has yet to say that it sent it'],
  ['withdrawn', 'not-required', 'did not need to send it'],
];

function isFlawed({ flaws = [] }: Pick<Proof, 'flaws'>): boolean {
  return flaws.length > 0;
}

/** A person may send an optional alert whenever they choose. */
export function latenessMs(sent: Pick<Transmission, 'copy' | 'startedAt' | 'wasSentByHand'>): number {
  const { copy, startedAt, wasSentByHand } = sent;
  const hasLimit = copy.source !== 'own' && (copy.ruling.mandatory || !wasSentByHand);
  return hasLimit ? startedAt - dueAt(copy) : 0;
}

/** What was heard of a try that failed says nothing of the next. */
export function confirmationsOf({ airHeaders, transmissions, entries }: Alert): ConfirmationEntry[] {
  const retry = transmissions.slice(1).at(-1);
  const isOfLastTry = (entry: Entry): boolean => !retry || entries.indexOf(entry) > entries.indexOf(retry.start);
  const current = airHeaders.filter(({ confirmation, entry }) => isOfLastTry(entry) || !isFlawed(confirmation ?? {}));
  return current.flatMap(({ confirmation }) => confirmation ?? []);
}

function isLongPast(wait: Awaited | undefined, now: number): boolean {
  return now > (wait?.dueAt ?? Infinity) + DAY_MS;
}

function unheardProof({ entries }: Alert, input: string, wait: Awaited | undefined, now: number): Proof {
  const proof = { input, station: wait?.station, dueBy: wait?.by, problems: [] };
  if (wait?.isOverdue) {
    const notes = entries.filter((entry) => entry.type === 'system').filter((note) => note.input === input);
    return { ...proof, status: 'not-heard', problems: [...new Set(notes.map(({ reason }) => reason))] };
  }
  if (wait?.isExcused) return { ...proof, status: 'withdrawn' };
  if (isLongPast(wait, now)) return { ...proof, status: 'not-heard', problems: ['the box was off at its limit'] };
  return { ...proof, status: 'pending' };
}

/** A reader gives `now`, since a box that is off at a limit raises no alarm. */
export function proofsOf(alert: Alert, now = -Infinity): Proof[] {
  const confirmations = confirmationsOf(alert);
  const monitors = alert.awaited.filter(({ isUnit }) => !isUnit);
  const inputs = new Set([...monitors, ...confirmations].map(({ input }) => input));
  return [...inputs].map((input): Proof => {
    const wait = monitors.find((one) => one.input === input);
    const heard = confirmations.filter((confirmation) => confirmation.input === input);
    const best =
      heard.find(({ problems }) => problems.length === 0) ?? heard.find((one) => !isFlawed(one)) ?? heard.at(0);
    if (!best) return unheardProof(alert, input, wait, now);
    const { station, heardAt, sender, delaySeconds, voiceShare, ours, flaws, problems } = best;
    const measures = { heardAt, sender, delaySeconds, voiceShare, ours, flaws, problems };
    return { input, station, status: best.late ? 'late' : 'heard', dueBy: wait?.by, ...measures };
  });
}

/** Whatever was to carry our own transmission is a checkpoint for our station too. */
export function proofsFor({ awaited }: Alert, proofs: Proof[], station?: string): Proof[] {
  const carriesOurs = ({ input }: Proof): boolean =>
    awaited.some((wait) => wait.input === input && wait.basis === 'ours');
  return proofs.filter((proof) => isSameStation(proof.station, station) || (!station && carriesOurs(proof)));
}

export function unitAccountOf({ copies, awaited }: Alert, unit: string, now = -Infinity): UnitAccount {
  const said = copies.flatMap(({ arrival }) => (arrival.type === 'unit' && arrival.input === unit ? arrival.says : []));
  const most = (['sent', 'heard', 'unwanted'] as const).find((word) => said.includes(word));
  const says = most ?? (said.length > 0 ? 'heard' : undefined);
  const wait = awaited.find(({ input }) => input === unit);
  if (says === 'sent') return { unit, says, status: 'sent' };
  if (!wait || (wait.isExcused && !wait.isOverdue)) return { unit, says, status: 'not-required' };
  const isUnread = wait.wasBlind || (!wait.isOverdue && isLongPast(wait, now));
  if (isUnread) return { unit, says, status: 'unknown' };
  return { unit, says, status: wait.isOverdue ? 'not-sent' : 'pending' };
}

/** Of every unit that has spoken of the alert, or should have. */
export function unitAccountsOf(alert: Alert, now?: number): UnitAccount[] {
  const spoken = alert.copies.filter(({ source }) => source === 'unit');
  const units = [...alert.awaited.filter(({ isUnit }) => isUnit), ...spoken].flatMap(({ input }) => input ?? []);
  return [...new Set(units)].map((unit) => unitAccountOf(alert, unit, now));
}

/** Of the units that should have sent it for a station, or did. */
export function unitAccountsFor(alert: Alert, now?: number, station?: string): UnitAccount[] {
  const units = alert.awaited.filter((wait) => wait.isUnit && isSameStation(wait.station, station));
  return units.map(({ input }) => unitAccountOf(alert, input, now));
}

function faultsOf(proof: Proof): string {
  const { input, status, problems } = proof;
  if (isFlawed(proof)) return `on ${input}, ${problems.join('; ')}`;
  return [...(status === 'not-heard' ? [`it was not heard on ${input}`] : []), ...problems].join('; ');
}

/** Another station's relay of an alert that we did not await is no news of ours. */
function proofsThatMatter({ awaited }: Alert, proofs: Proof[]): Proof[] {
  return awaited.length > 0 ? proofs : proofs.filter(({ ours, station }) => ours || station);
}

/** The monitors that heard the alert in a station's name speak for it. Failing those, the worst of its monitors does. */
function byAir(alert: Alert, proofs: Proof[], station?: string): Verdict | undefined {
  const itsOwn = proofsFor(alert, proofs, station);
  const inItsName = itsOwn.filter((proof) => (station ? proof.heardAt : proof.ours));
  for (const [outcome, applies] of BY_PROOF) {
    const proof = (inItsName.length > 0 ? inItsName : proofsThatMatter(alert, itsOwn)).find(applies);
    if (proof) return { outcome, detail: faultsOf(proof), isLate: proof.status === 'late', proof, proofs };
  }
  return undefined;
}

/** A unit's word is no proof that the transmitter had it. */
function byUnits(accounts: UnitAccount[], proofs: Proof[]): Verdict | undefined {
  for (const [outcome, status, detail] of BY_UNIT) {
    const account = accounts.find((one) => one.status === status);
    if (account) return { outcome, detail: `${account.unit} ${detail}`, proofs };
  }
  return undefined;
}

/** Why a listener may not have had what left our output. */
export function doubtAbout({ doubt, copy }: Transmission, proofs: Proof[]): string | undefined {
  const air = byAir(copy.alert, proofs);
  const isUnproved = air?.outcome === 'not-heard' || air?.outcome === 'unconfirmed';
  return doubt ?? (isUnproved ? air.detail : undefined);
}

function byTransmission(transmission: Transmission, proofs: Proof[]): Verdict {
  const { end } = transmission;
  const isLate = latenessMs(transmission) > 0 || byAir(transmission.copy.alert, proofs)?.isLate === true;
  const common = { transmission, proofs, isLate };
  if (!end) return { ...common, outcome: 'on-air', detail: transmission.cut?.reason ?? '' };
  const { outcome = 'complete', reason = '' } = end;
  if (outcome !== 'complete') return { ...common, outcome, detail: reason };
  const doubt = doubtAbout(transmission, proofs);
  return { ...common, outcome: doubt ? 'unconfirmed' : 'aired', detail: doubt ?? messageHeard(end) };
}

function lastWord({ copies, airHeaders, chosen }: Alert): string {
  // The copies after the first say only that they are duplicates.
  const received = copies.filter(({ source }) => source !== 'unit');
  const copy = chosen ?? received.find(({ decision, doubt }) => decision && !doubt) ?? received.at(0);
  if (!copy && copies.length > 0) return `${copies[0].input} reported it, but none of our sources carried it`;
  if (!copy) return `only an air monitor heard it, sent by ${airHeaders[0].fields.sender || 'no sender'}`;
  return copy.decision?.reason ?? ('reason' in copy.arrival ? `${copy.arrival.reason}` : '');
}

/** A monitor that could not listen does not gainsay a unit that says that it sent the alert, or may have said so. */
function byCheckpoints(alert: Alert, proofs: Proof[], now?: number, station?: string): Verdict | undefined {
  const accounts = unitAccountsFor(alert, now, station);
  const air = byAir(alert, proofs, station);
  if (air?.outcome !== 'not-heard') return air ?? byUnits(accounts, proofs);
  const { wasBlind, hasFailedLink } = alert.awaited.find(({ input }) => input === air.proof?.input) ?? {};
  const mayHaveSent = accounts.some(({ status }) => status === 'sent' || status === 'unknown');
  const isInDoubt = wasBlind && !hasFailedLink && mayHaveSent;
  return isInDoubt ? { outcome: 'unconfirmed', detail: air.detail, proofs } : air;
}

export function verdictOf(alert: Alert, now?: number, station?: string): Verdict {
  const proofs = proofsOf(alert, now);
  const reported = byCheckpoints(alert, proofs, now, station);
  if (station) return reported ?? { outcome: 'logged', detail: `it was not heard from ${station}`, proofs };
  const whole = alert.transmissions.find(({ end }) => end?.outcome === 'complete');
  const { stage } = waitingCopy(alert) ?? {};
  if (!whole && (stage === 'held' || stage === 'queued')) return { outcome: stage, detail: lastWord(alert), proofs };
  const transmission = whole ?? alert.transmissions.at(-1);
  if (transmission) return byTransmission(transmission, proofs);
  return reported ?? { outcome: alert.isMissed ? 'not-aired' : 'logged', detail: lastWord(alert), proofs };
}

/** It ought to have reached the listener, and nothing shows that it did so whole and on every air monitor. */
export function isUnproved({ outcome, proofs }: Verdict, alert: Alert): boolean {
  const failures: Outcome[] = ['unconfirmed', 'aborted', 'interrupted', 'not-aired', 'not-heard'];
  const lacksProof = (proof: Proof): boolean => proof.status === 'not-heard' || isFlawed(proof);
  const isUnsent = unitAccountsOf(alert).some(({ status }) => status === 'not-sent');
  return failures.includes(outcome) || (alert.awaited.length > 0 && proofs.some(lacksProof)) || isUnsent;
}

function interruptionOf({ transmissions }: Alert): string | undefined {
  const { copy, end } = transmissions.at(-1) ?? {};
  const isDeliberate = end?.cause === 'ean' || (end?.cause !== 'fault' && !copy?.ruling.mandatory);
  if (end?.cause && !isDeliberate) return `was cut short: ${end.reason}`;
  const fault = end?.ending && MESSAGE_FAULTS[end.ending];
  return fault && `may not have aired whole: ${fault}`;
}

function alarm(kind: AlarmKind, copy?: AlertCopy, fault?: string | false, proofs: Proof[] = []): AlarmEntry[] {
  const on = proofs.length > 0 ? proofs.map(({ input }) => input) : undefined;
  return copy && fault ? [{ ...raised(kind, copy.id, `${nameOf(copy)} ${fault}`), on }] : [];
}

/** The alarms that the verdict calls for. `not-heard` waits on the clock, and awaiting.ts raises it. */
export function alarmsOf(alert: Alert, { transmission, isLate, proofs }: Verdict): AlarmEntry[] {
  const copy = transmission?.copy ?? awaitedCopy(alert) ?? receiptsOf(alert).at(0);
  const missed = alert.isMissed ? alert.chosen : undefined;
  const late = proofs.filter(({ status }) => status === 'late');
  const heardLate = late.map(({ input, problems }) => `was late on ${input}: ${problems[0]}`).join(', and ');
  const sentLate = transmission && isLate && `aired ${formatDuration(latenessMs(transmission))} past its limit`;
  // A relay that we cut, or have yet to finish, is known to lack something.
  const isMeantWhole = transmission ? transmission.end?.outcome === 'complete' : alert.transmissions.length === 0;
  const ours = proofsFor(alert, proofs);
  const flawed = proofsThatMatter(alert, proofs).filter(
    (one) => isFlawed(one) && (isMeantWhole || !ours.includes(one)),
  );
  const flaws = flawed.map(faultsOf).join('; ');
  return [
    ...alarm('interrupted', alert.transmissions.at(-1)?.copy, interruptionOf(alert)),
    ...alarm('not-aired', missed, `did not air: ${missed?.decision?.reason}`),
    ...alarm('late', copy, heardLate || sentLate, late),
    ...alarm('unconfirmed', copy, flaws && `may not have reached listeners: ${flaws}`, flawed),
  ];
}
