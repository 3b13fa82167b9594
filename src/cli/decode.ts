import { type Command, Option } from 'commander';
import type { BatchOptions } from '../analysis/file-decoder.js';
import { compileSparingly } from '../devices/v8-tuning.js';
import { checkTimezone, parseInstant } from '../same/time.js';
import { channelNumber, sampleRate } from './values.js';

export function register(program: Command): void {
  program
    .command('decode')
    .description('find the alerts in recordings, or in audio on a pipe')
    .argument('<file...>', 'WAV, MP3, raw samples or whatever ffmpeg reads, or a folder of them; - is standard input')
    .option('--json', 'print one JSON object a line')
    .addOption(
      new Option('--plain', 'print bare ZCZC and NNNN lines, for valid headers only').conflicts(['json', 'bursts']),
    )
    .addOption(new Option('--csv', 'print one row an alert, for a spreadsheet').conflicts(['json', 'plain', 'bursts']))
    .option('--bursts', 'show each burst with its measurements')
    .option('--rate <hz>', "the rate of raw signed 16-bit mono; overrides a WAV's label", sampleRate)
    .option('--channel <n>', 'only this channel, counted from 1 (default: each, apart)', channelNumber)
    .option('--now <iso>', "when it was recorded: settles the year (default: the file's date)", parseInstant)
    .option('--timezone <zone>', "such as America/Boise (default: this computer's)", checkTimezone)
    .option('--extract <dir>', 'save each alert there as a WAV with its JSON')
    .option('--plot <file>', 'draw a spectrogram as a PNG')
    .action(async (files: string[], options: BatchOptions) => {
      compileSparingly();
      const { decodeFiles } = await import('../analysis/batch.js');
      if (options.csv) (await import('./csv-file.js')).beginCsv();
      if (!(await decodeFiles(files, options))) process.exitCode = 1;
    });
}
