// Raises `missed-rmt` when a month, or the plan's last day for its test, has passed with no RMT (§11.61(a)(1)).
import type { Journal } from '../journal/journal.js';
import { parseHeader } from '../same/header.js';
import { overlaps } from '../same/places.js';
import { isFromItsSource, isReception } from '../station/alert.js';
import type { Witness } from '../station/cluster.js';
import type { Entry } from '../station/entries.js';
import { lastPeriod, type Period, periodAt } from '../station/periods.js';
import { rmtSpan } from '../station/schedule.js';
import type { StationSettings } from '../station/settings.js';
import type { Situation } from '../station/situation.js';
import type { Dispatcher } from './dispatcher.js';

/** A national test takes the place of the month's (§11.61(a)(3)(iii)). */
const MONTHLY_EVENTS = ['RMT', 'NPT'];

export function isMonthlyTest(entry: Entry, { area }: StationSettings): boolean {
  const isSent =
    (entry.type === 'transmit' && entry.outcome === 'complete') || (entry.type === 'unit' && entry.says === 'sent');
  if (!isSent && !isReception(entry)) return false;
  const { event, locations } = parseHeader(entry.header);
  return MONTHLY_EVENTS.includes(event) && locations.some((code) => area.some((place) => overlaps(place, code)));
}

/** One that a source brought has alarms of its own if it was not relayed. Failing that, every station must have sent one. */
function hadTest(journal: Journal, { settings, installation }: Situation['plant'], { from, to }: Period): boolean {
  const { witnesses, hasOutput } = installation;
  const tests = MONTHLY_EVENTS.flatMap((event) => journal.query({ event, from, to })).filter((entry) =>
    isMonthlyTest(entry, settings),
  );
  const witnessesOf = (test: Entry): Witness[] =>
    witnesses.filter(({ name }) => (test.type === 'header' || test.type === 'unit') && name === test.input);
  if (tests.some((test) => witnessesOf(test).length === 0)) return true;
  const senders = tests.filter((test) => test.type === 'unit' || isFromItsSource(test)).flatMap(witnessesOf);
  const stations = [...witnesses.map(({ station }) => station), ...(hasOutput ? [undefined] : [])];
  return tests.length > 0 && stations.every((station) => senders.some((sender) => sender.station === station));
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
    if (hadTest(journal, plant, month)) {
      dispatcher.setAlarm('missed-rmt', month.name, undefined, 'the test has come');
    } else missed.push(month);
  }
  if (missed.length + standing.length === 0) return;
  const explained = journal.query({ types: ['note'] }).flatMap((note) => (note.type === 'note' && note.month) || []);
  for (const name of standing.filter((month) => explained.includes(month))) {
    dispatcher.setAlarm('missed-rmt', name, undefined, 'a note explains it');
  }
  for (const { name, to } of missed.filter((month) => !explained.includes(month.name))) {
    const fault =
      now < to
        ? `the day for the RMT of ${name} has passed, and no source brought one`
        : `no source brought an RMT in ${name}`;
    dispatcher.setAlarm('missed-rmt', name, `${fault}. Find out why, and add a note on the month (§11.35(a))`);
  }
}
