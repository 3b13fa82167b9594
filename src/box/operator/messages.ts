// What passes between the running box and its operators, by the command line, the console or the API.
import type { Upload } from '../../audio/upload.js';
import type { AlarmEntry, NoteEntry } from '../../station/entries.js';
import type { StationOrder } from '../../station/orders.js';
import type { Validation } from '../../same/validation.js';

export interface InputStatus {
  name: string;
  up: boolean;
  /** Peak of the last moment; -100 when there is nothing. */
  levelDbfs: number;
  /** The three lamps of §11.33(a)(5): sound is present, a message is open, an attention tone is sounding. */
  audio: boolean;
  header: boolean;
  tone: boolean;
  airMonitor?: boolean;
  /** When it last carried an RWT, RMT or NPT. */
  lastTest?: string;
}

export interface AlertStatus {
  alert: string;
  header: string;
  event: string;
  /** How long its whole transmission will take, once that is known. Absent once it is on air. */
  seconds?: number;
  /** The sentence, and after it a CAP alert's own text. */
  text: string;
  /** Some of the sender's words did not fit in it. */
  textCut?: true;
  /** Absent when the alert is our own. */
  input?: string;
  validation: Validation;
  /** Why it is held, queued or on air. */
  reason: string;
  since: string;
  airsAt?: string;
  expires?: string;
}

export interface Status {
  station: string;
  timezone: string;
  time: string;
  unattended: boolean;
  /** Timed alerts are being put off. */
  holdOff?: { until: string; who: string };
  outputUp: boolean;
  /** Peaks of the last second, as for an input. Each is absent if the station has no such thing. */
  outputDbfs?: number;
  programmeDbfs?: number;
  onAir?: AlertStatus;
  queued: AlertStatus[];
  held: AlertStatus[];
  inputs: InputStatus[];
  feeds: { name: string; up: boolean; lastTest?: string }[];
  /** Absent if no certified unit is read. */
  units?: { name: string; up: boolean }[];
  alarms: AlarmStatus[];
}

export interface AlarmStatus extends AlarmEntry {
  time: string;
  headline: string;
  advice: string;
  seenBy?: string;
}

/** An alert of our own, as a person types it. Without `locations` it is for the county of license. */
export interface Draft {
  /** The name of a saved message, which supplies whatever is not given. */
  message?: string;
  event?: string;
  locations?: string[];
  duration?: string;
  originator?: string;
}

/** What a draft would send now. */
export interface Preview {
  header: string;
  text: string;
  live: boolean;
  /** Why it may be unwise, as a sentence. */
  caution?: string;
  /** Stands for all of it but the time, and for a saved message's words or file. */
  digest: string;
}

/** A message as it would air. */
export interface MessagePreview {
  /** In pieces. */
  wav: Uint8Array[];
  /** What the voice leaves out, as a sentence. */
  caution?: string;
}

export interface Script extends Pick<Draft, 'message'> {
  say?: string;
  /** The bytes of an audio file, in base64 or as they were decoded on their way in. */
  audio?: string | Upload;
}

export interface Origination extends Draft, Script {
  action: 'originate';
  /** A live code needs its three letters typed again, and the agency that authorized it. */
  confirm?: string;
  agency?: string;
  /** A second order with the same id sends nothing and gets the first one's answer. */
  requestId?: string;
  /** A time. The order is refused if the same event has been sent for the same places since then. */
  unlessSentSince?: string;
  /** Of the preview that was shown. The order is refused if it would now send anything else. */
  digest?: string;
}

export interface NoteOrder extends Omit<NoteEntry, 'type' | 'who'> {
  action: 'note';
}

/** The caller has made sure that a chief operator gives it. */
export interface SignOrder {
  action: 'sign';
  period: 'week' | 'month';
  date: string;
  station?: string;
  /** Of the report that was reviewed. Whatever was logged after that is not signed for. */
  lastEntry?: number;
}

/** Sends the held alert of an event, for a program that knows no id. */
interface EventOrder {
  action: 'send';
  event: string;
}

export type Order = Origination | StationOrder | EventOrder | NoteOrder | SignOrder;

export interface Receipt {
  message: string;
  alert?: string;
  header?: string;
}
