// What becomes of an alert that was cut short. It has not been sent, so while it is valid:
//  1. After a fault, an EAN airs again by itself, and so does any alert at an unattended station. Otherwise it is
//     offered.
//  2. It waits a while for a whole copy if the fault spoilt all that we have, and then airs what there is.
//  3. If it was the source that failed, the next copy to come is dealt with in the same way.
//  4. The tries are bounded, since each takes over every station downstream.
//  5. An abort is final.
import type { MessageEnding } from '../same/message.js';
import { MINUTE_MS } from '../same/time.js';
import { type StationAlert, isEan, nameOf } from './alert.js';
import type { TransmitEntry } from './entries.js';
import type { Cut, StationState } from './state.js';
import { reasonOf, withdrawalOf } from './withdrawal.js';

const MOST_TRIES = { ean: 5, other: 3 };
const WHOLE_COPY_WAIT_MS = MINUTE_MS;
/** The other endings may have lacked only the EOM. */
const SOURCE_FAILURES: MessageEnding[] = ['input-lost', 'words-lost', 'no-voice'];

export const EAN_CUT_IN: Cut = { cause: 'ean', reason: 'an EAN cut in' };
export const NEWER_EAN: Cut = { cause: 'replaced', reason: 'a newer EAN replaced it' };

export function abortBy(who: string): Cut {
  return { cause: 'abort', reason: `aborted by ${who}` };
}

/** From its end as logged, so that a restart comes to the same answer. */
function wasCutByFault({ outcome, reason, ending = 'cut' }: TransmitEntry): boolean {
  if (outcome !== 'interrupted') return false;
  if (ending !== 'cut') return SOURCE_FAILURES.includes(ending);
  return reason !== EAN_CUT_IN.reason && reason !== NEWER_EAN.reason;
}

function hasTriesLeft({ duplicates }: StationState, alert: StationAlert): boolean {
  return duplicates.cutTimes(alert).length < MOST_TRIES[isEan(alert) ? 'ean' : 'other'];
}

export function noteIfCutShort(station: StationState, alert: StationAlert, end: TransmitEntry, now: number): void {
  if (!wasCutByFault(end)) return;
  station.duplicates.noteCut(alert, now);
  const aired = new Set(end.copies?.map((copy) => copy.alert));
  for (const spare of station.spares) spare.holdsTheRest &&= !aired.has(spare.id);
  if (hasTriesLeft(station, alert)) station.duplicates.noteUnfinished(alert, 'cut-short');
}

export function airsAgainByItself(station: StationState, alert: StationAlert): boolean {
  return isEan(alert) || station.unattended;
}

/** `copies` are those whose audio may air for it. */
export function awaitsWholeCopy(
  station: StationState,
  alert: StationAlert,
  copies: StationAlert[],
  now: number,
): boolean {
  const cutAt = station.duplicates.cutTimes(alert).at(-1);
  if (cutAt === undefined || !alert.verdict.voice || !airsAgainByItself(station, alert)) return false;
  const until = Math.min(cutAt + WHOLE_COPY_WAIT_MS, alert.expires - WHOLE_COPY_WAIT_MS);
  return now < until && copies.every(({ hasFailed }) => hasFailed);
}

/** Its EOM is out. */
export function afterCut(station: StationState, alert: StationAlert, { cause, reason }: Cut, now: number): void {
  const isFinal = cause === 'abort' || cause === 'replaced';
  if (cause === 'fault' || (isFinal && alert.verdict.mandatory)) {
    station.alarms.raise('interrupted', alert.id, `${nameOf(alert)} was cut short: ${reason}`, now);
  }
  if (isFinal) return;
  const withdrawal = withdrawalOf(station, alert);
  if (withdrawal) return station.setAside(alert, `${reason}, and it has since been ${reasonOf(withdrawal)}`, now);
  if (now >= alert.expires) return station.miss(alert, `${reason}, and it has expired since`, now);
  if (cause === 'ean') return station.relay(alert, `${reason}, so it airs again`, now);
  if (!hasTriesLeft(station, alert)) {
    return station.offer(alert, `it was cut short ${station.duplicates.cutTimes(alert).length} times: ${reason}`, now);
  }
  if (airsAgainByItself(station, alert)) station.relay(alert, `${reason}, so it airs again`, now);
  else station.offer(alert, `it was cut short: ${reason}`, now);
}
