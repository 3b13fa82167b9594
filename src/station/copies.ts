// What an alert's other copies are good for. One that was set aside stands by: to lend its audio, and to take the place
// of a copy that turns out not to air.
//  1. Only an alert that has aired, is waiting, or was refused by a person makes later copies duplicates.
//  2. One that a fault cut short has not aired, for as long as it has tries left. They are bounded, since each takes
//     over every station downstream.
//  3. An EAN that we read out from CAP text leaves the way open for a copy with the President's voice.
import type { MessageEnding } from '../same/message.js';
import { MINUTE_MS } from '../same/time.js';
import {
  type Alert,
  type AlertCopy,
  awaitedCopy,
  isEan,
  isInHand,
  isRefused,
  isTimely,
  theAlert,
  type Transmission,
} from './alert.js';
import type { DecisionCause } from './entries.js';
import type { Situation } from './situation.js';
import { withdrawalOf, withdrawalOfMessage } from './withdrawal.js';

const MOST_TRIES = { ean: 5, other: 3 };
/** The other faults of a message may have cost it only its EOM. */
const SOURCE_FAILURES: (MessageEnding | undefined)[] = ['input-lost', 'words-lost', 'no-voice'];
const STANDBY_CAUSES: (DecisionCause | undefined)[] = ['duplicate', 'replaced', 'updated'];
/** A copy that the rules only log can still lend its audio to one that soon comes on another input. */
const UNWANTED_KEEP_MS = 5 * MINUTE_MS;
const MOST_LENDERS = 8;

function wasCutByFault({ end }: Transmission): boolean {
  return end?.cause === 'fault' || SOURCE_FAILURES.includes(end?.ending);
}

export function failedTries({ transmissions }: Alert): Transmission[] {
  return transmissions.filter(wasCutByFault);
}

export function hasTriesLeft(alert: Alert): boolean {
  return failedTries(alert).length < MOST_TRIES[isEan(alert) ? 'ean' : 'other'];
}

/** It has been on air, and another copy may do better. */
export function unfinished(alert: Alert): 'cut-short' | 'read-out' | undefined {
  const last = alert.transmissions.at(-1);
  if (!last?.end) return undefined;
  if (wasCutByFault(last) || last.end.cause === 'ean') return hasTriesLeft(alert) ? 'cut-short' : undefined;
  const hadLiveVoice = last.end.copies?.some(({ source }) => source === 'radio' || source === 'recording') ?? true;
  const wasReadOut = isEan(alert) && last.copy.source === 'cap' && last.end.outcome === 'complete' && !hadLiveVoice;
  return wasReadOut ? 'read-out' : undefined;
}

/** Our own relay, heard back, must never feed the air. */
function isFromOthers({ plant }: Situation, { source, fields }: AlertCopy): boolean {
  return source === 'cap' || (source === 'same' && fields.sender !== plant.settings.id);
}

/** Why a copy is too late to air, if it is. To drop a doubtful copy is not to refuse the real one. */
export function whySettled(at: Situation, copy: AlertCopy): string | undefined {
  const { alert } = copy;
  const last = alert.transmissions.at(-1);
  const refused = alert.copies.find((other) => isRefused(other) && (!other.doubt || copy.doubt));
  if (refused) return `duplicate of ${theAlert(refused)}, which was dropped`;
  // At a box with no output, it is waiting for another unit.
  const awaited = at.plant.installation.hasOutput ? undefined : awaitedCopy(alert);
  if (!last) return awaited && `duplicate of ${theAlert(awaited)}`;
  if (last.end?.outcome === 'aborted') return `duplicate of ${theAlert(last.copy)}, which was aborted`;
  const lack = unfinished(alert);
  const mayFinish = lack === 'cut-short' || (lack === 'read-out' && copy.source === 'same');
  return mayFinish && isFromOthers(at, copy) ? undefined : `duplicate: we have already sent this ${alert.fields.event}`;
}

export function mayLend(at: Situation, copy: AlertCopy): boolean {
  const isSound = copy.stage === 'set-aside' && copy.cameInTime && !copy.doubt;
  return isSound && isFromOthers(at, copy) && !withdrawalOfMessage(at, copy);
}

/** The copies whose audio may air for one that is in hand, itself first. */
export function copiesToAir(at: Situation, copy: AlertCopy): AlertCopy[] {
  if (copy.source === 'own') return [copy];
  return [copy, ...copy.alert.copies.filter((other) => mayLend(at, other)).slice(-MOST_LENDERS)];
}

export function isAudioWanted(at: Situation, copy: AlertCopy): boolean {
  if (!mayLend(at, copy)) return isInHand(copy);
  if (copy.alert.copies.some(isInHand)) return true;
  if (!at.plant.installation.hasOutput && awaitedCopy(copy.alert)) return at.now < copy.expires;
  const keptUntil = copy.ruling.action === 'log' ? copy.received + UNWANTED_KEEP_MS : Infinity;
  return at.now < Math.min(keptUntil, copy.expires) && !whySettled(at, copy);
}

/** Those that only another copy, or a correction, has kept off the air. */
export function standbysOf(at: Situation, { copies }: Alert): AlertCopy[] {
  const standsBy = (copy: AlertCopy): boolean =>
    STANDBY_CAUSES.includes(copy.decision?.cause) && copy.ruling.action !== 'log' && at.now < copy.expires;
  return copies.filter((copy) => standsBy(copy) && mayLend(at, copy) && !whySettled(at, copy));
}

/** After a transmission, only one that has what the listener lacked. */
function hasSomethingToAdd({ plant }: Situation, { id, alert }: AlertCopy): boolean {
  const lack = unfinished(alert);
  const { voiceMs, hasFailed, holdsTheRest = false } = plant.audioOf(id) ?? { voiceMs: 0 };
  if (lack !== 'cut-short') return lack === undefined || voiceMs !== 0;
  const hasAired = alert.transmissions.some(({ end }) => end?.copies?.some((aired) => aired.alert === id));
  return (hasFailed === false && voiceMs !== 0) || (holdsTheRest && !hasAired);
}

/** The standby to judge again, now that the copy that it stood by for is no longer in hand. */
export function standbyToRecall(at: Situation, alert: Alert): AlertCopy | undefined {
  const isFit = (copy: AlertCopy): boolean => isTimely(copy, at.now) && !withdrawalOf(at, copy);
  const standbys = alert.chosen ? standbysOf(at, alert) : [];
  return standbys.find((copy) => isFit(copy) && hasSomethingToAdd(at, copy));
}
