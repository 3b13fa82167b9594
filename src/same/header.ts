// The header as text: ZCZC-ORG-EEE-PSSCCC+TTTT-JJJHHMM-LLLLLLLL- (§11.31(c)).
import { ORIGINATORS } from './codes.js';
import { UsageError } from './errors.js';
import { durationCode, periodMs, stampOffsetMs } from './time.js';

/** Each field as it was written, or empty if it is absent. */
export interface Header {
  originator: string;
  event: string;
  locations: string[];
  /** TTTT: the valid period as HHMM. */
  duration: string;
  /** JJJHHMM: day of the year and UTC time. */
  issued: string;
  /** Without its padding. */
  sender: string;
}

export interface ParsedHeader extends Header {
  /** Departures from the format, each naming its field. */
  problems: string[];
  /** A field that a relay must pass on unchanged is unusable. */
  damaged: boolean;
}

/** `end` is the final dash. `senderCase` is apart, since the rule does not forbid lower case there. */
export type HeaderPart = keyof Header | 'start' | 'senderCase' | 'end';
/** A part, whether it is sound, and what to say if not. */
type FormatCheck = [HeaderPart, boolean, string];

export const MAX_LOCATIONS = 31;
export const SENDER_LENGTH = 8;
const WRAPPED_HEADER = /(Z\n?C\n?Z\n?C\n?-[\w\n-]{1,600}\+[\d\n]{4,6}-[\d\n]{7,9}-)([^]*)/i;
const SENDER_CHARACTERS = /^[ -*,.-~]*$/;

function split(text: string): Header & { start: string; closed: boolean } {
  const plus = text.includes('+') ? text.indexOf('+') : text.length;
  const [start, originator = '', event = '', ...locations] = text.slice(0, plus).split('-');
  const closed = text.endsWith('-');
  const [duration, ...rest] = text.slice(plus + 1, closed ? -1 : undefined).split('-');
  const hasIssued = rest.length > 1 || /^\d{6,7}$/.test(rest[0] ?? '');
  const issued = hasIssued ? (rest.shift() ?? '') : '';
  return { start, originator, event, locations, duration, issued, sender: rest.join('-'), closed };
}

function damageIn({ start, originator, event, locations, duration, issued }: ReturnType<typeof split>): FormatCheck[] {
  const checks: FormatCheck[] = [
    ['start', start === 'ZCZC', 'the header does not start with "ZCZC-"'],
    ['originator', /^[A-Z]{3}$/i.test(originator), `originator "${originator}" is not three capital letters`],
    ['event', /^[A-Z]{3}$/i.test(event), `event "${event}" is not three capital letters`],
    [
      'locations',
      locations.length > 0 && locations.length <= MAX_LOCATIONS,
      `there are ${locations.length} locations, not 1 to ${MAX_LOCATIONS}`,
    ],
    ...locations
      .slice(0, MAX_LOCATIONS)
      .map((code): FormatCheck => ['locations', /^\d{6}$/.test(code), `location "${code}" is not six digits`]),
    [
      'duration',
      periodMs(duration) !== undefined,
      duration ? `duration "${duration}" is not a valid period (HHMM, above zero)` : 'the duration (+TTTT) is missing',
    ],
    [
      'issued',
      stampOffsetMs(issued) !== undefined,
      issued ? `issue time "${issued}" is not a day and time (JJJHHMM)` : 'the issue time (JJJHHMM) is missing',
    ],
  ];
  return checks.filter(([, sound]) => !sound);
}

function isLowerCaseCode(code: string): boolean {
  return /^[A-Z]{3}$/i.test(code) && code !== code.toUpperCase();
}

/** Departures that do not stop a relay, which mends them or passes them on. */
function blemishesIn({ originator, event, duration, sender, closed }: ReturnType<typeof split>): FormatCheck[] {
  const period = periodMs(duration);
  const checks: FormatCheck[] = [
    ['originator', !isLowerCaseCode(originator), `originator "${originator}" is not three capital letters`],
    ['event', !isLowerCaseCode(event), `event "${event}" is not three capital letters`],
    [
      'originator',
      !/^[A-Z]{3}$/.test(originator) || ORIGINATORS.get(originator)?.status === 'current',
      `originator "${originator}" is not EAS, CIV, WXR or PEP`,
    ],
    [
      'duration',
      period === undefined || durationCode(period) === duration,
      `duration "${duration}" is not in steps of 15 minutes up to an hour, then of 30`,
    ],
    [
      'sender',
      sender.length === SENDER_LENGTH,
      `sender "${sender}" has ${sender.length} characters, not ${SENDER_LENGTH}`,
    ],
    [
      'sender',
      SENDER_CHARACTERS.test(sender),
      `sender "${sender}" has a dash, a plus or a character that is not printable ASCII`,
    ],
    ['senderCase', !/[a-z]/.test(sender), `sender "${sender}" has lower case letters`],
    ['end', closed, 'the final dash is missing'],
  ];
  return checks.filter(([, sound]) => !sound);
}

/** A header's `problems`, each with the part that has it. */
export function problemsByPart(text: string): { part: HeaderPart; problem: string }[] {
  const fields = split(text);
  return [...damageIn(fields), ...blemishesIn(fields)].map(([part, , problem]) => ({ part, problem }));
}

/** Reads whatever it is given, and never throws. */
export function parseAsWritten(text: string): ParsedHeader {
  const fields = split(text);
  const { originator, event, locations, duration, issued, sender } = fields;
  const damage = damageIn(fields);
  return {
    originator,
    event,
    locations,
    duration,
    issued,
    sender: sender.trimEnd(),
    problems: [...damage, ...blemishesIn(fields)].map(([, , problem]) => problem),
    damaged: damage.length > 0,
  };
}

/** As `parseAsWritten`, with the codes in capitals, which is how they are judged and relayed. */
export function parseHeader(text: string): ParsedHeader {
  const header = parseAsWritten(text);
  const inCapitals = (code: string): string => (isLowerCaseCode(code) ? code.toUpperCase() : code);
  return { ...header, originator: inCapitals(header.originator), event: inCapitals(header.event) };
}

/** All but the sender. Two headers with the same identity are duplicates (§11.33(a)(10)). */
export function headerIdentity({ originator, event, locations, duration, issued }: Header): string {
  return `${['ZCZC', originator, event, ...locations].join('-')}+${duration}-${issued && `${issued}-`}`;
}

/** What all copies of an alert share. A CAP copy may differ from an off-air one in the rest (§11.55(c)(2)(iii)). */
export function alertKey(text: string): string {
  const fields = parseHeader(text);
  return headerIdentity({ ...fields, duration: '', locations: [...new Set(fields.locations)].sort() });
}

export function formatHeader(header: Header): string {
  return `${headerIdentity(header)}${header.sender.padEnd(SENDER_LENGTH)}-`;
}

/** Only the sender changes on relay (§11.51(m)). */
export function relayHeader(text: string, sender: string): string {
  return formatHeader({ ...parseHeader(text), sender });
}

/** The first header that is whole up to its sender, on one line. With none, the text stays as it is. */
function unwrapped(text: string): string {
  const lines = text.split(/[\r\n]+/).map((line, index) => (index > 0 ? line.replace(/^[>\s]+/, '') : line).trimEnd());
  const [, front, rest] = WRAPPED_HEADER.exec(lines.join('\n')) ?? [];
  if (!front) return text;
  // A sender may hold a dash by mistake, but the final dash has no word run on to it.
  const closed = /^[^]{0,12}?-(?=NNNN|ZCZC|[^\w]|$)/i.exec(rest)?.[0];
  const sender = closed ?? rest.trimStart().split(/\n| NNNN/)[0];
  return (front + sender).replaceAll('\n', '');
}

/** Undoes what copying and pasting does: words and quotes around it, wrapping, lost padding, typographic dashes. */
export function tidyHeader(pasted: string): string {
  const plain = unwrapped(pasted.replace(/[\u2010-\u2015\u2212]/g, '-').replace(/\u00a0/g, ' '));
  const start = plain.search(/ZCZC/i);
  const text = plain.slice(Math.max(start, 0)).replace(/(?<![\s"'`‘’“”])[\s"'`‘’“”]+$/, '');
  const cased = text.startsWith('zczc') ? text.toUpperCase() : text;
  const [, front, sender, dash] = /^([^+]*\+\d{4}-\d{7}-)([^-]{1,7})(-?)$/.exec(cased) ?? [];
  return front ? front + sender.padEnd(SENDER_LENGTH) + dash : cased;
}

/** A station's ID as it is sent: in capitals, with `/` for a dash (§11.31(b)). */
export function senderId(typed: string): string {
  const id = typed.trim().toUpperCase().replaceAll('-', '/');
  if (id.length === 0 || id.length > SENDER_LENGTH) {
    throw new UsageError(
      `sender "${typed}" has ${id.length} characters; it takes 1 to ${SENDER_LENGTH}, such as KXXX/FM`,
    );
  }
  if (!SENDER_CHARACTERS.test(id)) throw new UsageError(`sender "${typed}" may hold only printable ASCII, and no "+"`);
  return id;
}
