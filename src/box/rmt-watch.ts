// Raises `missed-rmt` when a month, or the plan's last day for its test, has passed with no RMT (§11.61(a)(1)).
import type { Journal } from '../journal/journal.js';
import { eventOf } from '../journal/search.js';
import { parseHeader } from '../same/header.js';
import { overlaps } from '../same/places.js';
import { isReception } from '../station/alert.js';
import type { Entry } from '../station/entries.js';
import { lastPeriod, type Period, periodAt } from '../station/periods.js';
import { rmtSpan } from '../station/schedule.js';
import type { StationSettings } from '../station/settings.js';
import type { Dispatcher } from './dispatcher.js';

/** A national test takes the place of the month's (§11.61(a)(3)(iii)). */
const MONTHLY_EVENTS = ['RMT', 'NPT'];

export function isMonthlyTest(entry: Entry, { area }: StationSettings): boolean {
  const isOurOwn = entry.type === 'transmit' && entry.outcome === 'complete';
  if (!isOurOwn && !isReception(entry)) return false;
  const isForUs = parseHeader(entry.header).locations.some((code) => area.some((place) => overlaps(place, code)));
  return isForUs && MONTHLY_EVENTS.includes(eventOf(entry) ?? '');
}

function hadTest(journal: Journal, station: StationSettings, { from, to }: Period): boolean {
  return MONTHLY_EVENTS.some((event) => journal.query({ event, from, to }).some((one) => isMonthlyTest(one, station)));
}

export function checkMonthlyTests(dispatcher: Pick<Dispatcher, 'situation' | 'setAlarm'>, journal: Journal): void {
  const { state, plant, now } = dispatcher.situation;
  const { settings } = plant;
  const began = Date.parse(journal.query({ limit: 1 }).at(0)?.time ?? '');
  const months = [lastPeriod('month', now, settings.timezone), periodAt('month', now, settings.timezone)];
  const standing = [...state.alarms.values()].flatMap(
    ({ entry }) => (entry.kind === 'missed-rmt' && entry.subject) || [],
  );
  const missed: Period[] = [];
  for (const month of months) {
    const { start, end } = rmtSpan(settings, month);
    if (!(began <= start && end <= now)) continue;
    if (hadTest(journal, settings, month)) {
      dispatcher.setAlarm('missed-rmt', month.name, undefined, 'the test has come');
    } else missed.push(month);
  }
  if (missed.length + standing.length === 0) return;
  const explained = journal.query({ types: ['note'] }).flatMap((note) => (note.type === 'note' && note.month) || []);
  for (const name of standing.filter((month) => explained.includes(month))) {
    dispatcher.setAlarm('missed-rmt', name, undefined, 'a note explains it');
  }
  for (const { name, to } of missed.filter((month) => !explained.includes(month.name))) {
    const fault = now < to ? `the day for the RMT of ${name} has passed, and none came` : `no RMT came in ${name}`;
    dispatcher.setAlarm('missed-rmt', name, `${fault}. Find out why, and add a note on the month (§11.35(a))`);
  }
}
