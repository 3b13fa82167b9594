import { firstWithin, localDay, spansOn } from './hours.js';
import type { StationSettings } from './settings.js';

/** Through a polar night there is no sign-on to wait for. */
const DAYS_AHEAD = 3;

/** When a daytime station is next on air: `ms` itself if it is on air then, or never signs off. */
export function signOnAfter(settings: StationSettings, ms: number): number {
  const { daytime } = settings;
  if (!daytime) return ms;
  for (let days = 0; days < DAYS_AHEAD; days++) {
    const day = localDay(settings, ms).plus({ days });
    const signOn = firstWithin(spansOn(settings, day, daytime[(day.month - 1) % daytime.length]), ms);
    if (signOn !== undefined) return signOn;
  }
  return ms;
}
