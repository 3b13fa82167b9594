// The other equipment that a station has, and what each piece of it is told.
import type { Entry, TransmitEntry } from '../station/entries.js';
import type { Logged } from '../station/station.js';

export type AiringEntry = TransmitEntry & { time?: string };

export interface HeldAlert {
  alert: string;
  airsAt?: string;
  /** Of its whole transmission, once that is known. */
  seconds?: number;
}

/** Each command is a program and its arguments. */
export interface CommandSettings {
  pending?: string[];
  airStart?: string[];
  airEnd?: string[];
  alarm?: string[];
  healthy?: string[];
  /** From air start to the first sound. */
  leadMs: number;
  timeoutMs: number;
  folder: string;
}

export const TEXT_FORMATS = ['news-feed', 'character-generator'] as const;

/** A serial port, or a serial server on the network. */
export type Line = { path: string; baud: number } | { host: string; port: number };

export interface TextSettings {
  format: (typeof TEXT_FORMATS)[number];
  to: Line;
}

/** What people are told of. A list narrows alerts to those events, and alarms to those kinds. */
export interface Interests {
  alerts: boolean | string[];
  alarms: boolean | string[];
  report: boolean;
}

export interface Mailbox {
  name: string;
  address: string;
}

export interface EmailSettings {
  url: string;
  from: Mailbox;
  to: Mailbox[];
  interests: Interests;
}

export const CHAT_FORMATS = ['slack', 'discord', 'ntfy'] as const;

export type ChatFormat = (typeof CHAT_FORMATS)[number];

export interface WebhookSettings {
  url: string;
  /** Every type, if absent. */
  types?: Entry['type'][];
  /** It is sent messages for people, in place of entries. */
  chat?: { format: ChatFormat; interests: Interests };
}

export interface MqttSettings {
  url: string;
  topic?: string;
  /** Home Assistant's, if the box is to be announced there. */
  discoveryPrefix?: string;
}

export interface EquipmentSettings {
  commands?: CommandSettings;
  text: TextSettings[];
  webhooks: WebhookSettings[];
  mqtt?: MqttSettings;
  email?: EmailSettings;
}

/** Every entry of the journal after `after` is yet to be told, and so are the earlier ones in `owed`, oldest first. */
export interface Place {
  after: number;
  owed: number[];
}

/** What was logged before this start: all that came after that entry, and at least the last few days. */
export type History = (after: number) => AsyncIterable<Logged>;

export interface EquipmentContext {
  /** The station's ID. */
  station: string;
  timezone: string;
  partNames?: Record<string, string>;
  /** The places whose alerts people are told of. */
  area: string[];
  /** Where each reader of messages stands in the journal. */
  places: { placeOf(reader: string): Place; keep(places: [reader: string, place: Place][]): Promise<void> };
  /** For the journal, as a system entry whose `what` is `equipment-failure`. */
  failed(reason: string): void;
  /** Raises the alarm for a piece of equipment, or with no `fault` clears it. */
  alarm(name: string, fault?: string): void;
  /** A command that switches the air chain has failed for an alert. */
  chainFailed(alert: string, reason: string, keepsItOffAir: boolean): void;
  /** The bypass relay has let go in the middle of the alert on air, and will hold again. */
  chainBroken(reason: string): void;
}

export interface Destination {
  publish(entry: Entry, about?: Logged['about'], id?: number): void;
  close(): Promise<void>;
}
