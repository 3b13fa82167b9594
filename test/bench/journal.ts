// How long the journal takes to answer with 20 years of a busy station in it. Run: npx tsx test/bench/journal.ts
// [years]
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseConfig } from '../../src/config/load.js';
import { RecordKeeper } from '../../src/box/records/record-keeper.js';
import { stationReport } from '../../src/box/records/report.js';
import { exportEntries } from '../../src/journal/export.js';
import { Journal } from '../../src/journal/journal.js';
import { DAY_MS } from '../../src/same/time.js';
import { periodAt } from '../../src/station/periods.js';
import { Station } from '../../src/station/station.js';
import { note } from '../support/entries.js';
import { fill, INPUTS } from './busy-station.js';

const DAYS = Math.round(Number(process.argv[2] ?? 20) * 365.25);
const START = Date.parse('2026-01-01T00:00Z');
const END = START + DAYS * DAY_MS;
const MIDDLE = START + Math.floor(DAYS / 2) * DAY_MS;
const RUNS = 5;

function time(name, work, runs = RUNS) {
  const times = Array.from({ length: runs }, () => {
    const began = performance.now();
    work();
    return performance.now() - began;
  }).sort((a, b) => a - b);
  console.log(`| ${name} | ${times[runs >> 1].toFixed(1)} |`);
}

const folder = mkdtempSync(join(tmpdir(), 'endec-bench-'));
try {
  let journal = Journal.open(folder);
  fill(journal, START, DAYS);
  const entries = journal.last().id;
  journal.close();
  console.log(
    `${entries} entries, ${Math.round(statSync(join(folder, 'journal.db')).size / 1e6)} MB; ${cpus()[0].model}, Node ${process.version}\n`,
  );
  console.log('| Work | Median ms |\n|---|---|');

  const config = parseConfig(
    JSON.stringify({
      version: 1,
      station: { id: 'KXXX/FM', timezone: 'America/Boise', area: '016001' },
      inputs: INPUTS.map((name) => ({ name, device: name })),
    }),
    'station.yaml',
  );
  time('Open, and read back what a restart needs', () => {
    journal.close();
    journal = Journal.open(folder);
    new Station({ settings: config.station }).replay(new RecordKeeper(journal).recent());
  });
  time('Append an entry, flushed to the disk', () => journal.append([note(END, 'Receivers checked')]));
  const page = (filter) => () => journal.query({ ...filter, newestFirst: true, limit: 50 });
  time('Newest 50', page({}));
  time('One alert', () => journal.query({ alert: 'a1-0' }));
  time('One week, from the middle', () => journal.query({ from: MIDDLE, to: MIDDLE + 7 * DAY_MS }));
  time('Every entry about an RMT', () => journal.query({ event: 'RMT' }));
  time('Newest 50 before the middle', page({ to: MIDDLE }));
  time('Search for a word that occurs once', page({ text: 'lightning' }));
  time('Search for common words, newest 50', page({ text: 'weekly ada' }));
  time('Two common filters that never meet', page({ event: 'RWT', types: ['transmit'] }));
  time('A common word and a filter that never meet', page({ text: 'weekly', types: ['note'] }));
  for (const kind of ['week', 'month'])
    time(`Report on a ${kind}`, () => stationReport(journal, config, periodAt(kind, MIDDLE, 'America/Boise'), END));
  time(
    'Everything as CSV',
    () => {
      for (const piece of exportEntries(journal.scan(), 'csv', config.station)) Buffer.from(piece);
    },
    1,
  );
  journal.close();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
