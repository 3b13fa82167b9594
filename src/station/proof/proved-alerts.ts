// The air monitors' part of a compliance report.
import { alertKey, parseHeader } from '../../same/header.js';
import type { Entry } from '../entries.js';
import type { LoggedTransmission } from '../transmissions.js';
import { AlertRecords } from './alert-records.js';
import { isSenderOf } from './heard-tests.js';
import { doubtOf, NO_EOM, type Proof, proofsOf, receiptsOf } from './proofs.js';

/** An alert that was heard on an air monitor, or should have been. */
export interface ProvedAlert {
  alert: string;
  event: string;
  header: string;
  /** When we first received it, or began to send it. */
  time: string;
  /** Absent when the alert is our own. */
  input?: string;
  proofs: Proof[];
}

interface ProvedRelay {
  status: 'relayed' | 'late' | 'unconfirmed' | 'not-relayed' | 'pending' | 'not-required';
  proof: Proof;
  reason?: string;
}

export function provedAlerts(entries: Entry[], now: number): ProvedAlert[] {
  return new AlertRecords(entries).all.flatMap((record) => {
    const proofs = proofsOf(record, now);
    const first = receiptsOf(record).at(0);
    if (!first || proofs.length === 0) return [];
    const { alert, header, time, input } = first;
    return { alert, event: parseHeader(header).event, header, time, input, proofs };
  });
}

export function proofsFor(proved: ProvedAlert[], header: string): Proof[] {
  return proved.find((alert) => alertKey(alert.header) === alertKey(header))?.proofs ?? [];
}

export function doubtIfUnheard(transmission: LoggedTransmission, proved: ProvedAlert[]): LoggedTransmission {
  return { ...transmission, chainFault: transmission.chainFault ?? doubtOf(proofsFor(proved, transmission.header)) };
}

/** From the worst to the best. */
const RELAY_BY_PROOF: [Proof['status'], ProvedRelay['status']][] = [
  ['not-heard', 'not-relayed'],
  ['pending', 'pending'],
  ['late', 'late'],
  ['withdrawn', 'not-required'],
  ['heard', 'relayed'],
];

/** Another unit's relay goes by the monitors that heard it in our name, or else by the worst of them all. */
export function relayByProof(proofs: Proof[], id: string): ProvedRelay | undefined {
  const ours = proofs.filter(({ sender }) => sender !== undefined && isSenderOf(id, sender));
  const counted = ours.length > 0 ? ours : proofs;
  for (const [proved, status] of RELAY_BY_PROOF) {
    const proof = counted.find((one) => one.status === proved);
    if (!proof) continue;
    const absence = proved === 'not-heard' ? [`it was not heard on ${proof.input}`] : [];
    const reason = [...absence, ...proof.problems].join('; ');
    const isLeftOpen = status === 'relayed' && proof.problems.some((problem) => problem.startsWith(NO_EOM));
    return { status: isLeftOpen ? 'unconfirmed' : status, proof, reason: reason || undefined };
  }
  return undefined;
}
