// Hours of the station's day, by its clock or by the sun, as instants, and when a daytime station is on air.
import { DateTime } from 'luxon';
import SunCalc from 'suncalc';
import type { Hours, StationSettings, TimeOfDay } from './settings.js';

const NOON = 12 * 60;
/** Through a polar night there is no sign-on to wait for. */
const DAYS_AHEAD = 3;

type Site = Pick<StationSettings, 'timezone' | 'coordinates'>;

/** From `start` up to `end`. */
export interface TimeSpan {
  start: number;
  end: number;
}

export function localDay({ timezone }: Site, ms: number): DateTime {
  return DateTime.fromMillis(ms, { zone: timezone }).startOf('day');
}

/** A time that the change to daylight time skips comes an hour later. */
export function clockTime(day: DateTime, minutes: number): number {
  return day.set({ hour: Math.floor(minutes / 60), minute: minutes % 60 }).toMillis();
}

function instantOf({ coordinates }: Site, day: DateTime, time: TimeOfDay): number {
  if (typeof time === 'number') return clockTime(day, time);
  if (!coordinates) throw new Error(`${time} needs the station's coordinates`);
  const { latitude, longitude } = coordinates;
  const sun = SunCalc.getTimes(new Date(clockTime(day, NOON)), latitude, longitude);
  if (!Number.isNaN(sun[time].getTime())) return sun[time].getTime();
  // In northern Alaska the sun may stay up, or down, all day.
  const staysUp = SunCalc.getPosition(sun.solarNoon, latitude, longitude).altitude > 0;
  return staysUp ? clockTime(day, time === 'sunrise' ? 0 : 2 * NOON) : sun.solarNoon.getTime();
}

function passesMidnight({ from, to }: Hours): boolean {
  if (typeof from === 'number' && typeof to === 'number') return to < from;
  const isLate = (time: TimeOfDay): boolean => (typeof time === 'number' ? time >= NOON : time === 'sunset');
  return isLate(from) && !isLate(to);
}

/** The parts of one calendar day that lie within the hours: two, if they run through midnight. */
export function spansOn(site: Site, day: DateTime, hours: Hours): TimeSpan[] {
  const dayStart = day.toMillis();
  const dayEnd = day.plus({ days: 1 }).toMillis();
  return [day.minus({ days: 1 }), day]
    .map((first) => ({
      start: Math.max(dayStart, instantOf(site, first, hours.from)),
      end: Math.min(dayEnd, instantOf(site, passesMidnight(hours) ? first.plus({ days: 1 }) : first, hours.to)),
    }))
    .filter(({ start, end }) => start < end);
}

/** The first instant from `ms` on that lies in one of the spans, which are in order. */
export function firstWithin(spans: TimeSpan[], ms: number): number | undefined {
  const span = spans.find(({ end }) => ms < end);
  return span && Math.max(ms, span.start);
}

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
