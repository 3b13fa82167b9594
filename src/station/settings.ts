// A station's configuration with its plan folded in, as the decisions need it. Places are six-digit codes.

export type RuleAction = 'auto' | 'timed' | 'manual' | 'log';

/** An absent list matches anything, but for `places`, which is then the station's area. */
export interface Rule {
  events?: string[];
  originators?: string[];
  places?: string[];
  inputs?: string[];
  action: RuleAction;
  /** The countdown of a `timed` rule. */
  holdMs: number;
  /** It counts down at an unattended station too, so that automation can send it. */
  holdUnattended?: boolean;
  /** False relays header and EOM alone (§11.51(b)). */
  voice: boolean;
  /** For reasons: "rule 2", "the idaho plan's rule 3". */
  label: string;
}

/** Minutes after midnight on the station's clock, or a time given by the sun. */
export type TimeOfDay = number | 'sunrise' | 'sunset';

/** May run through midnight. */
export interface Hours {
  from: TimeOfDay;
  to: TimeOfDay;
}

/** Days of a month. Weekdays count from Sunday, 0; `nth` from 1, and -1 is the last. A date is YYYY-MM-DD. */
export type MonthDays =
  'any' | 'first full week' | { nth: number; weekday: number } | { date: string; minute?: number };

export interface TestMessage {
  locations: string[];
  /** TTTT. */
  duration: string;
  originator: string;
  script?: { file: string } | { say: string };
}

export interface WeeklyTest {
  weekdays: number[];
  hours: Hours;
  message: TestMessage;
}

export interface MonthlyTest {
  days: MonthDays[];
  oddMonths: Hours;
  evenMonths: Hours;
  message: TestMessage;
}

export interface StationSettings {
  /** As typed: up to eight characters, not padded. */
  id: string;
  timezone: string;
  /** The first is the county of license. */
  area: string[];
  /** Local names for parts of counties, by code. */
  partNames: Record<string, string>;
  rules: Rule[];
  unattended: boolean;
  /** Treat `recovered` headers as the rules treat `valid` ones. */
  relayRecovered: boolean;
  /** Airs voice without codes or attention signal, and sends no tests (§11.11(b)). */
  decoderOnly: boolean;
  /** A message with no EOM is closed after this much voice (§11.33(a)(9)). */
  voiceLimitMs: number;
  /** An EAN whose every source is dead or silent is closed after this long. */
  eanLostMs: number;
  /** The longest that an RMT may wait after receipt. */
  rmtWithinMs: number;
  /** The same for one that waited for sign-on, counted from then. */
  rmtAfterSignOnMs: number;
  /** Present whenever some hours name sunrise or sunset. */
  coordinates?: { latitude: number; longitude: number };
  /** When a daytime station is on air: one entry, or one for each month. */
  daytime?: Hours[];
  weeklyTest?: WeeklyTest;
  monthlyTest?: MonthlyTest;
  /** When the RMT is to come, whoever originates it. */
  rmtDays: MonthDays[];
}

/** What the rules say of one header on one input, before time and duplicates count. It is logged as `ruling`. */
export interface RuleResult {
  action: RuleAction;
  /** The countdown of a `timed` rule. */
  holdMs: number;
  holdUnattended?: boolean;
  /** The longest that an automatic relay may wait after receipt (§11.51(n)), or the plan's shorter limit. */
  limitMs: number;
  /** How long a night RMT must wait for a daytime station to sign on. */
  signOnMs?: number;
  voice: boolean;
  /** Higher airs first. EAN is highest, then NPT. */
  priority: number;
  /** A warning that leaves people only moments to act. */
  secondsCount: boolean;
  /** EAN, or an NPT or RMT for our area (§11.51(m)). */
  mandatory: boolean;
  /** "rule 1 relays TOR for Ada County, ID automatically". */
  reason: string;
}
