// `endec decode`: files on every core, printed in the order given.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { UsageError } from '../same/errors.js';
import { counted, printable } from '../same/text.js';
import { type BatchOptions, type FileReport, type FileTally, isForPeople, shownName } from './file-decoder.js';
import { decodeInOrder } from './threads.js';
import { ProgressLine } from './progress.js';
import { listRecordings } from './recordings.js';
import { placesInSeries } from './series.js';

function checkUsage(files: string[], { plot }: BatchOptions): void {
  if (files.includes('-') && process.stdin.isTTY) {
    throw new UsageError('- reads audio from a pipe, but standard input is the terminal');
  }
  if (files.indexOf('-') !== files.lastIndexOf('-')) throw new UsageError('standard input (-) can be read only once');
  if (plot === undefined) return;
  // `--plot a.wav b.wav` must not write over a recording.
  if (!/\.png$/i.test(plot)) {
    throw new UsageError(`--plot writes a PNG file, so its name must end in .png, and "${plot}" does not`);
  }
}

function makeFolder(flag: string, path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw new Error(`${flag}: cannot make the folder ${path} (${(error as NodeJS.ErrnoException).code})`, {
      cause: error,
    });
  }
}

function summaryLine(tallies: FileTally[], passedOver: number): string {
  const sumOf = (field: keyof FileTally): number => tallies.reduce((sum, tally) => sum + Number(tally[field]), 0);
  const unverified = sumOf('unverified') > 0 ? ` (${sumOf('unverified')} unverified)` : '';
  const counts = [
    counted(sumOf('files'), 'file'),
    `${(sumOf('seconds') / 3600).toFixed(2)} hours`,
    counted(sumOf('alerts'), 'alert') + unverified,
    counted(sumOf('failed'), 'failure'),
  ];
  const others = passedOver > 0 ? `; skipped ${passedOver} that ${passedOver === 1 ? 'is' : 'are'} not audio` : '';
  return `${counts.join(', ')}${others}.`;
}

class BatchPrinter {
  readonly tallies: FileTally[] = [];
  private readonly progress = new ProgressLine();

  constructor(private readonly options: BatchOptions) {}

  take(report: FileReport): void {
    if (report.type === 'progress') {
      return this.progress.show(printable(shownName(report.file)), report.seconds, report.fraction);
    }
    if (report.type === 'tally') this.tallies.push(report);
    else this.write(report.type, report.lines);
  }

  write(stream: 'stdout' | 'stderr', lines: string[]): void {
    this.progress.clear();
    if (lines.length === 0) return;
    const { json, csv }: BatchOptions = stream === 'stdout' ? this.options : {};
    const ending = csv ? '\r\n' : '\n';
    process[stream].write(lines.map((line) => (json ? line : printable(line)) + ending).join(''));
  }
}

/** False if any file could not be read; the others are still decoded. */
export async function decodeFiles(paths: string[], options: BatchOptions): Promise<boolean> {
  checkUsage(paths, options);
  if (options.extract !== undefined) makeFolder('--extract', options.extract);
  const { recordings, hasFolder, passedOver } = await listRecordings(paths, options.extract);
  if (options.plot !== undefined) {
    if (recordings.length > 1) throw new UsageError(`--plot draws one recording, and ${recordings.length} were given`);
    makeFolder('--plot', dirname(options.plot));
  }

  const printer = new BatchPrinter(options);
  if (options.csv) printer.write('stdout', [(await import('./csv.js')).CSV_HEADING]);
  const isOneOfSeveral = hasFolder || recordings.length > 1;
  const jobs = recordings.map((each) => ({ ...each, options, isOneOfSeveral, showsProgress: process.stderr.isTTY }));
  const files = recordings.map(({ file }) => file);
  const places = await placesInSeries(files, options.timezone);
  await decodeInOrder(jobs, places, (report) => printer.take(report));
  if (hasFolder) printer.write(isForPeople(options) ? 'stdout' : 'stderr', [summaryLine(printer.tallies, passedOver)]);
  return printer.tallies.every(({ failed }) => !failed);
}
