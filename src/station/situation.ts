// What a decision may read, and the entries that it may give.
import type { Alert, AlertCopy } from './alert.js';
import type { Checkpoint } from './cluster.js';
import type { DecisionCause, DecisionEntry } from './entries.js';
import type { StationSettings } from './settings.js';
import { CLOCK_DOUBT_MS, hasClockJumped, type StationState } from './state.js';

/** How the box is equipped. */
export interface Installation {
  hasOutput: boolean;
  hasFeeds: boolean;
  checkpoints: Checkpoint[];
  /** By input, where it has a `sender`. */
  senders: Map<string, string[] | undefined>;
  /** From taking the air to the first preamble: the hooks' lead time and the announcement. */
  leadMs: number;
  attentionMs: number;
  /** A header or EOM of this many characters, with its repeats and pauses. */
  threeBurstsMs: (characters: number) => number;
  /** The announcement after the EOM. */
  tailMs: number;
}

/** A copy's turn at the output: `lead` before its header, `closing` while its EOMs go out, and `after` them. */
export interface Turn {
  copy: string;
  phase: 'lead' | 'open' | 'closing' | 'after';
  since: number;
}

/** Known once the whole message is in. */
export interface CopyAudio {
  voiceMs?: number;
  /** Its message was lost, in whole or in part. */
  hasFailed?: boolean;
  /** It lacks the start of the message, but has its end. */
  holdsTheRest?: boolean;
}

/** The box around the station, as it is at this moment. None of it outlasts a restart. */
export interface Plant {
  settings: StationSettings;
  installation: Installation;
  outputUp: boolean;
  stopping: boolean;
  turn(): Turn | undefined;
  /** Nothing if the box has no audio for the copy. */
  audioOf(copy: string): CopyAudio | undefined;
  /** Whether the try to get a CAP copy's audio is over, or the feeds have answered the poll for a radio copy. */
  isFetched(copy: AlertCopy): boolean;
  isPolled(copy: AlertCopy): boolean;
  /** Whether a message that began in time, and may prove the alert, is still coming in on an air monitor. */
  isStillListening(alert: Alert, input: string): boolean;
}

export interface Situation {
  state: StationState;
  plant: Plant;
  now: number;
}

export function isUnattended({ state, plant }: Omit<Situation, 'now'>): boolean {
  return state.override ?? plant.settings.unattended;
}

export function isSurelyPast({ state, now }: Situation, time: number): boolean {
  return now >= time && !hasClockJumped(state, CLOCK_DOUBT_MS, now);
}

export function decision(
  { id, input, header }: AlertCopy,
  action: DecisionEntry['action'],
  cause: DecisionCause,
  reason: string,
): DecisionEntry {
  return { type: 'decision', alert: id, input, header, action, cause, reason };
}

export function countDown(copy: AlertCopy, airsAt: number, reason: string): DecisionEntry {
  return { ...decision(copy, 'hold', 'rule', reason), airsAt: new Date(airsAt).toISOString() };
}

/** Sets aside a copy that ought to have aired. Where another unit is to air it, the checkpoints judge that. */
export function miss({ plant }: Situation, copy: AlertCopy, cause: DecisionCause, reason: string): DecisionEntry {
  const { hasOutput, checkpoints } = plant.installation;
  return { ...decision(copy, 'log', cause, reason), missed: hasOutput || checkpoints.length === 0 || undefined };
}

/** A miss only if the FCC's rules require the alert. */
export function setAside(at: Situation, copy: AlertCopy, cause: DecisionCause, reason: string): DecisionEntry {
  return copy.ruling.mandatory ? miss(at, copy, cause, reason) : decision(copy, 'log', cause, reason);
}

/** Holds a copy for a person, if there is one or if the alert is held already. */
export function offer(at: Situation, copy: AlertCopy, cause: DecisionCause, reason: string): DecisionEntry {
  if (!isUnattended(at) || copy.alert.waiting.length > 0) return decision(copy, 'hold', cause, reason);
  return miss(at, copy, 'unattended', `${reason}; it needs an operator, and the station is unattended`);
}
