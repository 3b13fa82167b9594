// What a CAP Update or Cancel keeps off the air (ECIG 3.8). A header that has gone out runs to its EOM.
//  1. No copy of a canceled alert airs, from any source.
//  2. The CAP message that an Update names is taken off the queue, unless the Update is the Weather Service's.
//  3. Its other copies are kept off the air only while the correction will air, or has. Otherwise the warning is
//     still in force, and they bring it.
//  4. One that holds only for some places counts once all of ours have been withdrawn.
//  5. A Weather Service message is news only if it brings an event, an end or a threat that some place of ours has
//     not had.
import { covers, NATIONWIDE, overlaps } from '../same/places.js';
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

function weatherCopies({ copies }: StationState): [AlertCopy, CapEntry][] {
  const found: [AlertCopy, CapEntry][] = [];
  for (const copy of copies.values()) {
    const message = messageOf(copy);
    if (message?.weather && copy.stage !== 'ignored') found.push([copy, message]);
  }
  return found;
}

/** A county has several forecast zones, so one product may both end an event there and keep it in force. */
function placesOf(state: StationState, withdrawal: CapEntry): string[] {
  const { places = [NATIONWIDE], ends } = withdrawal;
  if (!ends) return places;
  const keepsInForce = (other: CapEntry): boolean =>
    sentOf(other) >= sentOf(withdrawal) && (other.weather ?? []).some(({ id }) => ends.includes(id));
  const keeping = weatherCopies(state).filter(([, other]) => other.vouched && keepsInForce(other));
  const kept = keeping.flatMap(([{ fields }]) => fields.locations);
  return places.filter((place) => !kept.some((code) => overlaps(code, place)));
}

/** Those that name a message, or end one of its events. A county may be added to an event again, after that. */
function against({ withdrawals }: StationState, message: CapEntry): CapEntry[] {
  const of = (name = ''): CapEntry[] => withdrawals.get(name)?.entries ?? [];
  const endings = (message.weather ?? []).flatMap(({ id }) => of(id));
  return [...of(message.reference), ...endings.filter((ending) => sentOf(ending) >= sentOf(message))];
}

/** We do not know the county of a forecast zone. One that is left may be ours, unless another county is left too. */
function leavesZone({ alert, fields }: AlertCopy, withdrawals: CapEntry[], places: string[]): boolean {
  if (withdrawals.some(({ cancels, zones }) => !cancels || !zones)) return false;
  const ended = new Set(withdrawals.flatMap(({ zones }) => zones));
  const warned = alert.copies.flatMap((copy) => messageOf(copy)?.zones ?? []);
  const leavesCounty = fields.locations.some((code) => !places.some((place) => covers(place, code)));
  if (warned.length === 0) return withdrawals.every((withdrawal) => !withdrawal.places);
  return !leavesCounty && warned.some((zone) => !ended.has(zone));
}

/** The one that withdraws the last of our places. Cancels count first. */
function decisive({ state, plant }: Situation, copy: AlertCopy, all: CapEntry[]): CapEntry | undefined {
  const counted: CapEntry[] = [];
  const places: string[] = [];
  for (const withdrawal of [...all.filter(({ cancels }) => cancels), ...all.filter(({ cancels }) => !cancels)]) {
    counted.push(withdrawal);
    places.push(...placesOf(state, withdrawal));
    const coversOurs = coversOurPart(plant.settings, places, copy.fields, copy.input);
    if (coversOurs && !leavesZone(copy, counted, places)) return withdrawal;
  }
  return undefined;
}

/** What withdraws this very message. Anybody can write an unsigned one, so that has power only over its own kind. */
export function withdrawalOfMessage(at: Situation, copy: AlertCopy): CapEntry | undefined {
  const hasPower = (one: CapEntry): boolean => one.vouched || (copy.doubt !== undefined && one.input === copy.input);
  const message = messageOf(copy);
  const all = message ? against(at.state, message).filter(hasPower) : [];
  return decisive(
    at,
    copy,
    all.filter(({ cancels, weather }) => cancels ?? !weather),
  );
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
  return withdrawalOfAlert(at, copy) ?? withdrawalOfMessage(at, copy);
}

/** Its alert has reached listeners or a person, or is on its way to them and is not to be replaced by `later`. */
function isTold(at: Situation, copy: AlertCopy, later: CapEntry): boolean {
  const { transmissions, waiting, awaited, copies } = copy.alert;
  const ending = transmissions.at(-1)?.end;
  if (transmissions.length > 0) return ending?.cause !== 'fault' && ending?.cause !== 'ean';
  if (copies.some(isRefused) || copy.decision?.cause === 'continued') return true;
  const isReplaced = waiting.length > 0 && later.updates?.includes(copy.reference ?? '');
  return waiting.length + awaited.length > 0 && !isReplaced && !withdrawalOf(at, copy);
}

function says(other: CapEntry, message: CapEntry, event: WeatherEvent): boolean {
  const said = other.weather?.find(({ id }) => id === event.id);
  if (!said || sentOf(other) > sentOf(message)) return said !== undefined;
  return said.until === event.until && !event.isExtended && (said.isEmergency ?? !event.isEmergency);
}

/** Rule 5. The reason why a copy is no news, if it is none. */
export function whyContinued(at: Situation, copy: AlertCopy): string | undefined {
  const message = messageOf(copy);
  if (!message?.weather || copy.ruling.action === 'log') return undefined;
  const isAsSure = (other: AlertCopy): boolean => !other.doubt || copy.doubt !== undefined || other.stage === 'aired';
  const others = weatherCopies(at.state).filter(([other]) => other.alert !== copy.alert && isAsSure(other));
  const isOld = (event: WeatherEvent): boolean => {
    const told = others.filter(([other, entry]) => says(entry, message, event) && isTold(at, other, message));
    const places = told.flatMap(([{ fields }]) => fields.locations);
    return coversOurPart(at.plant.settings, places, copy.fields, copy.input);
  };
  const ids = message.weather.map(({ id }) => id).join(' and ');
  return message.weather.every(isOld) ? `we have already had ${ids}, and this message adds nothing for us` : undefined;
}

export function reasonOf({ cancels, input }: CapEntry): string {
  return `withdrawn by a CAP ${cancels ? 'Cancel' : 'Update'} from ${input}`;
}
