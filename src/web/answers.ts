// The shapes of the API's answers and their limits, which the server and the console share.
import type { Analysis } from '../analysis/full-analysis.js';
import type { AudioKind, StoredEntry } from '../journal/journal.js';
import type { Entry } from '../station/entries.js';
import type { Place } from '../same/places.js';
import type { AlertRow, RecentAlert } from '../box/records/alert-rows.js';
import type { Status } from '../box/operator/messages.js';

export * from '../analysis/verify/wording.js';

/** Two minutes of 16-bit stereo at 48 kHz take 23 MB. */
export const MESSAGE_BYTES = 24 * 2 ** 20;
export const RECORDING_BYTES = 512 * 2 ** 20;
/** On a message's audio: what the voice left out, as a percent-encoded sentence. */
export const CAUTION_HEADER = 'endec-caution';
/** The length of a meter's `spectrum`. */
export const SPECTRUM_BANDS = 128;

/** `read-only` is a token's name for a viewer. */
export type Role = 'read-only' | 'viewer' | 'operator' | 'chief';

export const mayGiveOrders = (role: Role): boolean => role === 'operator' || role === 'chief';

export interface Identity {
  name: string;
  role: Role;
}

/** How one can sign in, other than by the demonstration's link. */
export interface WaysIn {
  demo: boolean;
  hasPassword: boolean;
}

/** A saved message. */
export interface MessageChoice {
  name: string;
  event: string;
  places: Place[];
  say?: string;
  /** The name of its audio file. */
  audio?: string;
  agency?: string;
}

export interface Choices {
  demo: boolean;
  /** `inPlan` is absent unless the plan lists the events that may be originated. */
  events: { code: string; name: string; live: boolean; sendable: boolean; inPlan?: boolean }[];
  messages: MessageChoice[];
  originators: { code: string; name: string }[];
  area: Place[];
  /** The kinds of alarm that a person clears by acknowledging them. */
  notices: readonly string[];
}

export interface Meter {
  input: string;
  levelDbfs: number;
  /** In dBFS, from 0 to 4 kHz in equal bands. */
  spectrum: number[];
}

export interface StreamEvents {
  status: Status;
  entry: Entry;
  meters: Meter[];
  /** The last event of a stream that has given way to a newer one. */
  replaced: object;
}

export type LogRow = StoredEntry & { summary: { label: string; text: string } };

export interface EntryPage {
  entries: LogRow[];
  /** The `before` of the next page, if there is one. */
  older?: number;
}

export type { AlertRow, RecentAlert };

export interface AlertPage {
  alerts: AlertRow[];
  older?: number;
}

/** Over all the copies of an alert. `input` is where a recording was heard. */
export interface WholeStory {
  entries: LogRow[];
  recordings: { alert: string; kind: 'heard' | 'aired'; input?: string }[];
}

export interface Story {
  entries: LogRow[];
  audio: AudioKind[];
}

export interface DecodedRecording extends Omit<
  Analysis,
  'png' | 'misframing' | 'notices' | 'events' | 'transmissions'
> {
  transmissions: (Analysis['transmissions'][number] & { text?: string })[];
  /** How many transmissions came after those that are listed. */
  omitted: number;
  /** A PNG, as a `data:` URL. */
  spectrogram: string;
}
