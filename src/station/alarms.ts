// The alarms that stand. Raising one twice, or clearing one that is not raised, logs nothing.
import { DAY_MS } from '../same/time.js';
import type { AlarmEntry } from './entries.js';

/** Something happened. It stands until a person acknowledges it, or for a day. */
export const NOTICES = [
  'untimely',
  'not-aired',
  'not-heard',
  'late',
  'interrupted',
  'area-omitted',
  'entries-lost',
] as const;

/** The rest say that something is wrong now, and clear when it is mended. */
export const ALARM_KINDS = [
  ...NOTICES,
  'missed-test',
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
  'journal',
  'recording',
  'disk-space',
  'control',
  'clock',
  'configuration',
] as const;

export type AlarmKind = (typeof ALARM_KINDS)[number];

export type Alarm = AlarmEntry & { time: string };

export function isNotice(kind: string): boolean {
  return NOTICES.some((notice) => notice === kind);
}

export class Alarms {
  standing: Alarm[] = [];

  constructor(private readonly log: (entry: AlarmEntry, now: number) => void) {}

  find(kind: string, subject?: string): Alarm | undefined {
    return this.standing.find((alarm) => alarm.kind === kind && alarm.subject === subject);
  }

  raise(kind: AlarmKind, subject: string | undefined, reason: string, now: number): void {
    const earlier = this.find(kind, subject);
    // A new occurrence of a notice is news, even while the last one stands.
    if (earlier && !isNotice(kind)) return;
    const entry: AlarmEntry = { type: 'alarm', kind, state: 'raised', subject, reason };
    this.standing = [
      ...this.standing.filter((alarm) => alarm !== earlier),
      { ...entry, time: new Date(now).toISOString() },
    ];
    this.log(entry, now);
  }

  clear(kind: string, subject: string | undefined, reason: string, now: number): void {
    const alarm = this.find(kind, subject);
    if (!alarm) return;
    this.standing = this.standing.filter((other) => other !== alarm);
    this.log({ type: 'alarm', kind, state: 'cleared', subject, reason }, now);
  }

  lapse(now: number): void {
    for (const { kind, subject, time } of this.standing) {
      if (isNotice(kind) && now >= Date.parse(time) + DAY_MS) this.clear(kind, subject, 'a day has passed', now);
    }
  }
}
