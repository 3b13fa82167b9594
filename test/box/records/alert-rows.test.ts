import { expect, onTestFinished, test, vi } from 'vitest';
import { alertRows } from '../../../src/box/records/alert-rows.js';
import { Journal } from '../../../src/journal/journal.js';
import { atOnce } from '../../../src/work/queue.js';
import { decided, heard, headerAt } from '../../support/entries.js';

const MINUTE = 60_000;
/** The alerts run over midnight, UTC. */
const FIRST = Date.parse('2026-03-04T23:45Z');
const ALERTS = 30;
const STATION = { area: ['016001'], rules: [] };

/** One a minute on lp1. Every third has a copy on nwr, ten and a half minutes later. */
function storm() {
  const arrivals = Array.from({ length: ALERTS }, (_, n) => {
    const time = FIRST + n * MINUTE;
    const copy = heard(time + 10.5 * MINUTE, `nwr-${n}`, 'nwr', 'DMO', { header: headerAt(time, 'DMO') });
    return [heard(time, `lp1-${n}`, 'lp1', 'DMO'), ...(n % 3 === 0 ? [copy] : [])];
  });
  const inOrder = arrivals.flat().sort((a, b) => a.time.localeCompare(b.time));
  const journal = Journal.memory();
  onTestFinished(() => journal.close());
  journal.append(inOrder.flatMap((entry) => [entry, decided(entry, 'log', 'it is only logged')]));
  return journal;
}

test.for([
  [{}, 1],
  [{ text: 'practice' }, 1],
  [{ input: 'nwr' }, 3],
])('the pages of %j have each alert once, newest first', ([search, every]) => {
  const journal = storm();
  const listed = [];
  let before;
  do {
    const { alerts, older } = atOnce(alertRows(journal, STATION, { ...search, before, limit: 4 }, FIRST));
    listed.push(...alerts.map(({ alert }) => alert));
    before = older;
  } while (before);
  expect(listed).toEqual(Array.from({ length: ALERTS / every }, (_, n) => `lp1-${n * every}`).reverse());
});

test('a page searches the words once, since that is slow in an old journal and the air waits for it', () => {
  const journal = storm();
  const scan = vi.spyOn(journal, 'walk');
  expect(atOnce(alertRows(journal, STATION, { text: 'practice', limit: 20 }, FIRST)).alerts).toHaveLength(20);
  expect(scan.mock.calls.filter(([{ text }]) => text)).toHaveLength(1);
});

test('an alert that only an air monitor heard says who sent it', () => {
  const journal = storm();
  journal.append([heard(FIRST + 60 * MINUTE, 'ours', 'air', 'RWT', { airMonitor: true })]);
  expect(atOnce(alertRows(journal, STATION, { limit: 1 }, FIRST)).alerts[0].fate.detail).toContain('sent by KBOI/AM');
});
