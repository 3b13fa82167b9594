// A CAP document to an EAS alert (§11.56, ECIG 3 and 6).
import type { X509Certificate } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { describeHeader } from '../same/describe.js';
import { messageOf } from '../same/errors.js';
import { formatHeader, MAX_LOCATIONS, type Header } from '../same/header.js';
import { STATES } from '../same/states.js';
import { printable } from '../same/text.js';
import { durationCode, MINUTE_MS, parseInstant, stampOf } from '../same/time.js';
import { eventClass } from '../same/codes.js';
import type { WeatherEvent } from '../same/weather-event.js';
import { DEFAULT_LANGUAGE } from '../same/language.js';
import { MAX_TEXT_LENGTH } from './alert-text.js';
import type { CapEvent } from './conversion.js';
import { blocksEas, chooseInfo, geocodes, named, sameWord } from './info.js';
import { inLanguages, type LanguageOptions, type Renditions } from './languages.js';
import { verifySignature } from './signature.js';
import { vtecOf } from './vtec.js';
import { apart } from '../work/apart.js';
import { atOnce, inSlices, type Steps, UNRANKED } from '../work/queue.js';
import { children, childText, decodeXml, isLight, MAX_DOCUMENT_BYTES, parseXml, quoted } from './xml.js';

export interface ConvertOptions extends LanguageOptions {
  /** The station's own ID, as `senderId` gives it. */
  sender: string;
  /** Absent: the alert and its certificates are judged as at the moment it was sent. */
  now?: number;
  timezone: string;
  language?: string;
  roots?: X509Certificate[];
  /** Convert an alert that lacks the IPAWS profile's code, as one from a state's own server may. */
  anyProfile?: boolean;
  partNames?: Record<string, string>;
}

/** Only `accepted` may air, and it always has `header`, `text` and `expires`. A Cancel is `ignored`. */
export interface CapAlert extends Omit<CapEvent, 'type'> {
  /** It is `untrusted` because its signature could not be checked, so it may have been altered. */
  isUnchecked?: boolean;
  /** Some of the sender's words did not fit in `text`. */
  isTextCut?: boolean;
  msgType?: (typeof MESSAGE_TYPES)[number];
  /** `sender,identifier,sent`, with the time in UTC so that equal messages have equal strings. */
  reference?: string;
  /**
   * What a public, actual Update or Cancel withdraws, in the same form. Empty for anything else, and for anything
   * rejected.
   */
  references: string[];
  /** It is a Cancel, or its VTEC does nothing but end events. */
  isCancel?: boolean;
  /** The events that its VTEC has in force, and the ids of those that it ends. */
  weather?: WeatherEvent[];
  ends?: string[];
  /** Where what it withdraws is withdrawn, if not everywhere. */
  places?: string[];
  /** The Weather Service's forecast zones, such as IDZ012. */
  zones?: string[];
  /** Places that an alert for EAS covers and its header does not. */
  omitted?: string[];
  /** Milliseconds since 1970. Rounding may put the header's own expiry later. */
  expires?: number;
  /** For the log alone: §11.56(a)(2) forbids obeying it. */
  mustCarry: boolean;
  /** Only on an accepted alert. */
  renditions?: Renditions;
}

const CAP_1_2 = 'urn:oasis:names:tc:emergency:cap:1.2';
const CAP_1_1 = 'urn:oasis:names:tc:emergency:cap:1.1';
const MESSAGE_TYPES = ['Alert', 'Update', 'Cancel', 'Ack', 'Error'] as const;
const STATUSES = ['Actual', 'Exercise', 'System', 'Test', 'Draft'] as const;
const SCOPES = ['Public', 'Restricted', 'Private'] as const;
const ORIGINATORS = ['EAS', 'CIV', 'WXR', 'PEP'] as const;
const NO_EAS_CODE = ['NWS', 'OTH'];
const MAX_NAME_LENGTH = 1000;
const MAX_REFERENCES_LENGTH = 100_000;
/** §11.33(a)(10). */
const MAX_EARLY_MS = 15 * MINUTE_MS;

function required(parent: Element, name: string): string {
  const text = childText(parent, name);
  if (!text) throw new Error(`<${name}> is missing`);
  if (text.length > MAX_NAME_LENGTH) throw new Error(`<${name}> is longer than ${MAX_NAME_LENGTH} characters`);
  return text;
}

function oneOf<T extends string>(name: string, text: string, allowed: readonly T[]): T {
  const found = allowed.find((word) => sameWord(word, text));
  if (!found) throw new Error(`${name} ${quoted(text)} is not one of ${allowed.join(', ')}`);
  return found;
}

/** A time with no offset could be hours out, so it is not read at all. */
function instant(text: string): number | undefined {
  try {
    return text.length < 40 && /:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/i.test(text) ? parseInstant(text) : undefined;
  } catch {
    return undefined;
  }
}

function time(parent: Element, name: string): number {
  const text = required(parent, name);
  const ms = instant(text);
  if (ms === undefined) {
    throw new Error(`<${name}> ${quoted(text)} is not a time with a zone offset, such as 2026-03-04T10:30:00-07:00`);
  }
  return ms;
}

const utc = (ms: number): string => `${new Date(ms).toISOString().slice(0, -5)}-00:00`;
const referenceTo = (sender: string, identifier: string, sent: number): string =>
  printable(`${sender},${identifier},${utc(sent)}`);

/** Triples are told apart by the time that ends each, since real senders' names hold spaces and commas. */
function referencesIn(text: string): string[] {
  const pieces = text.slice(0, MAX_REFERENCES_LENGTH).split(/,\s?(\d{4}-\d\d-\d\dT[\d:.Z+-]{8,30})/);
  return pieces.flatMap((piece, index) => {
    const sent = index % 2 === 0 ? instant(pieces[index + 1] ?? '') : undefined;
    const comma = piece.lastIndexOf(',');
    if (sent === undefined || comma < 0) return [];
    return [referenceTo(piece.slice(0, comma).trim(), piece.slice(comma + 1).trim(), sent)];
  });
}

/**
 * The first 31 codes of the first area, repeats and all, so that every device builds the same header (ECIG 3.4.1.3,
 * 6.7).
 */
function placesOf(info: Element): { locations: string[]; omitted: string[] } {
  // CAP from before IPAWS may call its geocodes FIPS6 (ECIG 3.10).
  const areas = info.namespaceURI === CAP_1_1 ? geocodes(info, 'SAME', 'FIPS6') : geocodes(info, 'SAME');
  const locations = areas.at(0)?.slice(0, MAX_LOCATIONS) ?? [];
  const others = new Set(areas.flat().filter((code) => /^\d{6}$/.test(code) && !locations.includes(code)));
  return { locations, omitted: [...others] };
}

/** The Weather Service's own code for a county, such as IDC001. A forecast zone's has no SAME code. */
function countyOf(ugc: string): string {
  const [state] = [...STATES].find(([, { postal }]) => ugc.startsWith(`${postal}C`)) ?? [];
  return state ? `0${state}${ugc.slice(3)}` : '';
}

function everyPlaceIn(infos: Element[]): string[] | undefined {
  const given = (...names: string[]): string[] => infos.flatMap((info) => geocodes(info, ...names).flat());
  const same = given('SAME', 'FIPS6');
  const codes = (same.length > 0 ? same : given('UGC').map(countyOf)).filter((code) => /^\d{6}$/.test(code));
  return codes.length > 0 ? [...new Set(codes)] : undefined;
}

function zonesIn(infos: Element[]): string[] | undefined {
  const zones = infos.flatMap((info) => geocodes(info, 'UGC').flat()).filter((ugc) => /^[A-Z]{2}Z\d{3}$/.test(ugc));
  return zones.length > 0 ? [...new Set(zones)] : undefined;
}

function omissionNote(omitted: string[]): string {
  const more = omitted.length > MAX_LOCATIONS ? ` and ${omitted.length - MAX_LOCATIONS} more` : '';
  return `a header takes only the first 31 codes of the first area, which leaves out ${omitted.slice(0, MAX_LOCATIONS).join(' ')}${more}`;
}

/** The header without a sender (ECIG 3.4.1), or what is lacking for one. Throws at a malformed field. */
function headerOf(info: Element, infos: Element[], sent: number, expires: number | undefined): Header | string {
  // CAP from before IPAWS names no originator (ECIG 3.10).
  const old = info.namespaceURI === CAP_1_1;
  const event = named(info, 'eventCode', 'SAME').at(0);
  const { locations, omitted } = placesOf(info);
  const stated = [info, ...infos].flatMap((block) => named(block, 'parameter', 'EAS-ORG')).at(0);
  const given = stated ?? (old ? 'CIV' : undefined);
  const originator = given === undefined ? undefined : oneOf('EAS-ORG', given, ORIGINATORS);
  const malformed = locations.find((code) => !/^\d{6}$/.test(code));
  if (event !== undefined && !/^[A-Z]{3}$/.test(event)) {
    throw new Error(`SAME event code ${quoted(event)} is not three capital letters`);
  }
  if (malformed !== undefined) throw new Error(`SAME geocode ${quoted(malformed)} is not six digits`);
  if (!event) return 'it has no SAME event code';
  if (NO_EAS_CODE.includes(event)) return `its SAME event code, ${event}, marks a product that is not for EAS`;
  if (locations.length === 0) return `it has no SAME geocode${omitted.length > 0 ? ' in its first area' : ''}`;
  if (!originator) return 'it has no EAS-ORG parameter';
  if (expires === undefined) return 'it has no <expires>';
  if (expires <= sent) return 'it expires no later than it was sent';
  return { originator, event, locations, duration: durationCode(expires - sent), issued: stampOf(sent), sender: '' };
}

function hasIpawsCode(root: Element): boolean {
  return children(root, 'code').some((code) => sameWord(code.textContent?.trim() ?? '', 'IPAWSv1.0'));
}

/**
 * Fills in `alert` as far as the document allows. Gives the reason to ignore it, if any, and throws the reason to
 * reject it.
 */
function read(root: Element, alert: CapAlert, options: ConvertOptions): string | undefined {
  const sent = time(root, 'sent');
  alert.reference = referenceTo(required(root, 'sender'), required(root, 'identifier'), sent);
  const msgType = oneOf('<msgType>', required(root, 'msgType'), MESSAGE_TYPES);
  alert.msgType = msgType;
  const status = oneOf('<status>', required(root, 'status'), STATUSES);
  const scope = oneOf('<scope>', required(root, 'scope'), SCOPES);
  const infos = children(root, 'info');
  const info = chooseInfo(infos, options.language ?? DEFAULT_LANGUAGE);

  let header: Header | string = 'it has no <info>';
  try {
    if (info && childText(info, 'expires')) alert.expires = time(info, 'expires');
    if (info) header = headerOf(info, infos, sent, alert.expires);
  } catch (error) {
    // A Cancel needs no info, so a fault there must not leave the canceled alert to air.
    if (msgType !== 'Cancel') throw error;
  }
  if (info && typeof header !== 'string') {
    alert.header = formatHeader({ ...header, sender: options.sender });
    const sentence = describeHeader(formatHeader(header), { ...options, now: sent });
    Object.assign(alert, inLanguages(info, infos, sentence, options));
  }
  alert.mustCarry = sameWord(named(info, 'parameter', 'EAS-Must-Carry').at(0) ?? '', 'True');

  if (status !== 'Actual') return `its status is ${status}, not Actual`;
  if (scope !== 'Public') return `its scope is ${scope}, not Public`;
  if (msgType === 'Ack' || msgType === 'Error') return `a message of type ${msgType} never airs`;
  const vtec = info && vtecOf(info);
  const isTestEvent = typeof header !== 'string' && eventClass(header.event) === 'test';
  if (vtec?.isTest && !isTestEvent) return 'its VTEC marks it as a test';
  const references = referencesIn(childText(root, 'references'));
  if (vtec?.ended.length) alert.ends = vtec.ended;
  alert.zones = zonesIn(infos);
  if (vtec || msgType === 'Cancel') alert.places = everyPlaceIn(infos);
  if (msgType === 'Cancel' || vtec?.inForce.length === 0) {
    Object.assign(alert, { isCancel: true, references });
    return msgType === 'Cancel' ? 'a message of type Cancel never airs' : `its VTEC ends ${alert.ends?.join(' and ')}`;
  }
  alert.weather = vtec?.inForce;
  // Senders put the block in the first info and do not always repeat it in a translation.
  const isBlocked = info && (blocksEas(info) || blocksEas(infos[0]));
  if (isBlocked && !options.ignoreBlock) return 'it blocks the EAS channel (BLOCKCHANNEL)';
  // An Update that is not for EAS says nothing about what EAS should air.
  if (msgType === 'Update' && !vtec?.onlyContinues) alert.references = references;
  const now = options.now ?? sent;
  const hasExpired = now >= (alert.expires ?? Infinity);
  const places = info && placesOf(info);
  const hasHeader = typeof header !== 'string' || places?.locations.length === 0;
  if (places?.omitted.length && hasHeader && !hasExpired) alert.omitted = places.omitted;
  if (typeof header === 'string') return header;
  const isOfOtherProfile = root.namespaceURI === CAP_1_2 && !hasIpawsCode(root);
  if (isOfOtherProfile && !options.anyProfile) return 'it lacks the code IPAWSv1.0';
  if (alert.expires !== undefined && hasExpired) return `it expired at ${utc(alert.expires)}`;
  if (sent > now + MAX_EARLY_MS) return `it is dated ${utc(sent)}, more than 15 minutes ahead of the clock`;
  return undefined;
}

function* parseAlert(bytes: Uint8Array): Steps<Element> {
  if (bytes.length > MAX_DOCUMENT_BYTES) throw new Error(`it is larger than ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`);
  const root = yield* parseXml(decodeXml(bytes));
  if (root.localName === 'alert' && [CAP_1_2, CAP_1_1].includes(root.namespaceURI ?? '')) return root;
  throw new Error(
    `it is not CAP: its root is ${quoted(root.tagName)} in namespace ${quoted(root.namespaceURI ?? '')}, not "alert" in "${CAP_1_2}"`,
  );
}

/** Never throws: whatever is wrong with the document is the result's `reason`. */
export function convertCap(bytes: Uint8Array, options: ConvertOptions): CapAlert {
  return atOnce(converting(bytes, options));
}

/** As `convertCap`, without holding up the loop. */
export function convertInTurn(bytes: Uint8Array, options: ConvertOptions): Promise<CapAlert> {
  if (!isLight(bytes)) return apart('cap/convert', convertCap, bytes, options);
  return inSlices(converting(bytes, options), UNRANKED);
}

function* converting(bytes: Uint8Array, options: ConvertOptions): Steps<CapAlert> {
  const alert: CapAlert = { result: 'rejected', reason: '', signature: 'unsigned', references: [], mustCarry: false };
  let note = '';
  try {
    const root = yield* parseAlert(bytes);
    yield;
    const judgedAt = options.now ?? instant(childText(root, 'sent')) ?? NaN;
    const { signatureNote, ...check } = verifySignature(root, options.roots ?? [], judgedAt);
    Object.assign(alert, check);
    note = signatureNote;
    yield;
    const ignored = read(root, alert, options);
    alert.result = ignored ? 'ignored' : 'accepted';
    alert.reason = ignored ?? `it is a valid ${alert.msgType}`;
  } catch (error) {
    alert.reason = messageOf(error);
  }
  if (alert.signature === 'invalid') {
    return { ...alert, result: 'rejected', reason: note, references: [], ends: undefined, renditions: undefined };
  }
  const mustCarryNote = alert.mustCarry && 'its must-carry flag is not obeyed (§11.56(a)(2))';
  const omittedNote = alert.omitted && omissionNote(alert.omitted);
  const cutNote = alert.isTextCut && `its text was cut to fit in ${MAX_TEXT_LENGTH} characters`;
  const reason = [alert.reason, cutNote, omittedNote, note, mustCarryNote].filter(Boolean).join('; ');
  return { ...alert, reason, renditions: alert.result === 'accepted' ? alert.renditions : undefined };
}
