import { type Command, Option } from 'commander';
import { recordsConfig, stationCommand } from './order.js';

interface ReportFlags {
  config: string;
  week?: string;
  month?: string;
  station?: string;
  json?: boolean;
}

async function run({ config: file, week, month, station, json }: ReportFlags): Promise<void> {
  const { everyReport, stationReport } = await import('../box/records/report.js');
  const { Journal } = await import('../journal/journal.js');
  const { parsePeriod } = await import('../station/periods.js');
  const { reportLines } = await import('./print.js');
  const config = await recordsConfig({ config: file });
  const now = Date.now();
  const kind = month === undefined ? 'week' : 'month';
  const period = parsePeriod(kind, month ?? week ?? 'this', now, config.station.timezone);
  const journal = Journal.read(config.data);
  try {
    const isForAll = station === undefined;
    const reports = isForAll
      ? everyReport(journal, config, period, now)
      : [stationReport(journal, config, period, now, station)];
    // A form feed gives each station a page of its own.
    console.log(reports.map((report) => reportLines(report, json)).join(json ? '\n' : '\n\f\n'));
  } finally {
    journal.close();
  }
}

export function register(program: Command): void {
  stationCommand(
    program,
    'report',
    'print the tests received, sent and relayed in a week or a month, to sign (default: this week)',
  )
    .addOption(new Option('--week [date]', 'Sunday to Saturday: this, last, or any day of it').preset('this'))
    .addOption(new Option('--month [date]', 'this, last, or a month such as 2026-03').preset('this').conflicts('week'))
    .option('--station <id>', 'one station of a cluster (default: each in turn)')
    .option('--json', 'print one JSON object for each station')
    .action(run);
}
