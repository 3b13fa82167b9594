// What the rules say of a header. In order:
//  1. EAN relays whatever its locations. RWT and EAT are only logged.
//  2. NPT and RMT relay if they cover the area (§11.51(m)). A rule can only set an RMT's countdown.
//  3. The first rule that matches decides, and what matches none is logged.
import { eventClass } from '../same/codes.js';
import { type Header, parseHeader } from '../same/header.js';
import { covers, NATIONWIDE, overlaps, placeName } from '../same/places.js';
import { formatDuration, MINUTE_MS } from '../same/time.js';
import { signOnAfter } from './hours.js';
import type { Rule, RuleAction, RuleResult, StationSettings } from './settings.js';

export const DEFAULT_HOLD_MS = 5 * MINUTE_MS;
/** §11.51(n). */
export const RELAY_LIMIT_MS = 15 * MINUTE_MS;

/** Lowest first. The three scopes are Iowa's order, and LAE below other emergencies is Montana's. */
const RANKS = [
  'practice',
  'RMT',
  ...['national', 'state', 'local'].flatMap((scope) => [`${scope} notice`, `${scope} LAE`, `${scope} danger`]),
  'seconds count',
  'NPT',
  'EAN',
];
/** Warnings that leave people only moments to act. They go before the rest, whatever their scope. */
const SECONDS_COUNT = 'TOR TSW EWW EVI SPW EQW AVW VOW LSW DBW FRW WFW HMW CHW NUW RHW CDW'.split(' ');

function within(places: string[], { locations }: Header): string[] {
  return locations.filter((code) => places.some((place) => overlaps(place, code)));
}

function scopeOf({ area }: StationSettings, header: Header): string {
  const ours = within(area, header);
  const places = ours.length > 0 ? ours : header.locations;
  if (header.event === 'NIC' || places.every((code) => code === NATIONWIDE)) return 'national';
  return places.every((code) => code.endsWith('000')) ? 'state' : 'local';
}

function rankOf(settings: StationSettings, header: Header): string {
  const { event } = header;
  const kind = eventClass(event);
  if (['EAN', 'NPT', 'RMT'].includes(event)) return event;
  if (kind === 'test') return 'practice';
  if (SECONDS_COUNT.includes(event)) return 'seconds count';
  const scope = scopeOf(settings, header);
  if (event === 'LAE') return `${scope} LAE`;
  const isDanger = kind === 'warning' || kind === 'emergency';
  return `${scope} ${isDanger ? 'danger' : 'notice'}`;
}

function matches({ area }: StationSettings, rule: Rule, header: Header, input: string): boolean {
  const allows = (list: string[] | undefined, value: string): boolean => list?.includes(value) ?? true;
  const hasCodes = allows(rule.events, header.event) && allows(rule.originators, header.originator);
  const hasPlace = within(rule.places ?? area, header).length > 0;
  return hasCodes && hasPlace && allows(rule.inputs, input);
}

/** Whether `places` take in every place for which this station would air an alert, or else all of the alert's. */
export function coversOurPart(settings: StationSettings, places: string[], header: Header, input = ''): boolean {
  const rules = settings.rules.filter((rule) => rule.action !== 'log' && matches(settings, rule, header, input));
  const served = rules.length > 0 ? rules.flatMap((rule) => rule.places ?? settings.area) : settings.area;
  const ours = served.flatMap((place) => within([place], header).map((code) => (covers(code, place) ? place : code)));
  return (ours.length > 0 ? ours : header.locations).every((code) => places.some((place) => covers(place, code)));
}

function reasonFor({ area, partNames }: StationSettings, rule: Rule, header: Header): string {
  const subject = `${header.event} for ${placeName(within(rule.places ?? area, header)[0], partNames)}`;
  const effects: Record<RuleAction, string> = {
    auto: `relays ${subject} automatically`,
    timed: `relays ${subject} after a countdown of ${formatDuration(rule.holdMs)}`,
    manual: `leaves ${subject} to the operator`,
    log: `only logs ${subject}`,
  };
  return `${rule.label} ${effects[rule.action]}${rule.voice ? '' : ', as header and EOM alone'}`;
}

type Match = Pick<RuleResult, 'action' | 'reason'> & Partial<RuleResult>;

function monthlyTest(settings: StationSettings, header: Header, input: string): Match {
  const rule = settings.rules.find(
    (rule) => ['auto', 'timed'].includes(rule.action) && matches(settings, rule, header, input),
  );
  const limitMs = settings.rmtWithinMs;
  const holdMs = rule?.action === 'auto' ? 0 : Math.min(rule?.holdMs ?? DEFAULT_HOLD_MS, limitMs);
  const reason = `an RMT for our area must be relayed within ${formatDuration(limitMs)}`;
  const effect = rule?.action === 'auto' ? 'relays it automatically' : `counts down ${formatDuration(holdMs)}`;
  const why = `${reason}, and ${rule?.label ?? 'by default it'} ${effect}`;
  const { action = 'timed', holdUnattended } = rule ?? {};
  return { action, holdMs, holdUnattended, limitMs, mandatory: true, reason: why };
}

function match(settings: StationSettings, header: Header, input: string): Match {
  const { event } = header;
  if (event === 'EAN') {
    return {
      action: 'auto',
      limitMs: 0,
      mandatory: true,
      reason: 'an EAN must be relayed at once, whatever its locations',
    };
  }
  if (event === 'RWT') return { action: 'log', reason: 'a received RWT is only logged' };
  if (event === 'EAT') return { action: 'log', reason: 'an EAT ends an EAN, and is itself only logged' };

  const coversArea = within(settings.area, header).length > 0;
  const outside: Match = { action: 'log', reason: `this ${event} is for places outside our area` };
  if (event === 'NPT') {
    return coversArea
      ? { action: 'auto', limitMs: 0, mandatory: true, reason: 'an NPT for our area must be relayed at once' }
      : outside;
  }
  if (event === 'RMT') return coversArea ? monthlyTest(settings, header, input) : outside;

  const rule = settings.rules.find((rule) => matches(settings, rule, header, input));
  if (!rule) return coversArea ? { action: 'log', reason: `no rule matches this ${event}` } : outside;
  return {
    action: rule.action,
    holdMs: rule.action === 'timed' ? rule.holdMs : 0,
    holdUnattended: rule.holdUnattended,
    voice: rule.voice,
    reason: reasonFor(settings, rule, header),
  };
}

/** For a copy that comes at a given time. One with no `input` is our own. */
export function applyRules(
  settings: StationSettings,
  text: string,
  input: string | undefined,
  now: number,
): RuleResult {
  const header = parseHeader(text);
  const priority = RANKS.indexOf(rankOf(settings, header));
  const secondsCount = priority >= RANKS.indexOf('seconds count');
  const usual = { holdMs: 0, limitMs: RELAY_LIMIT_MS, voice: true, mandatory: false, priority, secondsCount };
  const ruling = { ...usual, ...match(settings, header, input ?? '') };
  if (input === undefined) return { ...ruling, action: 'auto', voice: true, reason: 'it is our own' };
  const signOnMs = header.event === 'RMT' ? signOnAfter(settings, now) - now : 0;
  return signOnMs > 0 ? { ...ruling, signOnMs, limitMs: signOnMs + settings.rmtAfterSignOnMs } : ruling;
}
