// What became of an alert, over all its copies.
import { parseHeader } from '../same/header.js';
import { messageHeard } from '../same/message.js';
import type { DecisionEntry } from './entries.js';
import { type AlertRecord, isAirHeader } from './proof/alert-records.js';
import { doubtOf, type Proof } from './proof/proofs.js';
import { transmissionsIn } from './transmissions.js';

export interface Fate {
  /** `doubtful` left our output whole, and an alarm says that it may not have reached the listener so. */
  status:
    | 'aired'
    | 'doubtful'
    | 'on-air'
    | 'aborted'
    | 'interrupted'
    | 'queued'
    | 'held'
    | 'not-aired'
    | 'watched'
    | 'logged';
  detail: string;
  /** When it went on air. */
  airedAt?: string;
}

function alarmReason({ entries }: AlertRecord, kind: string, since = ''): string | undefined {
  const alarms = entries.filter((entry) => entry.type === 'alarm');
  return alarms.find((alarm) => alarm.kind === kind && alarm.state === 'raised' && alarm.time > since)?.reason;
}

function fateOnAir(record: AlertRecord, proofs: Proof[]): Fate | undefined {
  const aired = transmissionsIn(record.entries).at(-1);
  if (!aired) return undefined;
  const { outcome, reason = '', time: airedAt } = aired;
  if (outcome === 'unfinished') return { status: 'on-air', detail: '', airedAt };
  if (outcome !== 'complete') return { status: outcome, detail: reason, airedAt };
  const doubt = aired.chainFault ?? alarmReason(record, 'interrupted', airedAt) ?? doubtOf(proofs);
  return { status: doubt ? 'doubtful' : 'aired', detail: doubt ?? messageHeard(aired), airedAt };
}

/** The last decision on each copy, in the order that the copies came. */
function standingDecisions({ entries }: AlertRecord): DecisionEntry[] {
  const byCopy = new Map<string, DecisionEntry>();
  for (const entry of entries) if (entry.type === 'decision') byCopy.set(entry.alert, entry);
  return [...byCopy.values()];
}

function whyUndecided({ entries }: AlertRecord): string {
  const onAir = entries.find(isAirHeader);
  if (onAir) return `only an air monitor heard it, sent by ${parseHeader(onAir.header).sender || 'no sender'}`;
  return entries.find((entry) => entry.type === 'cap')?.reason ?? '';
}

export function fateOf(record: AlertRecord, proofs: Proof[]): Fate {
  const onAir = fateOnAir(record, proofs);
  if (onAir) return onAir;
  const decisions = standingDecisions(record);
  const waiting = decisions.find(({ action }) => action !== 'log');
  if (waiting) return { status: waiting.action === 'hold' ? 'held' : 'queued', detail: waiting.reason };
  const missed = alarmReason(record, 'not-aired');
  if (missed) return { status: 'not-aired', detail: missed };
  const watched = decisions.find(({ expected }) => expected);
  if (watched) return { status: 'watched', detail: watched.reason };
  // A person's word, or else the first copy's: those after it say only that they are duplicates.
  const telling = decisions.find(({ who }) => who) ?? decisions.at(0);
  return { status: 'logged', detail: telling?.reason ?? whyUndecided(record) };
}
