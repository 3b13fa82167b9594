import { type Command, Option } from 'commander';
import { printable } from '../same/text.js';
import { parseDuration, parseInstant } from '../same/time.js';
import { stationCommand } from './order.js';

interface RehearseFlags {
  config: string;
  start?: number;
  play?: string[];
  for?: number;
  output?: string;
  report?: 'week' | 'month';
  json?: boolean;
}

async function run(flags: RehearseFlags): Promise<void> {
  const { loadConfig } = await import('../config/load.js');
  const { rehearse } = await import('../box/rehearsal/run.js');
  const { entryLine, reportLines } = await import('./print.js');
  const { ProgressLine } = await import('../analysis/progress.js');
  const { collectBuffers } = await import('../devices/v8-tuning.js');
  collectBuffers();
  const { start, play: plays = [], for: lengthMs, output, report, json } = flags;
  const config = loadConfig(flags.config);
  const print = output === '-' ? console.error : console.log;
  const request = { start, plays, lengthMs, output, report };
  const progress = new ProgressLine();
  const rehearsal = rehearse(config, request, {
    onProgress: (name, seconds, fraction) => progress.show(printable(name), seconds, fraction),
    onWarning(line) {
      progress.clear();
      console.error(printable(line));
    },
    onEntry(entry) {
      progress.clear();
      print(entryLine(entry, config, json));
    },
  });
  const { unfinished, reports, deafMonitors, silentUnits } = await rehearsal.finally(() => progress.clear());
  for (const made of reports) print(`${json ? '' : '\n'}${reportLines(made, json)}`);
  if (unfinished.length > 0) {
    console.error(`The rehearsal ended with ${unfinished.join(', ')}. A longer --for shows the rest.`);
  }
  for (const name of deafMonitors) {
    console.error(
      `The air monitor "${name}" had no recording, so it could hear nothing. Give it one: --play ${name}=FILE`,
    );
  }
  for (const name of silentUnits) {
    console.error(`The unit "${name}" said nothing in this time. Give it a capture of its feed: --play ${name}=FILE`);
  }
}

export function register(program: Command): void {
  stationCommand(
    program,
    'rehearse',
    'try a configuration on recordings and a simulated clock; nothing airs and nothing is saved to the log',
  )
    .option(
      '--start <iso>',
      'when the rehearsal begins; UTC unless it has an offset (default: the first file in a folder, or now)',
      parseInstant,
    )
    .option(
      '--play <cue...>',
      'a recording or a folder of logger files for an input, a CAP file for a feed, or a capture for a unit, such as lp1=rmt.wav@30s or @2026-03-04T10:30-07:00; may be repeated',
    )
    .option(
      '--for <duration>',
      'how long it lasts, such as 10m or 30d (default: to the end of the folders)',
      parseDuration,
    )
    .option('-o, --output <file>', 'write what would have aired as WAV, or - for standard output')
    .addOption(
      new Option('--report [period]', 'end with the report of each week or month')
        .choices(['week', 'month'])
        .preset('week'),
    )
    .option('--json', 'print one JSON object a line')
    .action(run);
}
