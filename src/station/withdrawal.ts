// What a CAP Update or Cancel keeps off the air (ECIG 3.8). A header that has gone out runs to its EOM.
//  1. No copy of a canceled alert airs, from any source.
//  2. The CAP message that an Update names is taken off the queue.
//  3. Its other copies are kept off the air only while the correction will air, or has. Otherwise the warning is
//     still in force, and they bring it.
//  4. One that holds only for some places counts once all of ours have been withdrawn.
//  5. A Weather Service message is news only if it brings an event, an end or a threat that some place of ours has
//     not had.
import { NATIONWIDE } from '../same/places.js';
import type { WeatherEvent } from '../same/weather-event.js';
import { type Alert, type AlertCopy, isRefused } from './alert.js';
import type { CapEntry } from './entries.js';
import { coversOurPart } from './rules.js';
import type { Situation } from './situation.js';
import type { StationState } from './state.js';

const sentOf = ({ reference = '' }: CapEntry): string => reference.slice(reference.lastIndexOf(','));

function messageOf({ arrival }: AlertCopy): CapEntry | undefined {
  return arrival.type === 'cap' ? arrival : undefined;
}

/** Those that name a message, or end one of its events. A county may be added to an event again, after that. */
function against({ withdrawals }: StationState, message: CapEntry): CapEntry[] {
  const of = (name = ''): CapEntry[] => withdrawals.get(name)?.entries ?? [];
  const endings = (message.weather ?? []).flatMap(({ id }) => of(id));
  return [...of(message.reference), ...endings.filter((ending) => sentOf(ending) >= sentOf(message))];
}

/** The one that withdraws the last of our places. Cancels count first. */
function decisive({ plant }: Situation, { fields, input }: AlertCopy, all: CapEntry[]): CapEntry | undefined {
  const places: string[] = [];
  for (const withdrawal of [...all.filter(({ cancels }) => cancels), ...all.filter(({ cancels }) => !cancels)]) {
    places.push(...(withdrawal.places ?? [NATIONWIDE]));
    if (coversOurPart(plant.settings, places, fields, input)) return withdrawal;
  }
  return undefined;
}

/** What withdraws this very message. Anybody can write an unsigned one, so that has power only over its own kind. */
export function naming(at: Situation, copy: AlertCopy): CapEntry | undefined {
  const hasPower = (one: CapEntry): boolean => one.vouched || (copy.doubt !== undefined && one.input === copy.input);
  const message = messageOf(copy);
  return message && decisive(at, copy, against(at.state, message).filter(hasPower));
}

/**
 * The vouched ones that name any CAP copy of the alert, or an Update of it, however far on. Only a vouched copy leads to
 * them, or a forgery that borrowed a reference could lead a real Cancel to any header.
 */
function following(state: StationState, { copies }: Alert): CapEntry[] {
  if (state.withdrawals.size === 0 || copies[0]?.source === 'own') return [];
  const vouched = copies.filter(({ doubt, stage }) => !doubt && stage !== 'ignored');
  const messages = new Set(vouched.flatMap((copy) => messageOf(copy) ?? []));
  const found = new Set<CapEntry>();
  for (const message of messages) {
    for (const withdrawal of against(state, message).filter((one) => one.vouched)) {
      found.add(withdrawal);
      if (!withdrawal.cancels) messages.add(withdrawal);
    }
  }
  return [...found];
}

/** Or has aired, or was refused by a person. */
function willAir({ alert }: AlertCopy): boolean {
  const isOnItsWay = alert.waiting.some(({ stage, airsAt }) => stage === 'queued' || airsAt !== undefined);
  return isOnItsWay || alert.copies.some(isRefused) || alert.transmissions.length > 0;
}

/** What forbids a copy's alert, whichever copy brings it. An Update that reuses the header is just another copy. */
export function withdrawalOfAlert(at: Situation, copy: AlertCopy, takesOver = willAir): CapEntry | undefined {
  function supersedes(update: CapEntry): boolean {
    const correction = update.result === 'accepted' ? at.state.copies.get(update.alert) : undefined;
    return correction !== undefined && correction.alert !== copy.alert && takesOver(correction);
  }
  const binding = following(at.state, copy.alert).filter((one) => one.cancels ?? supersedes(one));
  return decisive(at, copy, binding);
}

/** What forbids this copy to air, if anything does. */
export function withdrawalOf(at: Situation, copy: AlertCopy): CapEntry | undefined {
  return withdrawalOfAlert(at, copy) ?? naming(at, copy);
}

/** Its alert has reached listeners or a person, or is on its way to them. */
function isTold(at: Situation, copy: AlertCopy): boolean {
  const { transmissions, waiting, awaited, copies } = copy.alert;
  const ending = transmissions.at(-1)?.end;
  const withdrawal = withdrawalOf(at, copy);
  if (withdrawal?.cancels) return false;
  if (transmissions.length > 0) return ending?.cause !== 'fault' && ending?.cause !== 'ean';
  if (copies.some(isRefused) || copy.decision?.cause === 'continued') return true;
  return waiting.length + awaited.length > 0 && !withdrawal;
}

/** Rule 5. The reason why a copy is no news, if it is none. */
export function whyContinued(at: Situation, copy: AlertCopy): string | undefined {
  const events = messageOf(copy)?.weather;
  if (!events || copy.ruling.action === 'log') return undefined;
  const mayStandFor = (other: AlertCopy): boolean =>
    other.alert !== copy.alert &&
    other.stage !== 'ignored' &&
    (!other.doubt || copy.doubt !== undefined || other.stage === 'aired');
  const others = [...at.state.copies.values()].filter(mayStandFor);
  function isOld({ id, until, isEmergency }: WeatherEvent): boolean {
    const isSame = (earlier: WeatherEvent): boolean =>
      earlier.id === id && earlier.until === until && (!isEmergency || earlier.isEmergency === true);
    const told = others.filter((other) => messageOf(other)?.weather?.some(isSame) && isTold(at, other));
    const places = told.flatMap(({ fields }) => fields.locations);
    return coversOurPart(at.plant.settings, places, copy.fields, copy.input);
  }
  return events.every(isOld)
    ? `we have already had ${events.map(({ id }) => id).join(' and ')}, which only continues`
    : undefined;
}

export function reasonOf({ cancels, input }: CapEntry): string {
  return `withdrawn by a CAP ${cancels ? 'Cancel' : 'Update'} from ${input}`;
}
