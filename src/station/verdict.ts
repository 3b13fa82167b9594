// What became of an alert. The alarms, the report, the Log, the console and the messages all ask here.
import { MESSAGE_FAULTS, messageHeard } from '../same/message.js';
import { DAY_MS, formatDuration } from '../same/time.js';
import { type AlarmKind, raised } from './alarms.js';
import { type Alert, type AlertCopy, dueAt, nameOf, receiptsOf, type Transmission, waitingCopy } from './alert.js';
import type { AlarmEntry, ConfirmationEntry, Entry } from './entries.js';

/** What one air monitor heard of an alert. */
export interface Proof extends Partial<
  Pick<ConfirmationEntry, 'heardAt' | 'sender' | 'delaySeconds' | 'voiceShare' | 'ours' | 'flaws'>
> {
  input: string;
  status: 'heard' | 'late' | 'not-heard' | 'pending' | 'withdrawn';
  /** Absent if nothing required it to be heard. */
  dueBy?: string;
  problems: string[];
}

/**
 * `unconfirmed` went out, and may not have reached the listener whole. `awaited`, `heard`, `not-heard` and `withdrawn`
 * are of an alert that we did not send, by what the air monitors heard.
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

function unheardProof({ awaited, entries }: Alert, input: string, now: number): Proof {
  const proof = { input, dueBy: awaited?.by, problems: [] };
  if (awaited?.overdue.includes(input)) {
    const notes = entries.filter((entry) => entry.type === 'system');
    const blindSpot = notes.findLast((note) => note.what === 'blind-spot' && note.input === input);
    return { ...proof, status: 'not-heard', problems: blindSpot ? [blindSpot.reason] : [] };
  }
  if (awaited?.isExcused) return { ...proof, status: 'withdrawn' };
  const isLongPast = now > (awaited?.dueAt ?? Infinity) + DAY_MS;
  if (isLongPast) return { ...proof, status: 'not-heard', problems: ['the box was off at its limit'] };
  return { ...proof, status: 'pending' };
}

/** A reader gives `now`, since a box that is off at a limit raises no alarm. */
export function proofsOf(alert: Alert, now = -Infinity): Proof[] {
  const confirmations = confirmationsOf(alert);
  const inputs = new Set([...(alert.awaited?.on ?? []), ...confirmations.map(({ input }) => input)]);
  return [...inputs].map((input): Proof => {
    const heard = confirmations.filter((confirmation) => confirmation.input === input);
    const best =
      heard.find(({ problems }) => problems.length === 0) ?? heard.find((one) => !isFlawed(one)) ?? heard.at(0);
    if (!best) return unheardProof(alert, input, now);
    const { heardAt, sender, delaySeconds, voiceShare, ours, flaws, problems } = best;
    const measures = { heardAt, sender, delaySeconds, voiceShare, ours, flaws, problems };
    return { input, status: best.late ? 'late' : 'heard', dueBy: alert.awaited?.by, ...measures };
  });
}

function faultsOf(proof: Proof): string {
  const { input, status, problems } = proof;
  if (isFlawed(proof)) return `on ${input}, ${problems.join('; ')}`;
  return [...(status === 'not-heard' ? [`it was not heard on ${input}`] : []), ...problems].join('; ');
}

/** Another station's relay of an alert that we did not await is no news of ours. */
function proofsThatMatter({ awaited }: Alert, proofs: Proof[]): Proof[] {
  return awaited ? proofs : proofs.filter(({ ours }) => ours);
}

/** The monitors that heard the alert in our name speak for our station. Failing those, the worst of them all does. */
function byAir(alert: Alert, proofs: Proof[]): Verdict | undefined {
  const ours = proofs.filter((proof) => proof.ours);
  for (const [outcome, applies] of BY_PROOF) {
    const proof = (ours.length > 0 ? ours : proofsThatMatter(alert, proofs)).find(applies);
    if (proof) return { outcome, detail: faultsOf(proof), isLate: proof.status === 'late', proof, proofs };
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
  const copy = chosen ?? copies.find(({ decision, doubt }) => decision && !doubt) ?? copies.at(0);
  if (!copy) return `only an air monitor heard it, sent by ${airHeaders[0].fields.sender || 'no sender'}`;
  return copy.decision?.reason ?? ('reason' in copy.arrival ? `${copy.arrival.reason}` : '');
}

export function verdictOf(alert: Alert, now?: number): Verdict {
  const proofs = proofsOf(alert, now);
  const whole = alert.transmissions.find(({ end }) => end?.outcome === 'complete');
  const { stage } = waitingCopy(alert) ?? {};
  if (!whole && (stage === 'held' || stage === 'queued')) return { outcome: stage, detail: lastWord(alert), proofs };
  const transmission = whole ?? alert.transmissions.at(-1);
  if (transmission) return byTransmission(transmission, proofs);
  return byAir(alert, proofs) ?? { outcome: alert.isMissed ? 'not-aired' : 'logged', detail: lastWord(alert), proofs };
}

/** It ought to have reached the listener, and nothing shows that it did so whole and on every air monitor. */
export function isUnproved({ outcome, proofs }: Verdict, { awaited }: Alert): boolean {
  const failures: Outcome[] = ['unconfirmed', 'aborted', 'interrupted', 'not-aired', 'not-heard'];
  const lacksProof = (proof: Proof): boolean => proof.status === 'not-heard' || isFlawed(proof);
  return failures.includes(outcome) || (awaited !== undefined && proofs.some(lacksProof));
}

function interruptionOf({ transmissions }: Alert): string | undefined {
  const { copy, end } = transmissions.at(-1) ?? {};
  const isDeliberate = end?.cause === 'ean' || (end?.cause !== 'fault' && !copy?.ruling.mandatory);
  if (end?.cause && !isDeliberate) return `was cut short: ${end.reason}`;
  const fault = end?.ending && MESSAGE_FAULTS[end.ending];
  return fault && `may not have aired whole: ${fault}`;
}

function alarm(kind: AlarmKind, copy: AlertCopy | undefined, fault: string | false | undefined): AlarmEntry[] {
  return copy && fault ? [raised(kind, copy.id, `${nameOf(copy)} ${fault}`)] : [];
}

/** The alarms that the verdict calls for. `not-heard` waits on the clock, and proof.ts raises it. */
export function alarmsOf(alert: Alert, { transmission, isLate, proofs }: Verdict): AlarmEntry[] {
  const copy = transmission?.copy ?? alert.awaited?.copy ?? receiptsOf(alert).at(0);
  const missed = alert.isMissed ? alert.chosen : undefined;
  const heardLate = proofs.findLast(({ status }) => status === 'late');
  const sentLate = transmission && isLate && `aired ${formatDuration(latenessMs(transmission))} past its limit`;
  // A relay that we cut, or have yet to finish, is known to lack something.
  const isMeantWhole = transmission ? transmission.end?.outcome === 'complete' : alert.transmissions.length === 0;
  const flaws = isMeantWhole && proofsThatMatter(alert, proofs).filter(isFlawed).map(faultsOf).join('; ');
  return [
    ...alarm('interrupted', alert.transmissions.at(-1)?.copy, interruptionOf(alert)),
    ...alarm('not-aired', missed, `did not air: ${missed?.decision?.reason}`),
    ...alarm('late', copy, heardLate ? `was late on ${heardLate.input}: ${heardLate.problems[0]}` : sentLate),
    ...alarm('unconfirmed', copy, flaws && `may not have reached listeners: ${flaws}`),
  ];
}
