// The shape of a compliance report, as compliance.ts draws it and `endec report --json` prints it.
import type { MessageAccount } from '../same/message.js';
import type { NoteEntry, TransmitEntry } from './entries.js';
import type { Period } from './periods.js';
import type { Markable, Signature } from './signatures.js';
import type { Proof, UnitAccount } from './verdict.js';

/** A header, and when it came or went out. */
interface Listed extends Markable {
  time: string;
  event: string;
  header: string;
  /** Absent when the alert is our own. */
  input?: string;
  /** It had expired or was dated ahead. That still shows that its station can be received, so it counts. */
  untimely?: true;
}

export interface Reception extends Listed {
  input: string;
  /** Its header was made here, so the sender in it is ours. */
  byCap?: true;
}

export interface LoggedTransmission extends Listed, Partial<MessageAccount> {
  /** The air monitor that heard it, if another unit sent it. */
  heardOn?: string;
  /** `unfinished` if the log has no end for it. */
  outcome: NonNullable<TransmitEntry['outcome']> | 'unfinished';
  voice: boolean;
  /** Why it was not complete. */
  reason?: string;
  /** Why it may not have reached the listener. */
  chainFault?: string;
  /** The certified unit whose word is all that shows it. */
  claimedBy?: string;
}

/** An alert that a checkpoint has reported, or should have. */
export interface ProvedAlert extends Listed {
  alert: string;
  /** None of our sources brought it, and `input` is the unit that sent it. */
  unreceived?: true;
  units?: UnitAccount[];
  proofs: Proof[];
}

/** A stretch for which an audit had no file. With no `to`, it lasts to the audit's end. */
export interface MissingRecording {
  input: string;
  from: string;
  to?: string;
}

export interface Note extends NoteEntry, Markable {
  time: string;
  /** What it is about, in words. */
  about?: string;
}

export interface ReportedAlarm extends Markable {
  kind: string;
  subject?: string;
  count: number;
  first: string;
  /** When and why it last cleared, unless it was still up at the period's end. */
  cleared?: { time: string; reason: string };
  /** When and why it was last raised, if that was more than once. */
  latest?: { time: string; reason: string };
  reason: string;
}

/** Why nothing is not a miss: the period is not over, or the journal began after it did. */
export type Absence = 'missed' | 'pending' | 'no-log';

export interface SourceWeek {
  input: string;
  /** Its `sender` as the week ended, and the other stations that it carried. */
  assigned?: string[];
  wrongStations?: string[];
  status: 'received' | Absence;
  /** The week's first test, or failing that its first real alert. */
  receipt?: Reception;
  notes: Note[];
}

export interface OwnTest {
  status: 'sent' | 'unconfirmed' | 'not-required' | Absence;
  /** The test, or what took its place. */
  transmission?: LoggedTransmission;
  notes: Note[];
}

/** An RMT, NPT or EAN, with all its copies. */
export interface RequiredRelay {
  alert: string;
  event: string;
  header: string;
  receipts: Reception[];
  transmission?: LoggedTransmission;
  /** From the first receipt to the start of the relay. */
  delayMs?: number;
  /** What an air monitor heard of it, if we did not air it ourselves. */
  proof?: Proof;
  status: 'relayed' | 'late' | 'originated' | 'unconfirmed' | 'not-relayed' | 'pending' | 'not-required';
  /** The last thing decided about one that did not air. */
  reason?: string;
  notes: Note[];
}

export interface Report {
  station: string;
  /** In a cluster: every station that has a report. */
  stations?: string[];
  timezone: string;
  period: Period;
  made: string;
  weeks: { week: string; sources: SourceWeek[]; ownTest: OwnTest; signatures: Signature[] }[];
  /** In a month's report. */
  monthlyTest?: OwnTest;
  required: RequiredRelay[];
  /** Everything that aired in the period. */
  transmissions: LoggedTransmission[];
  /** Absent if nothing in the period concerned an air monitor. */
  airMonitors?: ProvedAlert[];
  missingRecordings?: MissingRecording[];
  alarms: ReportedAlarm[];
  notes: Note[];
  /** On this very period, oldest first. */
  signatures: Signature[];
  /** How many of its lines are marked `afterSigning`. */
  addedAfterSigning: number;
  /** The period is over, and was signed only before it was. */
  signedEarly: boolean;
  /** Of the last two years, whatever the period. */
  unsignedWeeks: string[];
  /** The id of the newest entry that it rests on. */
  lastEntry: number;
}
