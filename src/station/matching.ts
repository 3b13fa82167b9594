// Which alert an entry belongs to. The journal gives each copy an id of its own, so a new one is matched by its header:
//  1. Headers that differ only in their sender are one alert (§11.33(a)(10)).
//  2. A CAP copy may also differ in the order of its places, and a little in its valid period (§11.55(c)(2)(iii)).
//  3. A header on an air monitor, or from a certified unit, may differ in any period, since a relay may have altered it.
//  4. Each order of our own begins an alert.
import { alertKey, headerIdentity, type ParsedHeader, parseHeader } from '../same/header.js';
import { headerWindow, HOUR_MS, MINUTE_MS, periodMs, type ValidityWindow } from '../same/time.js';
import type { Alert, AlertCopy } from './alert.js';
import type { Entry } from './entries.js';
import type { RuleResult } from './settings.js';

/** How far ahead of our clock an issue time may be (§11.33(a)(10)). */
export const EARLY_MS = 15 * MINUTE_MS;
/** How long a header with no usable time is offered to the operator. */
const TIMELESS_MS = HOUR_MS;
/** One step of rounding. */
const CAP_PERIOD_MS = 30 * MINUTE_MS;

export type Arrival = Entry & { alert: string; header: string; input?: string; ruling?: RuleResult };
type Source = AlertCopy['source'] | 'air-monitor';

/** The id of the copy that an entry may be about. An alarm's subject may also be an input. */
export function copyIdOf(entry: Entry): string | undefined {
  if (entry.type === 'alarm') return entry.subject;
  return 'alert' in entry ? entry.alert : undefined;
}

/** Whether an entry would bring a copy, were its id new. */
export function mayBringCopy(entry: Entry): entry is Arrival {
  return entry.type !== 'confirmation' && 'header' in entry && entry.header !== undefined;
}

export function sourceOf(entry: Arrival): Source {
  if (entry.type === 'header' && entry.airMonitor) return 'air-monitor';
  if (entry.type === 'cap' || entry.type === 'unit') return entry.type;
  return entry.input === undefined ? 'own' : 'same';
}

function isNearCopy(fields: ParsedHeader, source: Source, other: AlertCopy): boolean {
  if (source === 'air-monitor' || source === 'unit') return true;
  const apartMs = Math.abs((periodMs(fields.duration) ?? NaN) - (periodMs(other.fields.duration) ?? NaN));
  return (source === 'cap') !== (other.source === 'cap') && apartMs <= CAP_PERIOD_MS;
}

/** The latest alert that a header is a copy of. `byKey` has the alerts by `alertKey`. */
export function alertOf(byKey: Map<string, Alert[]>, header: string, source: Source): Alert | undefined {
  const alike = byKey.get(alertKey(header)) ?? [];
  const fields = parseHeader(header);
  const isExactCopy = (other: AlertCopy): boolean => headerIdentity(other.fields) === headerIdentity(fields);
  const isNear = ({ copies }: Alert): boolean => {
    const received = copies.filter((other) => other.source !== 'unit');
    return received.length === 0 || received.some((other) => isNearCopy(fields, source, other));
  };
  return alike.findLast(({ copies }) => copies.some(isExactCopy)) ?? alike.findLast(isNear);
}

function doubtAbout(entry: Arrival, { damaged, problems }: ParsedHeader): string | undefined {
  if (entry.type === 'cap' && !entry.vouched) {
    return `the CAP message is ${entry.signature === 'unsigned' ? 'unsigned' : 'not signed under a trusted root'}`;
  }
  if (entry.type !== 'header') return undefined;
  if (entry.validation === 'unverified') return 'no two bursts matched, and the header is unverified';
  if (damaged) return `the header is damaged (${problems[0]})`;
  if (entry.validation === 'recovered') return 'no two bursts matched, so the header was rebuilt from damaged bursts';
  return undefined;
}

export function newCopy(alert: Alert, arrival: Arrival, source: AlertCopy['source'], ruling: RuleResult): AlertCopy {
  const { alert: id, input, header } = arrival;
  const received = Date.parse(arrival.time);
  const fields = parseHeader(header);
  const window = headerWindow(fields, received);
  const cap = arrival.type === 'cap' ? arrival : undefined;
  const opens = window ? window.issued - EARLY_MS : received;
  // The header's period is rounded up, so a CAP message itself can expire first.
  const expires = Math.min(
    window?.expires ?? received + TIMELESS_MS,
    cap?.expires ? Date.parse(cap.expires) : Infinity,
  );
  const isIgnored = cap ? cap.result !== 'accepted' || cap.cancels !== undefined : source === 'unit';
  return {
    id,
    alert,
    source,
    input,
    arrival,
    header,
    fields,
    ruling,
    doubt: doubtAbout(arrival, fields),
    reference: cap?.reference,
    received,
    opens,
    expires,
    cameInTime: opens <= received && received < expires,
    stage: isIgnored ? 'ignored' : 'new',
  };
}

export function isValidAt({ issued, expires }: ValidityWindow, time: number): boolean {
  return issued - EARLY_MS <= time && time < expires;
}

/** A header on an air monitor, with a date that a receiver would refuse. The relay of a timely one is at worst late. */
export function isUntimelyOnAir(fields: ParsedHeader, heardAt: number, alert?: Alert): boolean {
  const window = headerWindow(fields, heardAt);
  const wasTimely = receiptsDated(fields, alert).some(({ cameInTime }) => cameInTime);
  return window !== undefined && !wasTimely && !isValidAt(window, heardAt);
}

/** The copies that a header on air may have taken its date from. A unit's report only repeats what went to air. */
export function receiptsDated({ issued }: ParsedHeader, alert?: Alert): AlertCopy[] {
  return alert?.copies.filter(({ source, fields }) => source !== 'unit' && fields.issued === issued) ?? [];
}
