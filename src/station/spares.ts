// Valid copies that were set aside. They are kept until their alert has aired: for their audio, and to take the place
// of a copy that turns out not to air.
import { MINUTE_MS } from '../same/time.js';
import { type StationAlert, isTimely, sameAlert } from './alert.js';
import { admit } from './intake.js';
import type { StationState } from './state.js';
import { withdrawalOf } from './withdrawal.js';

/** A copy that the rules only log can still lend its audio to one that soon comes on another input. */
const UNWANTED_KEEP_MS = 5 * MINUTE_MS;
const MAX_SPARES_IN_USE = 8;

/** The copies whose audio may air for an alert, its own first. */
export function copiesOf(station: StationState, alert: StationAlert): StationAlert[] {
  if (alert.source === 'own') return [alert];
  const isFit = (spare: StationAlert): boolean =>
    sameAlert(spare, alert) && station.capHistory.naming(spare).length === 0;
  return [alert, ...station.spares.filter(isFit).slice(-MAX_SPARES_IN_USE)];
}

function isOfUse(station: StationState, spare: StationAlert, now: number): boolean {
  if (station.alerts.some((alert) => sameAlert(alert, spare))) return true;
  const keptUntil = spare.verdict.action === 'log' ? spare.received + UNWANTED_KEEP_MS : Infinity;
  return now < keptUntil && isTimely(spare, now) && !station.duplicates.isSettled(spare);
}

function isCalledFor(station: StationState, spare: StationAlert): boolean {
  const isCandidate = spare.source === 'same' && spare.verdict.action !== 'log' && !spare.wasRecalled;
  if (!isCandidate || station.alerts.some((alert) => sameAlert(alert, spare))) return false;
  const unfinished = station.duplicates.unfinished(spare);
  if (unfinished === 'read-out') return spare.voiceMs !== 0;
  const isWhole = spare.hasFailed === false && spare.voiceMs !== 0;
  if (unfinished === 'cut-short') return isWhole || spare.holdsTheRest === true;
  return station.capHistory.following(spare).length > 0 && !withdrawalOf(station, spare);
}

export function dropUselessSpares(station: StationState, now: number): void {
  station.spares = station.spares.filter((spare) => isOfUse(station, spare, now));
}

export function advanceSpares(station: StationState, now: number): void {
  dropUselessSpares(station, now);
  for (const spare of station.spares) {
    if (!isCalledFor(station, spare)) continue;
    station.duplicates.forget(spare);
    admit(station, spare, now);
    // If it has just been set aside again, that verdict stands.
    if (!station.spares.includes(spare)) continue;
    for (const other of station.spares) other.wasRecalled ||= sameAlert(other, spare);
  }
}
