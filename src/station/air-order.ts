// The order in which the alerts in hand are expected to air, so that their audio is made and kept in that order.
import { MINUTE_MS } from '../same/time.js';
import { type Alert, type AlertCopy, isInHand } from './alert.js';
import { byTurn } from './on-air.js';
import type { Situation } from './situation.js';

/** Enough that the air does not wait for audio, even behind short alerts. */
const NEAR_PLACES = 4;

/** It waits for neither a person nor a long countdown. */
function isSoon({ stage, airsAt = Infinity }: AlertCopy, now: number): boolean {
  return stage !== 'held' || airsAt < now + MINUTE_MS;
}

export function airsSoon({ now }: Situation, { copies }: Alert): boolean {
  return copies.some((copy) => isInHand(copy) && isSoon(copy, now));
}

/** It is on air, or only a few waiting copies that it `counts` are ahead of it. */
export function isNearItsTurn({ state, now }: Situation, alert: Alert, counts: (other: AlertCopy) => boolean): boolean {
  const inOrder = (a: AlertCopy, b: AlertCopy): number =>
    Number(isSoon(b, now)) - Number(isSoon(a, now)) || byTurn(a, b);
  const isQueued = ({ stage }: AlertCopy): boolean => stage === 'queued';
  // No held alert keeps a queued one waiting.
  const mayBeAhead = (other: AlertCopy): boolean => (isQueued(other) || !alert.waiting.some(isQueued)) && counts(other);
  const line = [...state.waiting].filter((copy) => copy.alert === alert || mayBeAhead(copy)).sort(inOrder);
  return state.onAir?.copy.alert === alert || line.slice(0, NEAR_PLACES).some((copy) => copy.alert === alert);
}
