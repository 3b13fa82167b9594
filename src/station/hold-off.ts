// Automation's request that timed alerts wait, as during a commercial.
//  1. It ends by itself within 15 minutes, which setting it again does not extend.
//  2. It puts off only what a `timed` rule holds, and never a warning in which seconds count.
//  3. Nothing is put off past the last moment at which it could start. countdown.ts says when that is.
import { UsageError } from '../same/errors.js';
import { formatDuration, MINUTE_MS } from '../same/time.js';
import type { AlertCopy } from './alert.js';
import type { EntryBody } from './entries.js';
import type { Situation } from './situation.js';
import type { StationState } from './state.js';

const LONGEST_HOLD_OFF_MS = 15 * MINUTE_MS;

/** A clock that was set back while the box was off must not stretch it. */
export function holdOffAt({ state: { holdOff }, now }: Situation): StationState['holdOff'] {
  return holdOff && holdOff.since <= now && now < holdOff.until ? holdOff : undefined;
}

/** The end of the hold-off, if one holds this copy back. */
export function heldOffUntil(at: Situation, { ruling }: AlertCopy): number | undefined {
  return ruling.action === 'timed' && !ruling.secondsCount ? holdOffAt(at)?.until : undefined;
}

export function lapseOfHoldOff(at: Situation): EntryBody[] {
  if (!at.state.holdOff || holdOffAt(at)) return [];
  return [{ type: 'system', what: 'hold-off', reason: 'its time is up, and timed alerts may air again' }];
}

export function setHoldOff(at: Situation, who: string, lengthMs = LONGEST_HOLD_OFF_MS): EntryBody[] {
  if (!(lengthMs > 0 && lengthMs <= LONGEST_HOLD_OFF_MS)) {
    throw new UsageError(`a hold-off must be longer than zero, and at most ${formatDuration(LONGEST_HOLD_OFF_MS)}`);
  }
  const { since = at.now } = holdOffAt(at) ?? {};
  const until = Math.min(at.now + lengthMs, since + LONGEST_HOLD_OFF_MS);
  const reason = `timed alerts wait for up to ${formatDuration(until - at.now)}`;
  return [
    ...lapseOfHoldOff(at),
    { type: 'operator', who, action: 'hold-off', until: new Date(until).toISOString(), reason },
  ];
}

export function releaseHoldOff(at: Situation, who: string): EntryBody[] {
  if (!holdOffAt(at)) return [];
  return [{ type: 'operator', who, action: 'hold-off', reason: 'released it, and timed alerts may air again' }];
}
