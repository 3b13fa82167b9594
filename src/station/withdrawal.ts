// What a CAP Update or Cancel keeps off the air (ECIG 3.8). A header that has gone out runs to its EOM.
//  1. No copy of a cancelled alert airs, from any source.
//  2. The CAP message that an Update names is taken off the queue.
//  3. Its other copies are kept off the air only while the correction will air, or has. Otherwise the warning is
//     still in force, and they bring it.
import { type StationAlert, sameAlert } from './alert.js';
import type { Withdrawal } from './cap-history.js';
import type { StationState } from './state.js';

function willAir(station: StationState, correction: StationAlert): boolean {
  const isOnItsWay = (alert: StationAlert): boolean => alert.state !== 'held' || alert.airsAt !== undefined;
  const isWaiting = station.alerts.some((alert) => sameAlert(alert, correction) && isOnItsWay(alert));
  return isWaiting || station.duplicates.isSettled(correction);
}

/** What forbids the alert itself, whichever copy brings it. */
export function withdrawalOfAlert(station: StationState, alert: StationAlert): Withdrawal | undefined {
  const following = alert.source === 'own' ? [] : station.capHistory.following(alert);
  // An Update may reuse the header, and is then just another copy.
  const supersedes = ({ correction }: Withdrawal): boolean =>
    correction !== undefined && !sameAlert(correction, alert) && willAir(station, correction);
  return following.find(({ by }) => by === 'Cancel') ?? following.find(supersedes);
}

/** What forbids this copy to air, if anything does. */
export function withdrawalOf(station: StationState, alert: StationAlert): Withdrawal | undefined {
  return withdrawalOfAlert(station, alert) ?? station.capHistory.naming(alert).at(0);
}

export function reasonOf({ by, input }: Withdrawal): string {
  return `withdrawn by a CAP ${by} from ${input}`;
}
