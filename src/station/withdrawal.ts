// What a CAP Update or Cancel keeps off the air (ECIG 3.8). A header that has gone out runs to its EOM.
//  1. No copy of a canceled alert airs, from any source.
//  2. The CAP message that an Update names is taken off the queue.
//  3. Its other copies are kept off the air only while the correction will air, or has. Otherwise the warning is
//     still in force, and they bring it.
import { type Alert, type AlertCopy, isRefused } from './alert.js';
import type { CapEntry } from './entries.js';
import type { StationState } from './state.js';

/** Those that name this very message. Anybody can write an unsigned one, so that has power only over its own kind. */
export function naming(state: StationState, { reference = '', doubt, input }: AlertCopy): CapEntry | undefined {
  const hasPower = (one: CapEntry): boolean => one.vouched || (doubt !== undefined && one.input === input);
  return state.withdrawals.get(reference)?.entries.find(hasPower);
}

/**
 * The vouched ones that name any CAP copy of the alert, or an Update of it, however far on. Only a vouched copy leads to
 * them, or a forgery that borrowed a reference could lead a real Cancel to any header.
 */
function following(state: StationState, { copies }: Alert): CapEntry[] {
  if (state.withdrawals.size === 0 || copies[0]?.source === 'own') return [];
  const vouched = copies.filter(({ doubt, stage }) => !doubt && stage !== 'ignored');
  const references = new Set(vouched.map(({ reference }) => reference));
  const found: CapEntry[] = [];
  for (const reference of references) {
    const withdrawals = state.withdrawals.get(reference ?? '')?.entries.filter((one) => one.vouched) ?? [];
    found.push(...withdrawals);
    for (const withdrawal of withdrawals) references.add(withdrawal.reference);
  }
  return found;
}

/** Or has aired, or was refused by a person. */
function willAir({ alert }: AlertCopy): boolean {
  const isOnItsWay = alert.waiting.some(({ stage, airsAt }) => stage === 'queued' || airsAt !== undefined);
  return isOnItsWay || alert.copies.some(isRefused) || alert.transmissions.length > 0;
}

/** What forbids the alert itself, whichever copy brings it. An Update that reuses the header is just another copy. */
export function withdrawalOfAlert(state: StationState, alert: Alert, takesOver = willAir): CapEntry | undefined {
  const all = following(state, alert);
  function supersedes(update: CapEntry): boolean {
    const correction = update.result === 'accepted' ? state.copies.get(update.alert) : undefined;
    return correction !== undefined && correction.alert !== alert && takesOver(correction);
  }
  return all.find(({ cancels }) => cancels) ?? all.find(supersedes);
}

/** What forbids this copy to air, if anything does. */
export function withdrawalOf(state: StationState, copy: AlertCopy): CapEntry | undefined {
  return withdrawalOfAlert(state, copy.alert) ?? naming(state, copy);
}

export function reasonOf({ cancels, input }: CapEntry): string {
  return `withdrawn by a CAP ${cancels ? 'Cancel' : 'Update'} from ${input}`;
}
