// The first decision on each copy. In order, and the first that applies settles it:
//  1. An unverified header never airs.
//  2. Nor does one outside its validity window, an EAN included (§11.33(a)(10)).
//  3. Nor does one that CAP has withdrawn or only repeats, or a duplicate. A copy that is still waiting gives way to a better one.
//  4. The rules say whether it is wanted.
//  5. A doubtful header waits for a person, and so may a copy of an alert that was cut short.
//  6. A wanted one airs now, or after its countdown, sign-on, or the poll for a CAP copy.
import { type ParsedHeader, parseHeader } from '../same/header.js';
import { placeName } from '../same/places.js';
import { formatDuration, headerWindow, MINUTE_MS } from '../same/time.js';
import { cleared, raised } from './alarms.js';
import {
  airsByItself,
  type AlertCopy,
  isEan,
  isInHand,
  isInNameOf,
  isReception,
  nameOf,
  theAlert,
  waitingCopy,
} from './alert.js';
import { expectationOfOthers, whoOwes } from './awaiting.js';
import { standbysOf, unfinished, whySettled } from './copies.js';
import { countdownEnd, pollTime, signOnFor } from './countdown.js';
import type { CapEntry, DecisionEntry, EntryBody, HeaderEntry } from './entries.js';
import { alertOf, EARLY_MS, isUntimelyOnAir, receiptsDated } from './matching.js';
import { heldOffUntil } from './hold-off.js';
import type { RuleAction } from './settings.js';
import { countDown, decision, isUnattended, miss, offer, setAside, type Situation } from './situation.js';
import { reasonOf, whyContinued, withdrawalOf, withdrawalOfAlert } from './withdrawal.js';

/** A false alert takes over every station downstream, so no setting lowers this. */
const MIN_RELAY_CONFIDENCE = 0.99;
const BY_URGENCY: RuleAction[] = ['log', 'manual', 'timed', 'auto'];
const WRONG_CLOCK = 'A clock or time zone is wrong';
const TIMELY_AGAIN = 'a timely header has arrived since';

function whyUntimely(issued: number, received: number): string {
  // A header carries no seconds, and whole hours point to a time zone.
  const offset = formatDuration(MINUTE_MS * Math.abs(Math.floor((received - issued) / MINUTE_MS)));
  return received < issued
    ? `it is dated ${offset} ahead of our clock, and only 15 minutes are allowed`
    : `it is dated ${offset} behind our clock, and has expired`;
}

function refuseUntimely(copy: AlertCopy): EntryBody[] {
  const { received, opens } = copy;
  const reason = whyUntimely(opens + EARLY_MS, received);
  const cause = received < opens ? WRONG_CLOCK : `${WRONG_CLOCK}, or it is an old recording`;
  const fault = `${nameOf(copy)} (alert ${copy.id}) was refused: ${reason}. ${cause}`;
  const alarms = !copy.doubt || copy.ruling.mandatory ? [raised('untimely', copy.input, fault)] : [];
  return [decision(copy, 'log', 'untimely', reason), ...alarms];
}

/** A relay keeps the date that it was given, so it says nothing of that station's clock. A weekly test is no relay. */
function causeOnAir(fields: ParsedHeader, isExpired: boolean, source?: AlertCopy): string {
  if (source?.input) return `It came with that date from ${source.input}`;
  if (fields.event === 'RWT') return `${WRONG_CLOCK}, at that station or on this box`;
  return `${WRONG_CLOCK} where it began or on this box, or a relay altered its date${isExpired ? ' or came too late' : ''}`;
}

/** A header on an air monitor brings no copy. But the stations that monitor that one refuse it if its date is wrong. */
export function checkDateOnAir({ state, plant, now }: Situation, entry: HeaderEntry): EntryBody[] {
  const { header, input, alert: id, validation, confidence = 0 } = entry;
  const fields = parseHeader(header);
  const { issued } = headerWindow(fields, now) ?? {};
  const isSure = validation === 'valid' || (validation === 'recovered' && confidence >= MIN_RELAY_CONFIDENCE);
  if (issued === undefined || !isSure || !isInNameOf(plant.settings.id, entry, fields)) return [];
  const alert = alertOf(state.byKey, header, 'air-monitor');
  if (!isUntimelyOnAir(fields, now, alert)) return cleared(state.alarms, 'untimely', input, TIMELY_AGAIN);
  const fault = `${fields.event} that ${fields.sender} aired (alert ${id}, on ${input}) would be refused by other stations`;
  const cause = causeOnAir(fields, issued < now, receiptsDated(fields, alert).at(0));
  return [raised('untimely', input, `${fault}: ${whyUntimely(issued, now)}. ${cause}`)];
}

function omissions({ plant }: Situation, { id, input, arrival }: AlertCopy): EntryBody[] {
  if (arrival.type !== 'cap' || !arrival.omitted) return [];
  const places = arrival.omitted.map((code) => placeName(code, plant.settings.partNames)).join('; ');
  const cause = "a header holds only 31 places, all from the alert's first area";
  return [raised('area-omitted', id, `an alert from ${input} covers ${places}, which its header leaves out: ${cause}`)];
}

/** With its event or a place unreadable, no rule can say that it is not for us. */
function isUnreadable({ fields: { event, locations } }: AlertCopy): boolean {
  const hasEvent = /^[A-Z]{3}$/.test(event);
  const hasPlaces = locations.length > 0 && locations.every((code) => /^\d{6}$/.test(code));
  return event !== 'RWT' && !(hasEvent && hasPlaces);
}

function isTrusted({ plant }: Situation, { doubt, arrival, fields }: AlertCopy): boolean {
  const isSurelyRecovered = arrival.type === 'header' && (arrival.confidence ?? 0) >= MIN_RELAY_CONFIDENCE;
  return !doubt || (plant.settings.relayRecovered && isSurelyRecovered && !fields.damaged);
}

/** It has been given the air, or a person has chosen it. */
export function isCommitted({ plant }: Situation, copy: AlertCopy): boolean {
  return copy.source === 'own' || copy.decision?.who !== undefined || plant.turn()?.copy === copy.id;
}

function isBetterCopy(at: Situation, copy: AlertCopy, waiting: AlertCopy): boolean {
  const urgency = ({ ruling }: AlertCopy): number => BY_URGENCY.indexOf(ruling.action);
  const isWanted = !copy.doubt && copy.ruling.action !== 'log';
  const needsNoPerson = waiting.decision?.cause === 'cut-short' && waiting.stage === 'held' && isUnattended(at);
  const isBetter =
    waiting.doubt !== undefined || urgency(copy) > urgency(waiting) || (needsNoPerson && airsByItself(copy));
  return isWanted && isBetter && !isCommitted(at, waiting);
}

function whyDuplicate(at: Situation, copy: AlertCopy): string | undefined {
  const waiting = waitingCopy(copy.alert);
  const isBlocked = waiting && !isBetterCopy(at, copy, waiting);
  return whySettled(at, copy) ?? (isBlocked ? `duplicate of ${theAlert(waiting)}` : undefined);
}

/** Nothing while it is still to be decided whether an Update will air. */
export function withdraw(at: Situation, copy: AlertCopy, withdrawal: CapEntry): DecisionEntry[] {
  const { alert } = copy;
  const reason = reasonOf(withdrawal);
  const update = at.state.copies.get(withdrawal.alert);
  if (update?.stage === 'new' && update.alert !== alert) return [];
  const isWanted = (one: AlertCopy): boolean => one.ruling.action !== 'log' && isInHand(one);
  const hasOtherCopy =
    alert.copies.some((other) => other !== copy && isWanted(other)) || standbysOf(at, alert).length > 0;
  const isLost = at.plant.installation.hasOutput && isWanted(copy) && !copy.doubt && !whySettled(at, copy);
  if (withdrawal.cancels) {
    return [isLost ? setAside(at, copy, 'canceled', reason) : decision(copy, 'log', 'canceled', reason)];
  }
  if (!isLost || hasOtherCopy || withdrawalOfAlert(at, copy)) return [decision(copy, 'log', 'updated', reason)];
  return [miss(at, copy, 'updated', `${reason}, which will not air by itself. A copy from the radio still would`)];
}

function schedule(at: Situation, copy: AlertCopy): DecisionEntry {
  const { now } = at;
  const { action, holdMs, holdUnattended, reason, signOnMs } = copy.ruling;
  if (signOnMs) return countDown(copy, signOnFor(copy), `${reason}; it waits for sign-on`);
  const pollAt = pollTime(at, copy);
  const counts = action === 'timed' && (holdUnattended || !isUnattended(at));
  const end = counts ? countdownEnd(at, copy, copy.received + holdMs) : now;
  if (end > now) {
    return countDown(copy, Math.max(end, pollAt ?? 0), `${reason}; it is held for ${formatDuration(end - now)}`);
  }
  if (heldOffUntil(at, copy)) return countDown(copy, pollAt ?? now, `${reason}; it waits for the hold-off to end`);
  const haste = counts ? 'no time is left to wait' : 'the station is unattended';
  const why = action === 'timed' ? `${reason}, but ${haste}` : reason;
  if (pollAt) return countDown(copy, pollAt, `${why}; first the box checks the feeds for the same alert`);
  return decision(copy, 'relay', 'rule', why);
}

export function airsAgainByItself(at: Situation, copy: AlertCopy): boolean {
  return isEan(copy) || isUnattended(at);
}

/** Rules 4 to 6, which are also for a standby that is called on. */
export function judge(at: Situation, copy: AlertCopy): DecisionEntry {
  const { alert, ruling, doubt = '' } = copy;
  const trusted = isTrusted(at, copy);
  // A late copy of an EAT must not end the next EAN.
  const endsEan = copy.fields.event === 'EAT' && !alert.copies.some((other) => other.decision?.cause === 'ends-ean');
  if (ruling.action === 'log' && !isUnreadable(copy)) {
    return decision(copy, 'log', endsEan && trusted ? 'ends-ean' : 'rule', ruling.reason);
  }
  const expected = trusted ? expectationOfOthers(at, copy) : undefined;
  if (!at.plant.installation.hasOutput) {
    if (!expected) return setAside(at, copy, 'no-output', `${ruling.reason}, but no output is configured`);
    return { ...decision(copy, 'log', 'no-output', `${ruling.reason}; it should be ${whoOwes(expected)}`), expected };
  }
  if (!trusted) return offer(at, copy, 'doubt', doubt);
  if (ruling.action === 'manual') return offer(at, copy, 'rule', ruling.reason);
  const needsPerson = unfinished(alert) === 'cut-short' && !airsAgainByItself(at, copy);
  if (needsPerson) return offer(at, copy, 'cut-short', 'an earlier copy aired, and was cut short');
  return { ...schedule(at, copy), expected };
}

export function admit(at: Situation, copy: AlertCopy): EntryBody[] {
  const { alert, arrival, doubt, input } = copy;
  if (!isReception(arrival)) {
    const isKnown = alert.copies.some((other) => other !== copy && (isInHand(other) || isReception(other.arrival)));
    return [isKnown ? decision(copy, 'log', 'doubt', `${doubt}`) : setAside(at, copy, 'doubt', `${doubt}`)];
  }
  if (!copy.cameInTime) return refuseUntimely(copy);
  const withdrawal = withdrawalOf(at, copy);
  const duplicate = whyDuplicate(at, copy);
  const mended = doubt ? [] : cleared(at.state.alarms, 'untimely', input, TIMELY_AGAIN);
  if (withdrawal) return [...mended, ...withdraw(at, copy, withdrawal)];
  const continued = duplicate ? undefined : whyContinued(at, copy);
  if (continued) return [...mended, decision(copy, 'log', 'continued', continued)];
  return [
    ...mended,
    duplicate ? decision(copy, 'log', 'duplicate', duplicate) : judge(at, copy),
    ...omissions(at, copy),
  ];
}
