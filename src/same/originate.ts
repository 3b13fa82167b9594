// Headers of our own, which unlike relayed ones must be legal in every field.
import { EVENTS, findEvent, findOriginator } from './codes.js';
import { UsageError } from './errors.js';
import { formatHeader, parseHeader, problemsByPart, senderId } from './header.js';
import { findPlace, hasKnownState } from './places.js';
import { durationCode, formatDuration, parseDuration, periodMs, stampOf } from './time.js';

/** Fields as a person types them: `"Ada, ID"`, `15m`. */
export interface HeaderFields {
  event: string;
  locations: string[];
  duration: string;
  sender: string;
  /** EAS, a broadcaster or cable system, unless given. */
  originator?: string;
  /** Milliseconds since 1970. */
  issued: number;
}

/** Gives the code back, if it is one that may be originated. */
export function checkOwnEvent(event: string): string {
  const code = EVENTS.get(event);
  if (code?.status === 'current') return event;
  throw new UsageError(
    `event ${event} (${code?.name}) is not in the FCC's current table, so it may be relayed but not originated`,
  );
}

/** Throws a UsageError that names the illegal field. */
export function checkHeader(text: string): void {
  const { event, locations, sender } = parseHeader(text);
  // Part 11 does not forbid a lower case sender, though a receiver remarks on it.
  const illegal = problemsByPart(text).flatMap(({ part, problem }) => (part === 'senderCase' ? [] : problem));
  if (illegal.length > 0) throw new UsageError(`illegal header: ${illegal.join('; ')}`);
  checkOwnEvent(findEvent(event));
  const lost = locations.find((place) => !hasKnownState(place));
  if (lost) throw new UsageError(`illegal header: location "${lost}" is in no state or marine area`);
  if (sender === '') throw new UsageError('illegal header: the sender is blank');
}

export function legalDuration(typed: string): string {
  const ms = parseDuration(typed);
  const code = durationCode(ms);
  const legalMs = periodMs(code) ?? 0;
  if (legalMs === ms) return code;
  throw new UsageError(
    `duration "${typed}" is not a legal valid period: steps of 15 minutes up to an hour, then of 30, up to 99h30m. Try ${formatDuration(legalMs)}`,
  );
}

export function buildHeader({ event, locations, duration, sender, originator = 'EAS', issued }: HeaderFields): string {
  const text = formatHeader({
    originator: findOriginator(originator),
    event: findEvent(event),
    locations: locations.map(findPlace),
    duration: legalDuration(duration),
    issued: stampOf(issued),
    sender: senderId(sender),
  });
  checkHeader(text);
  return text;
}
