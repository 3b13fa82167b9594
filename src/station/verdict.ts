// What became of an alert. The alarms, the report, the Log, the console and the messages all ask here.
import { MESSAGE_FAULTS, messageHeard } from '../same/message.js';
import { DAY_MS, formatDuration } from '../same/time.js';
import { raised } from './alarms.js';
import { type Alert, type AlertCopy, dueAt, nameOf, receiptsOf, type Transmission, waitingCopy } from './alert.js';
import type { AlarmEntry, ConfirmationEntry } from './entries.js';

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
  /** What it rests on: a transmission of ours, or else a proof, or else a copy's last decision. */
  transmission?: Transmission;
  proof?: Proof;
  copy?: AlertCopy;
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
export function confirmationsOf({ airHeaders }: Alert): ConfirmationEntry[] {
  return airHeaders.flatMap(({ confirmation, isOfEarlierTry }) =>
    confirmation && !(isOfEarlierTry && isFlawed(confirmation)) ? confirmation : [],
  );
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

/** The monitors that heard the alert in our name speak for our station. Failing those, all of them do. */
function countedOf(proofs: Proof[]): Proof[] {
  const ours = proofs.filter((proof) => proof.ours);
  return ours.length > 0 ? ours : proofs;
}

function faultsOf({ input, status, problems }: Proof): string {
  return [...(status === 'not-heard' ? [`it was not heard on ${input}`] : []), ...problems].join('; ');
}

function doubtFromAir(proofs: Proof[]): string | undefined {
  const counted = countedOf(proofs);
  const flawed = counted.find(isFlawed);
  const isUnproved = counted.every((proof) => proof.status === 'not-heard' || isFlawed(proof));
  if (flawed && (flawed.ours || isUnproved)) return `on ${flawed.input}, ${faultsOf(flawed)}`;
  return counted.length > 0 && isUnproved
    ? `it was not heard on ${counted.map(({ input }) => input).join(' or ')}`
    : undefined;
}

function byTransmission(transmission: Transmission, proofs: Proof[]): Verdict {
  const { end, chainFault } = transmission;
  const common = { transmission, proofs, isLate: latenessMs(transmission) > 0 };
  if (!end) return { ...common, outcome: 'on-air', detail: '' };
  const { outcome = 'complete', reason = '' } = end;
  if (outcome !== 'complete') return { ...common, outcome, detail: reason };
  const doubt = chainFault ?? transmission.doubt ?? doubtFromAir(proofs);
  return { ...common, outcome: doubt ? 'unconfirmed' : 'aired', detail: doubt ?? messageHeard(end) };
}

function byOthers(proofs: Proof[]): Verdict | undefined {
  for (const [outcome, applies] of BY_PROOF) {
    const proof = countedOf(proofs).find(applies);
    if (proof) return { outcome, detail: faultsOf(proof), isLate: proof.status === 'late', proof, proofs };
  }
  return undefined;
}

function byDecision(alert: Alert, proofs: Proof[]): Verdict {
  const { copies, airHeaders, missed } = alert;
  // A person's word, or else that of the copy which was to air. The rest say only that they are duplicates.
  const decided = copies.filter(({ decision }) => decision);
  const telling = decided.filter(({ decision }) => decision?.cause !== 'duplicate' && decision?.cause !== 'replaced');
  const copy =
    missed ?? decided.find(({ decision }) => decision?.who) ?? telling.find(({ doubt }) => !doubt) ?? decided.at(0);
  if (copy) return { outcome: missed ? 'not-aired' : 'logged', detail: copy.decision?.reason ?? '', copy, proofs };
  const sender = airHeaders.map(({ fields }) => fields.sender || 'no sender').at(0);
  const document = copies.map(({ arrival }) => arrival).find((entry) => entry.type === 'cap');
  const detail = sender ? `only an air monitor heard it, sent by ${sender}` : (document?.reason ?? '');
  return { outcome: 'logged', detail, proofs };
}

export function verdictOf(alert: Alert, now?: number): Verdict {
  const proofs = proofsOf(alert, now);
  const whole = alert.transmissions.find(({ end }) => end?.outcome === 'complete');
  const copy = waitingCopy(alert);
  if (copy && !whole) {
    return { outcome: copy.stage === 'held' ? 'held' : 'queued', detail: copy.decision?.reason ?? '', copy, proofs };
  }
  const transmission = whole ?? alert.transmissions.at(-1);
  if (transmission) return byTransmission(transmission, proofs);
  const isOursToAir = alert.missed !== undefined && !proofs.some(({ ours }) => ours);
  return (isOursToAir ? undefined : byOthers(proofs)) ?? byDecision(alert, proofs);
}

function interruptionOf({ transmissions }: Alert): AlarmEntry | undefined {
  const { copy, end } = transmissions.at(-1) ?? {};
  if (!copy || !end) return undefined;
  const isDeliberate = end.cause === 'ean' || (end.cause !== 'fault' && !copy.ruling.mandatory);
  if (end.cause && !isDeliberate) return raised('interrupted', copy.id, `${nameOf(copy)} was cut short: ${end.reason}`);
  const fault = end.ending && MESSAGE_FAULTS[end.ending];
  return fault ? raised('interrupted', copy.id, `${nameOf(copy)} may not have aired whole: ${fault}`) : undefined;
}

/** The alarms that the verdict calls for. `not-heard` waits on the clock, and proof.ts raises it. */
export function alarmsOf(alert: Alert, { outcome, transmission, isLate, proofs }: Verdict): AlarmEntry[] {
  const { missed, awaited } = alert;
  const copy = transmission?.copy ?? awaited?.copy ?? receiptsOf(alert).at(0);
  const alarms = [
    interruptionOf(alert),
    missed && raised('not-aired', missed.id, `${nameOf(missed)} did not air: ${missed.decision?.reason}`),
  ];
  if (copy) {
    const late = proofs.findLast(({ status }) => status === 'late');
    // A relay that we cut, or have yet to finish, is known to lack something.
    const flawed = !transmission || outcome === 'aired' || outcome === 'unconfirmed' ? proofs.filter(isFlawed) : [];
    const flaws = flawed.map((proof) => `on ${proof.input}, ${faultsOf(proof)}`).join('; ');
    const ourDelay = transmission && isLate && `aired ${formatDuration(latenessMs(transmission))} past its limit`;
    const delay = late ? `was late on ${late.input}: ${late.problems[0]}` : ourDelay;
    if (delay) alarms.push(raised('late', copy.id, `${nameOf(copy)} ${delay}`));
    if (flaws) alarms.push(raised('unconfirmed', copy.id, `${nameOf(copy)} may not have reached listeners: ${flaws}`));
  }
  return alarms.filter((alarm) => alarm !== undefined);
}
