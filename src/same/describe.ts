// A header in plain English: originator, event, places and valid period in local time (§11.33(a)(4), §11.51(d)).
import { eventName, originatorName } from './codes.js';
import { formatHeader, parseHeader } from './header.js';
import { NATIONWIDE, placeName } from './places.js';
import { printable } from './text.js';
import { headerWindow, type ValidityWindow } from './time.js';

export interface DescribeOptions {
  /** Settles the year. Milliseconds since 1970. */
  now: number;
  timezone: string;
  partNames?: Record<string, string>;
}

const formats = new Map<string, Intl.DateTimeFormat>();

function local(instant: number, timeZone: string): { time: string; zone: string; date: string } {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', {
      timeZone,
      year: 'numeric',
      month: 'long',
      day: 'numeric',
      hour: 'numeric',
      minute: '2-digit',
      timeZoneName: 'short',
    });
  formats.set(timeZone, format);
  const part = Object.fromEntries(format.formatToParts(instant).map(({ type, value }) => [type, value]));
  return {
    time: `${part.hour}:${part.minute} ${part.dayPeriod}`,
    zone: part.timeZoneName,
    date: `${part.month} ${part.day}, ${part.year}`,
  };
}

function period({ issued, expires }: ValidityWindow, timezone: string): string {
  const from = local(issued, timezone);
  const to = local(expires, timezone);
  const sameDayAndZone = from.date === to.date && from.zone === to.zone;
  const start = sameDayAndZone ? from.time : `${from.time} ${from.zone} on ${from.date}`;
  return `from ${start} until ${to.time} ${to.zone} on ${to.date}`;
}

function withArticle(name: string): string {
  return `${/^[aeiou]/i.test(name) ? 'an' : 'a'} ${name}`;
}

function subject(originator: string): string {
  const name = originatorName(originator);
  if (originator === 'CIV') return `${name} have`;
  return `${originator === 'EAS' || name.startsWith('unknown') ? 'An' : 'The'} ${name} has`;
}

function list(names: string[]): string {
  if (names.length <= 2) return names.join(' and ') || 'no place';
  return `${names.slice(0, -1).join('; ')}; and ${names.at(-1)}`;
}

export function describeHeader(text: string, { now, timezone, partNames }: DescribeOptions): string {
  const header = parseHeader(text);
  const window = headerWindow(header, now);
  const event = withArticle(eventName(header.event)) + (header.event === 'MEP' ? ' alert' : '');
  const places = list(header.locations.map((code) => placeName(code, partNames)));
  const when = window ? period(window, timezone) : 'with no usable time';
  const sentBy = header.sender && ` (sent by ${header.sender})`;
  return printable(`${subject(header.originator)} issued ${event} for ${places}, ${when}${sentBy}.`);
}

/** For a copy that has come in. A CAP alert's header was made here, so the sender in it is ours and is left out. */
export function describeReceived(
  text: string,
  arrival: { type: string } | undefined,
  options: DescribeOptions,
): string {
  return describeHeader(arrival?.type === 'cap' ? formatHeader({ ...parseHeader(text), sender: '' }) : text, options);
}

/**
 * What a screen shows for a header that arrived as SAME. §11.51(d)(3)(iii) prescribes the words for a nationwide test.
 */
export function visualMessage(text: string, options: DescribeOptions): string {
  const header = parseHeader(text);
  const window = headerWindow(header, options.now);
  if (header.event !== 'NPT' || !header.locations.includes(NATIONWIDE) || !window) return describeHeader(text, options);
  return (
    'This is a nationwide test of the Emergency Alert System, issued by the Federal Emergency Management Agency, ' +
    `covering the United States ${period(window, options.timezone)}. This is only a test. No action is required by the public.`
  );
}
