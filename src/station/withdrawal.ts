// A CAP Update or Cancel takes what it names off the queue, with its off-air twin. A header that has gone out runs to its EOM.
import type { Alert } from './alert.js';
import { sameAlert } from './duplicates.js';
import type { CapEntry } from './entries.js';
import type { Lineup } from './state.js';
import { cutTurn } from './on-air.js';

function takeOff(lineup: Lineup, alerts: Alert[], cancelled: boolean, reason: string, now: number): void {
  for (const alert of alerts) {
    if (alert.state === 'air') cutTurn(lineup, { outcome: 'aborted', reason, then: 'nothing' });
    if (alert.verdict.mandatory && cancelled) lineup.miss(alert, reason, now);
    else lineup.setAside(alert, reason, now);
  }
}

function unsent({ alerts, turn }: Lineup): Alert[] {
  return alerts.filter((alert) => alert !== turn?.alert || turn.phase !== 'open');
}

export function withdraw(lineup: Lineup, entry: CapEntry, now: number): void {
  const references = entry.cancels ?? entry.updates;
  if (!references) return;
  const by = entry.cancels ? 'Cancel' : 'Update';
  // Anybody can write an unsigned Cancel, so it has power only over its own kind.
  const named = lineup.alerts.filter(
    (alert) =>
      references.includes(alert.reference ?? '') && (entry.vouched || (alert.doubt && alert.input === entry.input)),
  );
  // Nor can a forged alert that borrows a real one's reference lead its Cancel to other alerts.
  const copies = unsent(lineup).filter((alert) =>
    named.some((other) => other === alert || (!other.doubt && sameAlert(other, alert))),
  );
  if (entry.vouched) lineup.duplicates.withdraw(references, by, now);
  for (const alert of entry.vouched ? copies : []) {
    if (by === 'Cancel') lineup.duplicates.note(alert, 'refused', now);
    else lineup.duplicates.forget(alert);
  }
  takeOff(lineup, copies, by === 'Cancel', `withdrawn by a CAP ${by} from ${entry.input}`, now);
}

/** For an alert that arrives after its own Cancel or Update, and so shows only now which header that was about. */
export function refuseWithdrawn(lineup: Lineup, alert: Alert, now: number): void {
  const by = lineup.duplicates.withdrawnBy(alert);
  lineup.setAside(alert, `a CAP ${by} has already withdrawn it`, now);
  if (by !== 'Cancel' || alert.doubt) return;
  lineup.duplicates.note(alert, 'refused', now);
  takeOff(
    lineup,
    unsent(lineup).filter((other) => sameAlert(other, alert)),
    true,
    `withdrawn by a CAP Cancel from ${alert.input}`,
    now,
  );
}
