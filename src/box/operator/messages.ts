// What passes between the running box and its operators, by the command line, the console or the API.
import type { Upload } from '../../audio/upload.js';
import type { AlarmEntry } from '../../station/entries.js';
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
  /** The sentence, and after it a CAP alert's own text. */
  text: string;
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
  outputUp: boolean;
  /** Peaks of the last second, as for an input. Each is absent if the station has no such thing. */
  outputDbfs?: number;
  programmeDbfs?: number;
  onAir?: AlertStatus;
  queued: AlertStatus[];
  held: AlertStatus[];
  inputs: InputStatus[];
  feeds: { name: string; up: boolean; lastTest?: string }[];
  alarms: (AlarmEntry & { time: string })[];
}

/** An alert of our own, as a person types it. Without `locations` it is for the county of licence. */
export interface Draft {
  event: string;
  locations?: string[];
  duration?: string;
  originator?: string;
}

/** What a draft would send now. */
export interface Preview {
  header: string;
  text: string;
  live: boolean;
}

export interface Origination extends Draft {
  action: 'originate';
  say?: string;
  /** The bytes of an audio file, in base64 or as they were decoded on their way in. */
  audio?: string | Upload;
  /** A live code needs its three letters typed again, and the agency that authorised it. */
  confirm?: string;
  agency?: string;
  /** A second order with the same id sends nothing and gets the first one's answer. */
  requestId?: string;
}

export type Order =
  Origination | StationOrder | { action: 'note'; text: string; alert?: string; input?: string; week?: string };

export interface Receipt {
  message: string;
  alert?: string;
  header?: string;
}
