// Everything that a station logs. The journal stores these, `monitor --json` prints them, and a restart replays them.
// A `reason` is for people. Code reads the typed fields, which earlier-entries.ts supplies where a release had none.
import type { CopySource, MessageAccount } from '../same/message.js';
import type { InLanguages, LanguageScript } from '../same/script.js';
import type { AttentionKind, Validation } from '../same/validation.js';
import type { WeatherEvent } from '../same/weather-event.js';
import type { RuleResult } from './settings.js';

/** The entry that brings a copy of an alert has the rules' word on it, so that no later edit changes the past. */
interface Ruled {
  ruling?: RuleResult;
}

/** A header heard on an input. `alert` is the id that ties together all entries about this copy. */
export interface HeaderEntry extends Ruled {
  type: 'header';
  alert: string;
  input: string;
  header: string;
  validation: Validation;
  problems: string[];
  confidence?: number;
  /** Seconds into the input's audio. */
  at: number;
  levelDbfs: number;
  snrDb: number;
  /** It was heard on an air monitor, so it is no copy to relay. */
  airMonitor?: true;
  /** The station that the air monitor watches, unless that is ours. */
  station?: string;
  /** On an input that has a `sender`: whether it is from that station. */
  assigned?: boolean;
}

export interface AttentionEntry {
  type: 'attention';
  alert?: string;
  input: string;
  kind: AttentionKind;
  at: number;
  seconds: number;
  levelDbfs?: number;
}

export interface EomEntry {
  type: 'eom';
  alert?: string;
  input: string;
  at: number;
  levelDbfs?: number;
}

/** A CAP document from the feed named by `input`. */
export interface CapEntry extends Ruled {
  type: 'cap';
  alert: string;
  input: string;
  result: 'accepted' | 'ignored' | 'rejected';
  reason: string;
  signature: 'trusted' | 'untrusted' | 'unsigned' | 'invalid';
  /** `sender,identifier,sent`, as a later Update or Cancel refers to it. */
  reference?: string;
  /** The earlier messages that this one cancels, or that it updates. */
  cancels?: string[];
  updates?: string[];
  /** The Weather Service's events that it has in force, and the ids of those that it ends. */
  weather?: WeatherEvent[];
  ends?: string[];
  /** What it cancels, updates or ends is withdrawn for these places alone. */
  places?: string[];
  /** The Weather Service's forecast zones that it names. */
  zones?: string[];
  /** The places of our area that it covers and its header does not. */
  omitted?: string[];
  /** Whether its signature, or the feed's configuration, lets it act without a person. */
  vouched?: boolean;
  header?: string;
  text?: string;
  textCut?: true;
  /** Of an accepted alert: what a voice would be given, so that it can still be spoken after a restart. */
  scripts?: InLanguages<LanguageScript>;
  expires?: string;
}

/** What the certified unit named by `input` says of an alert. Nothing airs from it. */
export interface UnitEntry extends Ruled {
  type: 'unit';
  alert: string;
  input: string;
  header: string;
  /** `unwanted` is heard, and matched by none of its filters. */
  says: 'sent' | 'heard' | 'unwanted' | 'duplicate';
  /** It is from a captured file, so its time is not one that we saw. */
  captured?: true;
  expected?: Expectation;
}

/** The air monitors on which an alert must be heard, and the limit. */
export interface Expectation {
  on: string[];
  by: string;
  /** By air monitor, for those that watch another station than ours. */
  stations?: Record<string, string>;
  /** The certified units that must say that they have sent it. */
  units?: { unit: string; station?: string }[];
}

export type DecisionCause =
  | 'rule'
  | 'operator'
  | 'doubt'
  | 'untimely'
  | 'expired'
  | 'duplicate'
  /** It only says again what an earlier message said of a weather event. */
  | 'continued'
  /** Another copy of the same alert took its place. */
  | 'replaced'
  | 'canceled'
  | 'updated'
  | 'unattended'
  | 'no-output'
  | 'cut-short'
  | 'newer-ean'
  /** It is an EAT. */
  | 'ends-ean';

/** What is to become of an alert. A held one gets a second decision when it is sent, dropped or expires. */
export interface DecisionEntry extends Ruled {
  type: 'decision';
  alert: string;
  /** Absent when the alert is our own. */
  input?: string;
  header: string;
  action: 'relay' | 'hold' | 'log';
  cause?: DecisionCause;
  /** It is set aside though it ought to have aired. */
  missed?: true;
  reason: string;
  /** When a held alert will air by itself. Absent if it waits for a person. */
  airsAt?: string;
  /** Who sent or dropped it, if a person did. */
  who?: string;
  /** If another unit should air it. */
  expected?: Expectation;
}

export type CutCause = 'abort' | 'ean' | 'newer-ean' | 'fault';

/** What the listener had between our header and our EOM. */
export type Heard = Partial<MessageAccount> & { voice: boolean };

/** Its end has the message's account, unless a crash lost that. */
export interface TransmitEntry extends Ruled, Partial<MessageAccount> {
  type: 'transmit';
  phase: 'start' | 'end';
  alert: string;
  /** As we sent it. */
  header: string;
  /** Where a relayed alert came from. Absent when it is our own. */
  input?: string;
  /** The visual message of §11.51(d). */
  text: string;
  /** At the end: whether it ran whole. An EOM closes it either way. */
  outcome?: 'complete' | 'aborted' | 'interrupted';
  /** At the end: whether an attention signal and message went out. */
  voice?: boolean;
  /** At the end: why we cut it, if we did. */
  cause?: CutCause;
  reason?: string;
  /** At the start, where there are air monitors. */
  expected?: Expectation;
}

/** An alert was heard on the air monitor named by `input`. It is logged once the message there has ended. */
export interface ConfirmationEntry {
  type: 'confirmation';
  alert: string;
  input: string;
  /** The id of the air monitor's own entries and recording. */
  copy: string;
  /** These three are as it was heard there. */
  header: string;
  sender: string;
  heardAt: string;
  /** From the first header that we received, or the start of an alert of our own. */
  delaySeconds: number;
  /** From 0 to 1. Absent if there is no source voice to compare. */
  voiceShare?: number;
  late?: true;
  /** Whether the sender is our station. */
  ours?: boolean;
  /** As in the header's entry. */
  station?: string;
  /** Those of the problems after which a listener may not have had the alert. */
  flaws?: ('no-eom' | 'voice-missing')[];
  problems: string[];
}

export interface AlarmEntry {
  type: 'alarm';
  /** Listed in docs/trouble.md. */
  kind: string;
  state: 'raised' | 'cleared';
  /** The input, feed or alert that it is about. One alarm is one kind and subject. */
  subject?: string;
  /** The air monitors that it is about, and the certified units that have not said that they sent the alert. */
  on?: string[];
  units?: string[];
  /** With `wrong-station`: who was heard. */
  sender?: string;
  /** With `missed-header`: the id of the audio that is kept, and the input that carried it. */
  alert?: string;
  input?: string;
  reason: string;
}

/** Something a person or a token did. */
export interface OperatorEntry extends Ruled {
  type: 'operator';
  who: string;
  action: string;
  alert?: string;
  /** With the action `originate`. */
  header?: string;
  /** The agency that authorized a live code. */
  agency?: string;
  /** The caller's own id for an order, so that a retry is carried out once. */
  requestId?: string;
  /** With `originate`: the words that were given to be spoken, or a SHA-256 that stands for the audio. */
  say?: string;
  audioDigest?: string;
  /** With `acknowledge`: the alarm that has been seen, and still stands. */
  seen?: { kind: string; subject?: string };
  /** With the action `mode`: where the attended switch now stands. `configured` follows station.yaml. */
  mode?: 'attended' | 'unattended' | 'configured';
  /** With the action `hold-off`: when it ends by itself. Without it the hold-off is released. */
  until?: string;
  reason: string;
}

/** An engineer's explanation (§11.35(a)), about a source's week, our own test, an alert, or nothing in particular. */
export interface NoteEntry {
  type: 'note';
  who: string;
  text: string;
  alert?: string;
  input?: string;
  /** The week's Sunday in the station's time zone, as YYYY-MM-DD. */
  week?: string;
  /** As YYYY-MM. A week or month with no input or alert is about our own test. */
  month?: string;
  /** The station of a cluster whose report it is for. Without it a note is for all, unless it is about our own test. */
  station?: string;
  requestId?: string;
}

/** A chief operator has reviewed a week or a month of the log (§73.1870(c)(3)). */
export interface SignatureEntry {
  type: 'signature';
  /** The account's name. */
  who: string;
  period: 'week' | 'month';
  /** The week's Sunday as YYYY-MM-DD, or the month as YYYY-MM. */
  date: string;
  /** The station of a cluster whose report it is, unless that is ours. */
  station?: string;
  /** The id of the last entry that was reviewed. Without it, all before the signature were. */
  lastEntry?: number;
}

/** The box itself: `start`, `stop`, `reload`, `clock-step`, `equipment-failure` and the like. */
export interface SystemEntry {
  type: 'system';
  what: string;
  alert?: string;
  /** The input that it is about. */
  input?: string;
  /** With `assignment`: the input's `sender`, or a unit's `station`; and our own ID at the time. */
  senders?: string[];
  ourId?: string;
  /** With `failed-link`: where an alert was lost on its way to an air monitor. */
  link?: 'unit-never-heard' | 'unit-did-not-send' | 'air-chain' | 'wrong-station';
  /** With `expected`: who must relay a test of our own. */
  expected?: Expectation;
  /** With `unrecorded`: when the input's next recording begins, if it has one. */
  until?: string;
  /** With a `start` after a crash: when the box was last known to be running. */
  downSince?: string;
  /** That crash came within minutes of another. */
  crashedAgain?: true;
  /** With `report`: as people are sent it. */
  report?: { title: string; body: string };
  /** With `cap-audio`: what the alert's message is. */
  source?: CopySource;
  /** With `source`: the secondary languages that are to follow the EOM. */
  afterEom?: string[];
  /** With `clock-step`: positive if it was set ahead. */
  stepMs?: number;
  /** With `cut`. */
  cause?: CutCause;
  /** With `message-sent`, and with a `cut` that left nothing playing. */
  heard?: Heard;
  reason: string;
}

export type EntryBody =
  | HeaderEntry
  | AttentionEntry
  | EomEntry
  | CapEntry
  | UnitEntry
  | DecisionEntry
  | TransmitEntry
  | ConfirmationEntry
  | AlarmEntry
  | OperatorEntry
  | NoteEntry
  | SignatureEntry
  | SystemEntry;

/** `time` is ISO 8601 in UTC with milliseconds. */
export type Entry = EntryBody & { time: string };
