// Whether an alert must be heard on the air monitors, and by when (§11.51(m), (n)).
import { MINUTE_MS } from '../../same/time.js';
import { sameAlert, type StationAlert } from '../alert.js';
import type { Withdrawal } from '../cap-history.js';
import { legalLimit } from '../countdown.js';
import { signOnAfter } from '../daytime.js';
import type { Expectation } from '../entries.js';
import { AT_ONCE_MS } from '../rules.js';
import type { StationState } from '../state.js';

/** For a header to get through the air chain, with its profanity delay or a stream's buffers. */
const AIR_CHAIN_MS = MINUTE_MS;

function isOnAirAt({ settings }: StationState, time: number): boolean {
  return signOnAfter(settings, time) === time;
}

function airsByItself({ verdict }: StationAlert): boolean {
  return verdict.action === 'auto' || verdict.action === 'timed';
}

function expectationBy({ installation: { airMonitors }, settings }: StationState, by: number): Expectation | undefined {
  // A decoder-only station airs no header that could be heard.
  if (!airMonitors || settings.decoderOnly) return undefined;
  return { on: airMonitors, by: new Date(by).toISOString() };
}

/** For an alert whose header we are about to send. One that we air late has its own alarm. */
export function expectationOfOurs(station: StationState, alert: StationAlert, now: number): Expectation | undefined {
  if (!isOnAirAt(station, now)) return undefined;
  return expectationBy(station, Math.max(legalLimit(station, alert), now + AIR_CHAIN_MS));
}

/** At a box with no output, for an alert that another unit should air. */
export function expectationOfOthers(station: StationState, alert: StationAlert): Expectation | undefined {
  const canAir = isOnAirAt(station, alert.signOn) && alert.signOn < alert.expires;
  if (!airsByItself(alert) || !canAir) return undefined;
  return expectationBy(station, Math.max(legalLimit(station, alert), alert.received + AT_ONCE_MS));
}

/** What frees another unit from airing an alert: a Cancel, or an Update that is to air in its place. */
export function excuseFor(station: StationState, alert: StationAlert): Withdrawal | undefined {
  const takesItsPlace = (correction?: StationAlert): boolean =>
    correction !== undefined && !sameAlert(correction, alert) && airsByItself(correction);
  return station.capHistory.following(alert).find(({ by, correction }) => by === 'Cancel' || takesItsPlace(correction));
}
