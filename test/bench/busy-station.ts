// The journal of a busy station.
import { DAY_MS, HOUR_MS } from '../../src/same/time.js';
import { aired, alarm, decided, heard, note } from '../support/entries.js';

export const INPUTS = ['lp1', 'lp2', 'nwr', 'state', 'pep', 'spare'];

/** An alert heard every hour, one in six of them relayed, and two alarms. */
function day(n, start) {
  const entries = Array.from({ length: 24 }, (_, hour) => {
    const time = start + hour * HOUR_MS;
    const event = n % 30 === 0 && hour === 0 ? 'RMT' : hour % 6 === 0 ? 'DMO' : 'RWT';
    const header = heard(time, `a${n}-${hour}`, INPUTS[(n + hour) % INPUTS.length], event);
    const about = { time: header.time, alert: header.alert, input: header.input, at: 0 };
    const fate =
      event === 'RWT'
        ? [decided(header, 'log', 'a received RWT is only logged')]
        : [decided(header, 'relay', 'rule 1 relays it automatically'), ...aired(time, header)];
    return [header, ...fate, { ...about, type: 'attention', kind: 'two-tone', seconds: 8 }, { ...about, type: 'eom' }];
  }).flat();
  const late = start + DAY_MS - 1;
  entries.push(...['raised', 'cleared', 'raised', 'cleared'].map((state) => alarm(late, 'silence', state, 'nwr')));
  return n % 7 === 0 ? [...entries, note(late, n === 0 ? 'Lightning struck the tower' : 'Receivers checked')] : entries;
}

export function fill(journal, start, days) {
  for (let first = 0; first < days; first += 50) {
    const numbers = Array.from({ length: Math.min(50, days - first) }, (_, i) => first + i);
    journal.append(numbers.flatMap((n) => day(n, start + n * DAY_MS)));
  }
}
