// What the station asks of the box. Every `log` of a batch is journalled before the rest is carried out.
import type { MessageAccount } from '../same/message.js';
import type { Entry, TransmitEntry } from './entries.js';

export interface Airing {
  /** What will be logged when its header goes out. */
  entry: TransmitEntry;
  /** False at a decoder-only station, which airs the voice alone. */
  codes: boolean;
  voice: boolean;
  /** An EAN: no announcement may delay it. */
  urgent: boolean;
}

/** What went out. `whole` says that nothing of ours cut it. */
export interface AirResult {
  voice: boolean;
  whole: boolean;
  message?: MessageAccount;
}

export type Action =
  | { type: 'log'; entry: Entry }
  /** Put this on air. Answered by `opened`, `closed` and `freed`. */
  | { type: 'air'; airing: Airing }
  /** Send only the EOM of an alert that a crash or a failed output left open. Answered by `closed` and `freed`. */
  | { type: 'close'; airing: Airing }
  /** Stop what is on air now, with an EOM if its header has begun. */
  | { type: 'cut' }
  /** The message of this alert is over, though its own EOM was not heard. */
  | { type: 'finish'; alert: string }
  /** Poll the CAP feeds. Answered by `polled`. */
  | { type: 'poll'; alert: string }
  /** Get a CAP alert's audio. Answered by `fetched`. */
  | { type: 'fetch'; alert: string };
