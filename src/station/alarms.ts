// The alarms that stand. Raising a fault twice, or clearing one that is not raised, logs nothing.
import type { AlarmEntry } from './entries.js';

/** Something happened. It stands until a person acknowledges it, or for a day. */
export const NOTICES = [
  'untimely',
  'not-aired',
  'not-heard',
  'not-sent',
  'wrong-station',
  'unconfirmed',
  'late',
  'interrupted',
  'area-omitted',
  'missed-header',
  'entries-lost',
] as const;

/** A test did not come. No restart would raise these again. */
export const MISSED_TESTS = ['missed-test', 'missed-rmt'] as const;

/** The rest say that something is wrong now, and clear when it is mended. */
export const ALARM_KINDS = [
  ...NOTICES,
  ...MISSED_TESTS,
  'ean-source',
  'input-down',
  'silence',
  'clipping',
  'lost-samples',
  'wrong-rate',
  'output-down',
  'programme-down',
  'dead-air',
  'announcement',
  'equipment',
  'feed-down',
  'feed-trust',
  'unit-down',
  'journal',
  'recording',
  'disk-space',
  'control',
  'clock',
  'configuration',
] as const;

export type AlarmKind = (typeof ALARM_KINDS)[number];

/** By kind and subject, oldest first. `since` follows the steps of the clock. */
export type StandingAlarms = Map<string, { entry: AlarmEntry & { time: string }; since: number; seenBy?: string }>;

export function alarmKey(kind: string, subject = ''): string {
  return `${kind} ${subject}`;
}

export function isNotice(kind: string): boolean {
  return NOTICES.some((notice) => notice === kind);
}

export function raised(kind: AlarmKind, subject: string | undefined, reason: string): AlarmEntry {
  return { type: 'alarm', kind, state: 'raised', subject, reason };
}

export function cleared(
  alarms: StandingAlarms,
  kind: string,
  subject: string | undefined,
  reason: string,
): AlarmEntry[] {
  return alarms.has(alarmKey(kind, subject)) ? [{ type: 'alarm', kind, state: 'cleared', subject, reason }] : [];
}
