// One copy of an alert, from its arrival until it has aired or been set aside.
import { visualMessage } from '../same/describe.js';
import { alertKey, headerIdentity, parseHeader, type ParsedHeader } from '../same/header.js';
import { headerWindow, HOUR_MS, MINUTE_MS, periodMs } from '../same/time.js';
import type { Validation } from '../same/validation.js';
import { signOnAfter } from './daytime.js';
import type { CapEntry, HeaderEntry } from './entries.js';
import { verdictFor } from './rules.js';
import type { StationSettings, Verdict } from './settings.js';

/** How far ahead of our clock an issue time may be (§11.33(a)(10)). */
const EARLY_MS = 15 * MINUTE_MS;
/** How long a header with no usable time is offered to the operator. */
const TIMELESS_MS = HOUR_MS;
/** §11.55(c)(2)(iii) wants valid periods only roughly equal: one step of rounding. */
const TWIN_PERIOD_MS = 30 * MINUTE_MS;

export interface StationAlert {
  id: string;
  source: 'same' | 'cap' | 'own';
  input?: string;
  /** As it arrived. */
  header: string;
  fields: ParsedHeader;
  /** All but the sender; and the same without what a CAP twin may have otherwise. */
  identity: string;
  twinKey: string;
  text: string;
  validation: Validation;
  /** Of a `recovered` header. */
  confidence?: number;
  /** Why it cannot be taken on trust. Only copies without a doubt make later ones duplicates. */
  doubt?: string;
  verdict: Verdict;
  received: number;
  /** The validity window. */
  opens: number;
  expires: number;
  /** Later than `received` only for a night RMT at a daytime station. */
  signOn: number;
  /** A CAP message's `sender,identifier,sent`. */
  reference?: string;

  state: 'held' | 'queued' | 'air';
  reason: string;
  /** When a held alert's countdown ends. Without one it waits for a person. */
  airsAt?: number;
  /** The person who sent it. */
  who?: string;
  /** The look for a CAP twin (§11.55(c)(2)), while that is outstanding. */
  poll?: { at: number; asked: boolean };
  /** `lacking`: a CAP alert whose own audio could not be had. */
  audio: 'wanted' | 'fetching' | 'ready' | 'lacking';
  /** Known once the whole message is in. */
  voiceMs?: number;
  /** Also known then: whether its message was lost, in whole or in part. */
  hasFailed?: boolean;
  /** It lacks the start of the message, but has its end, and that has not aired. */
  holdsTheRest?: boolean;
  /** Heard on an input from a station other than ours. Our own relay, heard back, must never feed the air. */
  isOthersBroadcast: boolean;
  /** It was judged a second time, in the place of a copy that will not air, and was set aside again. */
  wasRecalled?: boolean;
}

type AlertOrigin = Pick<StationAlert, 'id' | 'source' | 'header'> &
  Partial<Pick<StationAlert, 'input' | 'text' | 'validation' | 'confidence' | 'doubt' | 'reference' | 'audio'>>;

export function newAlert(settings: StationSettings, origin: AlertOrigin, now: number): StationAlert {
  const fields = parseHeader(origin.header);
  const window = headerWindow(fields, now);
  const waitsForDay = fields.event === 'RMT' && origin.source !== 'own';
  return {
    validation: 'valid',
    audio: 'ready',
    ...origin,
    text: origin.text ?? visualMessage(origin.header, { now, ...settings }),
    fields,
    identity: headerIdentity(fields),
    twinKey: alertKey(origin.header),
    verdict: verdictFor(settings, fields, origin.input ?? ''),
    received: now,
    opens: window ? window.issued - EARLY_MS : now,
    expires: window?.expires ?? now + TIMELESS_MS,
    signOn: waitsForDay ? signOnAfter(settings, now) : now,
    state: 'held',
    reason: '',
    isOthersBroadcast: origin.source === 'same' && fields.sender !== settings.id,
  };
}

const DOUBTS: Record<Validation, string | undefined> = {
  valid: undefined,
  recovered: 'no two bursts matched, and the header was recovered by combining them',
  unverified: 'no two bursts matched, and the header is unverified',
};

export function heardAlert(settings: StationSettings, entry: HeaderEntry, now: number): StationAlert {
  const { alert: id, input, header, validation, confidence } = entry;
  const alert = newAlert(settings, { id, source: 'same', input, header, validation, confidence }, now);
  const { damaged, problems } = alert.fields;
  return {
    ...alert,
    doubt: damaged && validation !== 'unverified' ? `the header is damaged (${problems[0]})` : DOUBTS[validation],
  };
}

export function capAlert(settings: StationSettings, entry: CapEntry, now: number): StationAlert | undefined {
  const { alert: id, input, header, text, reference } = entry;
  if (entry.result !== 'accepted' || entry.cancels || header === undefined) return undefined;
  const doubt = entry.vouched
    ? undefined
    : `the CAP message is ${entry.signature === 'unsigned' ? 'unsigned' : 'not signed under a trusted root'}`;
  const alert = newAlert(settings, { id, source: 'cap', input, header, text, reference, doubt, audio: 'wanted' }, now);
  // The header's period is rounded up, so the message itself can expire first.
  return { ...alert, expires: Math.min(alert.expires, entry.expires ? Date.parse(entry.expires) : Infinity) };
}

export function sameAlert(a: StationAlert, b: StationAlert): boolean {
  if ((a.source === 'cap') === (b.source === 'cap')) return a.identity === b.identity;
  const apartMs = (): number => Math.abs((periodMs(a.fields.duration) ?? NaN) - (periodMs(b.fields.duration) ?? NaN));
  return a.twinKey === b.twinKey && apartMs() <= TWIN_PERIOD_MS;
}

export function isTimely(alert: StationAlert, now: number): boolean {
  return alert.opens <= now && now < alert.expires;
}

export function isEan(alert: StationAlert): boolean {
  return alert.fields.event === 'EAN';
}

/** "the TOR from nwr" or "our own DMO", within a sentence. */
export function theAlert(alert: StationAlert): string {
  return alert.input ? `the ${nameOf(alert)}` : nameOf(alert);
}

/** "TOR from nwr", to begin a reason. */
export function nameOf(alert: StationAlert): string {
  return alert.input ? `${alert.fields.event} from ${alert.input}` : `our own ${alert.fields.event}`;
}
