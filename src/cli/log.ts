import { once } from 'node:events';
import { type Command, Option } from 'commander';
import type { LogQuery } from '../box/records/log.js';
import type { ExportFormat } from '../journal/export.js';
import { beginCsv } from './csv-file.js';
import { recordsConfig, stationCommand } from './order.js';
import { collect } from './values.js';

interface LogFlags extends LogQuery {
  config: string;
  json?: boolean;
  csv?: boolean;
}

function formatOf({ json, csv }: LogFlags): ExportFormat {
  if (json) return 'json';
  return csv ? 'csv' : 'text';
}

async function run(options: LogFlags): Promise<void> {
  const { logText } = await import('../box/records/log.js');
  const pieces = logText(await recordsConfig(options), options, formatOf(options), Date.now());
  let empty = true;
  for (const piece of pieces) {
    if (empty && options.csv) beginCsv();
    empty = false;
    if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
  }
  if (empty) console.error('No entry matches.');
}

export function register(program: Command): void {
  stationCommand(program, 'log', "print the station's log, oldest first")
    .option('--from <date>', 'from this day or time, in the station\'s zone: 2026-03-04, "2026-03-04 10:30", today')
    .option('--to <date>', 'to the end of this day, or until this time')
    .option(
      '--type <types>',
      'header, attention, eom, cap, unit, decision, transmit, confirmation, alarm, operator, note, signature or system',
      collect,
    )
    .option('--input <name>', 'about this input or CAP feed')
    .option('--event <code>', 'about alerts with this event, such as RMT')
    .option('--alert <id>', 'about this one alert')
    .option('--search <words>', 'with all these words, or words that start so')
    .option('--last <count>', 'only the newest that match')
    .option('--json', 'print one JSON object a line')
    .addOption(new Option('--csv', 'print CSV for a spreadsheet').conflicts('json'))
    .action(run);
}
