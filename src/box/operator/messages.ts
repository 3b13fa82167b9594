// The running box as its operators see it: from the command line, the console or the API.
import type { AlarmEntry, Entry } from '../../station/entries.js';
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

export interface Origination extends Draft {
  action: 'originate';
  say?: string;
  /** The bytes of an audio file, in base64. */
  audio?: string;
  /** A live code needs its three letters typed again, and the agency that authorised it. */
  confirm?: string;
  agency?: string;
  /** A second order with the same id sends nothing and gets the first one's answer. */
  requestId?: string;
}

export type Order =
  | Origination
  | { action: 'send' | 'drop'; alert: string }
  | { action: 'abort' }
  | { action: 'mode'; unattended: boolean }
  | { action: 'acknowledge'; kind: string; subject?: string }
  | { action: 'note'; text: string; alert?: string; input?: string; week?: string };

export interface Receipt {
  message: string;
  alert?: string;
  header?: string;
}

export interface Panel {
  status(): Status;
  /** Journals the order under `who` and carries it out. Rejects with a UsageError that says why not. */
  order(order: Order, who: string): Promise<Receipt>;
  /** What a draft would send now. Throws a UsageError that names the field. */
  preview(draft: Draft): { header: string; text: string; live: boolean };
  /** Journals something that a person did outside the box, such as signing in. */
  witness(who: string, action: string, reason: string): void;
  /** A WAV of the voice that a held or queued alert would air. */
  heldAudio(alert: string): Buffer | undefined;
  /** Each returns the function that ends it. Listeners run on the box's loop and must not block. */
  onEntry(listener: (entry: Entry) => void): () => void;
  onAudio(input: string, listener: (samples: Float32Array, rate: number) => void): () => void;
}
