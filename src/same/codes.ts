// Originator and event codes (§11.31(d), (e)).
import { UsageError } from './errors.js';
import { closest } from './suggest.js';

/** Only `current` codes may be originated. `state` ones come from state plans; `other` from the NWS and Canada. */
export type CodeStatus = 'current' | 'retired' | 'state' | 'other';
export type EventClass = 'warning' | 'emergency' | 'watch' | 'statement' | 'test' | 'message' | 'unknown';

export interface Code {
  name: string;
  status: CodeStatus;
}

function table(rows: Partial<Record<CodeStatus, string>>): ReadonlyMap<string, Code> {
  return new Map(
    Object.entries(rows).flatMap(([status, list]) =>
      list
        .split(/[|\n]\s*/)
        .map((row): [string, Code] => [row.slice(0, 3), { name: row.slice(4), status: status as CodeStatus }]),
    ),
  );
}

export const ORIGINATORS = table({
  current: 'EAS EAS Participant|CIV Civil authorities|WXR National Weather Service|PEP United States Government',
  retired: 'EAN Emergency Action Notification Network',
});

// EAN and NPT have the names given by FCC 22-75; the table printed in §11.31(e) still shows the older ones.
export const EVENTS = table({
  current: `EAN National Emergency Message|NPT Nationwide Test of the Emergency Alert System
    RMT Required Monthly Test|RWT Required Weekly Test|ADR Administrative Message|AVA Avalanche Watch|AVW Avalanche Warning
    BLU Blue Alert|BZW Blizzard Warning|CAE Child Abduction Emergency|CDW Civil Danger Warning|CEM Civil Emergency Message
    CFA Coastal Flood Watch|CFW Coastal Flood Warning|DMO Practice/Demo Warning|DSW Dust Storm Warning|EQW Earthquake Warning
    EVI Evacuation Immediate|EWW Extreme Wind Warning|FFA Flash Flood Watch|FFS Flash Flood Statement|FFW Flash Flood Warning
    FLA Flood Watch|FLS Flood Statement|FLW Flood Warning|FRW Fire Warning|HLS Hurricane Statement
    HMW Hazardous Materials Warning|HUA Hurricane Watch|HUW Hurricane Warning|HWA High Wind Watch|HWW High Wind Warning
    LAE Local Area Emergency|LEW Law Enforcement Warning|MEP Missing and Endangered Persons|NMN Network Message Notification
    NUW Nuclear Power Plant Warning|RHW Radiological Hazard Warning|SMW Special Marine Warning|SPS Special Weather Statement
    SPW Shelter in Place Warning|SSA Storm Surge Watch|SSW Storm Surge Warning|SVA Severe Thunderstorm Watch
    SVR Severe Thunderstorm Warning|SVS Severe Weather Statement|TOA Tornado Watch|TOE 911 Telephone Outage Emergency
    TOR Tornado Warning|TRA Tropical Storm Watch|TRW Tropical Storm Warning|TSA Tsunami Watch|TSW Tsunami Warning
    VOW Volcano Warning|WSA Winter Storm Watch|WSW Winter Storm Warning`,
  retired: 'EAT Emergency Action Termination|NIC National Information Center',
  state: `STA State Activation|STS State Test|LAA Local Area Activation|IAA Local Activation
    IPW Industrial Plant Warning|IPE Industrial Plant Emergency|NCW Nuclear Contamination Warning`,
  other: `SQW Snow Squall Warning|TXB Transmitter Backup On|TXF Transmitter Carrier Off|TXO Transmitter Carrier On
    TXP Transmitter Primary On|FSW Flash Freeze Warning|FZW Freeze Warning|NAT National Audible Test|NST National Silent Test
    BHW Biological Hazard Warning|BWW Boil Water Warning|CHW Chemical Hazard Warning|CWW Contaminated Water Warning
    DBA Dam Watch|DBW Dam Break Warning|DEW Contagious Disease Warning|EVA Evacuation Watch|FCW Food Contamination Warning
    IBW Iceberg Warning|IFW Industrial Fire Warning|LSW Landslide Warning|POS Power Outage Advisory
    WFA Wild Fire Watch|WFW Wild Fire Warning`,
});

const CLASS_BY_LAST_LETTER: Record<string, EventClass> = {
  W: 'warning',
  A: 'watch',
  E: 'emergency',
  S: 'statement',
  T: 'test',
  M: 'message',
};
const IRREGULAR_CLASSES: [EventClass, string][] = [
  ['warning', 'TOR SVR'],
  ['emergency', 'EAN EVI CEM BLU MEP STA LAA IAA'],
  ['test', 'DMO STS'],
  ['message', 'ADR NMN EAT NIC TXB TXF TXO TXP'],
];

/** Codes as state plans misprint them. */
const MISPRINTS: Record<string, string> = { NWS: 'WXR', TOW: 'TOR', SVW: 'SVR', AVE: 'AVW', HUR: 'HUW' };

export function eventClass(code: string): EventClass {
  const irregular = IRREGULAR_CLASSES.find(([, codes]) => codes.split(' ').includes(code));
  return irregular?.[0] ?? CLASS_BY_LAST_LETTER[code.charAt(2)] ?? 'unknown';
}

export function eventName(code: string): string {
  const kind = eventClass(code);
  return EVENTS.get(code)?.name ?? `unknown ${kind === 'unknown' ? 'event' : kind} "${code}"`;
}

export function originatorName(code: string): string {
  return ORIGINATORS.get(code)?.name ?? `unknown originator "${code}"`;
}

/** Anything but a station's own tests and practice. Sending one takes an agency's authority. */
export function isLiveEvent(code: string): boolean {
  return !['DMO', 'RWT', 'RMT'].includes(code);
}

function find(what: string, codes: ReadonlyMap<string, Code>, typed: string): string {
  const text = typed.trim().toUpperCase();
  const byName = new Map([...codes].map(([code, { name }]) => [name.toUpperCase(), code]));
  const found = codes.has(text) ? text : byName.get(text);
  if (found) return found;
  const near = codes.has(MISPRINTS[text])
    ? MISPRINTS[text]
    : (closest(text, codes.keys()) ?? byName.get(closest(text, byName.keys()) ?? ''));
  const hint = near ? ` Did you mean ${near} (${codes.get(near)?.name})?` : '';
  throw new UsageError(`unknown ${what} "${typed.trim()}".${hint}`);
}

export function findEvent(typed: string): string {
  return find('event', EVENTS, typed);
}

export function findOriginator(typed: string): string {
  return find('originator', ORIGINATORS, typed);
}
