// When the station's own tests are due (§11.61(a)).
//  1. A test's time is drawn from the seed and the name of its week or month, so every start draws the same one.
//  2. Whether it is still owed is read from what has aired, so none goes twice.
//  3. One whose time passed while the box was down goes in what is left of its days and hours.
//  4. Failing that, a station that has been on air sends its weekly test anyway before the week is out.
//     Other stations plan around an RMT's calendar, so a missed one is left to the operator.
import type { DateTime } from 'luxon';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';
import { clockTime, firstWithin, localDay, onAirSpans, signOnAfter, spansOn, type TimeSpan } from './hours.js';
import { periodAt, type Period } from './periods.js';
import type { MonthDays, MonthlyTest, StationSettings, TestMessage, WeeklyTest } from './settings.js';
import { reachedThePublic, standsForTest, within } from './compliance.js';
import type { LoggedTransmission } from './report.js';

/** How late a test may go regardless of its hours. The Columbia Basin plan allows this much around a set time. */
const GRACE_MS = 10 * MINUTE_MS;
/** No time is drawn this close to the end of the hours, so that the test is over within them. */
const MARGIN_MS = MINUTE_MS;
/** A list of dates may skip months. */
const MONTHS_AHEAD = 13;

export interface ScheduledTest extends TestMessage {
  event: 'RWT' | 'RMT';
  at: number;
}

interface TestWindow {
  period: Period;
  spans: TimeSpan[];
  /** The chosen hours on every day of a week. */
  anyDay: TimeSpan[];
  drawn?: number;
}

/** From 0 up to 1: FNV-1a, then the finishing steps of MurmurHash3, so that neighboring weeks are unrelated. */
function chance(key: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

function draw(spans: TimeSpan[], key: string): number | undefined {
  const room = ({ start, end }: TimeSpan): number => Math.max(1, end - MARGIN_MS - start);
  let offset = chance(key) * spans.reduce((sum, span) => sum + room(span), 0);
  for (const span of spans) {
    if (offset < room(span)) return span.start + Math.floor(offset / SECOND_MS) * SECOND_MS;
    offset -= room(span);
  }
  return undefined;
}

function daysOf(settings: StationSettings, { from, to }: Period): DateTime[] {
  const days = [];
  for (let day = localDay(settings, from); day.toMillis() < to; day = day.plus({ days: 1 }).startOf('day')) {
    days.push(day);
  }
  return days;
}

function whileOnAir(settings: StationSettings, day: DateTime, spans: TimeSpan[]): TimeSpan[] {
  const onAir = onAirSpans(settings, day);
  if (!onAir) return spans;
  return spans
    .flatMap((span) =>
      onAir.map(({ start, end }) => ({ start: Math.max(start, span.start), end: Math.min(end, span.end) })),
    )
    .filter(({ start, end }) => start < end);
}

function weekSpans(settings: StationSettings, test: WeeklyTest, week: Period): Pick<TestWindow, 'spans' | 'anyDay'> {
  const byWeekday = daysOf(settings, week).map((day) => whileOnAir(settings, day, spansOn(settings, day, test.hours)));
  const chosen = byWeekday.filter((_, weekday) => test.weekdays.includes(weekday)).flat();
  const anyDay = byWeekday.flat();
  // The change to daylight time takes an hour out of a Sunday, which may be the only one chosen.
  return { spans: chosen.length > 0 ? chosen : anyDay, anyDay };
}

function includes(days: MonthDays, day: DateTime): boolean {
  if (days === 'any') return true;
  const weekday = day.weekday % 7;
  if (days === 'first full week') return day.day - weekday >= 1 && day.day - weekday <= 7;
  if ('date' in days) return days.date === day.toISODate();
  const isLast = day.plus({ days: 7 }).month !== day.month;
  const isNth = days.nth < 0 ? isLast : Math.ceil(day.day / 7) === days.nth;
  return days.weekday === weekday && isNth;
}

function monthSpans(settings: StationSettings, test: MonthlyTest, month: Period): Pick<TestWindow, 'spans' | 'anyDay'> {
  const spans = daysOf(settings, month).flatMap((day) => {
    const days = test.days.find((days) => includes(days, day));
    if (!days) return [];
    const setTime =
      typeof days === 'object' && 'date' in days && days.minute !== undefined && clockTime(day, days.minute);
    if (setTime) return [{ start: setTime, end: setTime + MARGIN_MS }];
    return whileOnAir(settings, day, spansOn(settings, day, day.month % 2 === 1 ? test.oddMonths : test.evenMonths));
  });
  return { spans, anyDay: [] };
}

/** From the first of the days on which a month's RMT may come to the end of the last, and the time to relay it. */
export function rmtSpan(settings: StationSettings, month: Period): TimeSpan {
  const days = daysOf(settings, month).filter((day) => settings.rmtDays.some((planned) => includes(planned, day)));
  const end = days.at(-1)?.plus({ days: 1 }).toMillis() ?? month.to;
  return { start: days.at(0)?.toMillis() ?? month.from, end: Math.min(month.to, end + settings.rmtWithinMs) };
}

// Working out a period takes milliseconds, and a rehearsal asks thousands of times.
const remembered = new WeakMap<WeeklyTest | MonthlyTest, { seed: string; slots: TestWindow[] }>();

function slotAt(settings: StationSettings, test: WeeklyTest | MonthlyTest, seed: string, time: number): TestWindow {
  const memory = remembered.get(test);
  const slots = memory?.seed === seed ? memory.slots : [];
  const known = slots.find(({ period }) => period.from <= time && time < period.to);
  if (known) return known;
  const period = periodAt('weekdays' in test ? 'week' : 'month', time, settings.timezone);
  const times = 'weekdays' in test ? weekSpans(settings, test, period) : monthSpans(settings, test, period);
  const slot = { period, ...times, drawn: draw(times.spans, `${seed} ${period.name}`) };
  remembered.set(test, { seed, slots: [...slots.slice(-MONTHS_AHEAD), slot] });
  return slot;
}

function dueAt({ drawn, spans }: TestWindow, now: number): number | undefined {
  return drawn !== undefined && now < drawn + GRACE_MS ? drawn : firstWithin(spans, now);
}

/** An RMT of our own that was cut short is left to the operator, as a missed one is. */
function standsForMonth(settings: StationSettings, aired: LoggedTransmission): boolean {
  const isOwn = aired.input === undefined;
  return ['RMT', 'NPT'].includes(aired.event) && (isOwn || (aired.voice && reachedThePublic(settings, aired)));
}

function nextMonthly(
  settings: StationSettings,
  history: LoggedTransmission[],
  seed: string,
  now: number,
): ScheduledTest | undefined {
  const test = settings.monthlyTest;
  for (let months = 0, time = now; test && months < MONTHS_AHEAD; months++) {
    const month = slotAt(settings, test, seed, time);
    const met = history.filter(within(month.period)).some((aired) => standsForMonth(settings, aired));
    const at = met ? undefined : dueAt(month, now);
    if (at !== undefined) return { event: 'RMT', at, ...test.message };
    time = month.period.to;
  }
  return undefined;
}

function nextWeekly(
  settings: StationSettings,
  history: LoggedTransmission[],
  seed: string,
  now: number,
  rmtAt = Infinity,
): ScheduledTest | undefined {
  const test = settings.weeklyTest;
  for (let weeks = 0, time = now; test && weeks < 2; weeks++) {
    const week = slotAt(settings, test, seed, time);
    const heard = history.filter(within(week.period)).filter((aired) => reachedThePublic(settings, aired));
    const met = standsForTest(heard, week.period) !== undefined || rmtAt < week.period.to;
    const isOwed = history.length > 0 && now >= week.period.from;
    const lastResort = isOwed ? (firstWithin(week.anyDay, now) ?? signOnAfter(settings, now)) : undefined;
    const at = met ? undefined : (dueAt(week, now) ?? lastResort);
    if (at !== undefined && at < week.period.to) return { event: 'RWT', at, ...test.message };
    time = week.period.to;
  }
  return undefined;
}

/** The next test of our own, which is due once `at <= now`. `history` covers at least the current week and month. */
export function nextTest(
  settings: StationSettings,
  history: LoggedTransmission[],
  seed: string,
  now: number,
): ScheduledTest | undefined {
  const monthly = nextMonthly(settings, history, seed, now);
  return nextWeekly(settings, history, seed, now, monthly?.at) ?? monthly;
}
