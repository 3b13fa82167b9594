// Stations that sign off at night.
import type { DateTime } from 'luxon';
import { firstWithin, localDay, spansOn, type TimeSpan } from './hours.js';
import type { StationSettings } from './settings.js';

/** Through a polar night there is no sign-on to wait for. */
const DAYS_AHEAD = 3;

/** Nothing for a station that never signs off. */
export function onAirSpans(settings: StationSettings, day: DateTime): TimeSpan[] | undefined {
  const { daytime } = settings;
  return daytime && spansOn(settings, day, daytime[(day.month - 1) % daytime.length]);
}

/** When a daytime station is next on air: `ms` itself if it is on air then, or never signs off. */
export function signOnAfter(settings: StationSettings, ms: number): number {
  for (let days = 0; settings.daytime && days < DAYS_AHEAD; days++) {
    const signOn = firstWithin(onAirSpans(settings, localDay(settings, ms).plus({ days })) ?? [], ms);
    if (signOn !== undefined) return signOn;
  }
  return ms;
}

export function isOnAirAt(settings: StationSettings, ms: number): boolean {
  return signOnAfter(settings, ms) === ms;
}
