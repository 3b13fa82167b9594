// A CAP Update or Cancel takes what it names off the queue, with its off-air twin. A header that has gone out runs to its EOM.
import type { Alert } from './alert.js';
import { sameAlert } from './duplicates.js';
import type { CapEntry } from './entries.js';
import type { StationState } from './state.js';
import { cutOnAir } from './on-air.js';

function takeOff(station: StationState, alerts: Alert[], cancelled: boolean, reason: string, now: number): void {
  for (const alert of alerts) {
    if (alert.state === 'air') cutOnAir(station, { outcome: 'aborted', reason, then: 'nothing' });
    if (alert.verdict.mandatory && cancelled) station.miss(alert, reason, now);
    else station.setAside(alert, reason, now);
  }
}

function unsent({ alerts, onAir }: StationState): Alert[] {
  return alerts.filter((alert) => alert !== onAir?.alert || onAir.phase !== 'open');
}

export function withdraw(station: StationState, entry: CapEntry, now: number): void {
  const references = entry.cancels ?? entry.updates;
  if (!references) return;
  const by = entry.cancels ? 'Cancel' : 'Update';
  // Anybody can write an unsigned Cancel, so it has power only over its own kind.
  const named = station.alerts.filter(
    (alert) =>
      references.includes(alert.reference ?? '') && (entry.vouched || (alert.doubt && alert.input === entry.input)),
  );
  // Nor can a forged alert that borrows a real one's reference lead its Cancel to other alerts.
  const copies = unsent(station).filter((alert) =>
    named.some((other) => other === alert || (!other.doubt && sameAlert(other, alert))),
  );
  if (entry.vouched) station.duplicates.withdraw(references, by, now);
  for (const alert of entry.vouched ? copies : []) {
    if (by === 'Cancel') station.duplicates.note(alert, 'refused', now);
    else station.duplicates.forget(alert);
  }
  takeOff(station, copies, by === 'Cancel', `withdrawn by a CAP ${by} from ${entry.input}`, now);
}

/** For an alert that arrives after its own Cancel or Update, and so shows only now which header that was about. */
export function refuseWithdrawn(station: StationState, alert: Alert, now: number): void {
  const by = station.duplicates.withdrawnBy(alert);
  station.setAside(alert, `a CAP ${by} has already withdrawn it`, now);
  if (by !== 'Cancel' || alert.doubt) return;
  station.duplicates.note(alert, 'refused', now);
  takeOff(
    station,
    unsent(station).filter((other) => sameAlert(other, alert)),
    true,
    `withdrawn by a CAP Cancel from ${alert.input}`,
    now,
  );
}
