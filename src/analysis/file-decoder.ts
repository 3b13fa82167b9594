// One file of `endec decode`, on whichever thread. What it has to say goes out as plain data.
import { writeFileSync } from 'node:fs';
import type { DecoderEvent, HeaderEvent } from '../modem/events.js';
import { messageOf } from '../same/errors.js';
import { parseHeader } from '../same/header.js';
import { headerWindow, localTimezone } from '../same/time.js';
import { decodeAudio } from './decode-pass.js';
import { type Circumstances, jsonFormat, placed, plainFormat, type PrintFormat } from './print-formats.js';
import { proseFormat } from './prose.js';
import { clockOf, latestDate, pastIssue, writtenStart } from './recording-time.js';
import type { Recording } from './recordings.js';
import { timecode } from './timecode.js';
import type { TransmissionWithAudio } from './transmission-analyser.js';

export interface BatchOptions {
  json?: boolean;
  plain?: boolean;
  csv?: boolean;
  bursts?: boolean;
  rate?: number;
  channel?: number;
  now?: number;
  timezone?: string;
  extract?: string;
  plot?: string;
}

export interface FileJob extends Recording {
  options: BatchOptions;
  isOneOfSeveral: boolean;
  showsProgress: boolean;
}

export interface FileTally {
  seconds: number;
  alerts: number;
  unverified: number;
  failed: boolean;
}

/** A file's last report is its tally. */
export type FileReport =
  | { type: 'stdout' | 'stderr'; lines: string[] }
  | { type: 'progress'; seconds: number; fraction?: number }
  | ({ type: 'tally' } & FileTally);

export function shownName(file: string): string {
  return file === '-' ? 'standard input' : file;
}

export function failureLine(file: string, error: unknown): string {
  return `endec: ${shownName(file)}: ${messageOf(error)}`;
}

export function isForPeople({ json, plain, csv }: BatchOptions): boolean {
  return !json && !plain && !csv;
}

async function formatFor({ json, plain, csv, bursts = false }: BatchOptions): Promise<PrintFormat> {
  if (plain) return plainFormat();
  if (csv) return (await import('./csv.js')).csvFormat();
  return json ? jsonFormat(bursts) : proseFormat(bursts);
}

class FileDecoder {
  readonly tally: FileTally = { seconds: 0, alerts: 0, unverified: 0, failed: false };
  private heading: string[];
  private start?: ReturnType<typeof writtenStart>;
  private clock?: Circumstances['clock'];
  private timezone?: string;

  constructor(
    private readonly job: FileJob,
    private readonly format: PrintFormat,
    private readonly report: (report: FileReport) => void,
  ) {
    this.heading = isForPeople(job.options) && job.isOneOfSeveral ? [shownName(job.file)] : [];
  }

  async run(): Promise<void> {
    const { file, options, isOneOfSeveral, showsProgress } = this.job;
    const needsTransmissions = this.format.transmission !== undefined || options.extract !== undefined;
    const { heard, seconds, hints, png } = await decodeAudio(file === '-' ? process.stdin : file, {
      rate: options.rate,
      channel: options.channel,
      plot: options.plot !== undefined,
      keepAudio: options.extract !== undefined,
      onOpen: ({ originated }) => (this.start = writtenStart(file, originated)),
      onEvent: (event, channel) => this.event(event, channel),
      onTransmission: needsTransmissions ? (analysed, channel) => this.transmission(analysed, channel) : undefined,
      onProgress: (seconds, fraction) => {
        this.tally.seconds = seconds;
        if (showsProgress) this.report({ type: 'progress', seconds, fraction });
      },
    });
    if (heard === 0 && isForPeople(options)) {
      this.print([`${isOneOfSeveral ? '  ' : ''}No header, attention signal or EOM in ${timecode(seconds)} of audio.`]);
    }
    this.report({ type: 'stderr', lines: hints.map((hint) => `${shownName(file)}: ${hint}`) });
    if (png && options.plot) writeFileSync(options.plot, png);
  }

  private print(lines: string[] = []): void {
    if (lines.length === 0) return;
    this.report({ type: 'stdout', lines: [...this.heading, ...lines] });
    this.heading = [];
  }

  private async event(event: DecoderEvent, channel?: number): Promise<void> {
    const header = event.type === 'header' ? event : undefined;
    if (header) this.tally.alerts++;
    if (header?.validation === 'unverified') this.tally.unverified++;
    const { file, options } = this.job;
    const circumstances = options.plain ? { file } : await this.circumstances(channel, header);
    this.print(this.format.event?.(event, circumstances));
  }

  private async transmission(analysed: TransmissionWithAudio, channel?: number): Promise<void> {
    const { header } = analysed.transmission;
    const circumstances = await this.circumstances(channel, header);
    this.print(this.format.transmission?.(analysed.transmission, circumstances));
    const folder = this.job.options.extract;
    if (folder === undefined || !header) return;
    const { extractAlert } = await import('./extract.js');
    const path = extractAlert(
      folder,
      analysed,
      placed({ ...header, text: circumstances.wording!.text }, circumstances),
    );
    this.report({ type: 'stderr', lines: [`Saved ${path}`] });
  }

  /** The tables of places and time zones are loaded only once they are needed. */
  private async circumstances(channel?: number, header?: HeaderEvent): Promise<Circumstances> {
    const { file, options } = this.job;
    if (!this.start && !header) return { file, channel };
    this.timezone ??= options.timezone ?? localTimezone();
    this.clock ??= this.start && (await clockOf(this.start, this.timezone));
    const { timezone, clock } = this;
    if (!header) return { file, channel, clock };

    const recorded = clock ? Date.parse(clock(header.at).utc) : latestDate(file, Date.now());
    const now = options.now ?? pastIssue(header.header, recorded);
    const { describeHeader } = await import('../same/describe.js');
    const text = describeHeader(header.header, { now, timezone });
    return { file, channel, clock, wording: { text, period: headerWindow(parseHeader(header.header), now) } };
  }
}

/** Never throws: a failure is reported, after whatever was heard before it. */
export async function decodeFile(job: FileJob, report: (report: FileReport) => void): Promise<void> {
  const decoder = new FileDecoder(job, await formatFor(job.options), report);
  try {
    if (job.failure) throw new Error(job.failure);
    await decoder.run();
  } catch (error) {
    decoder.tally.failed = true;
    report({ type: 'stderr', lines: [failureLine(job.file, error)] });
  }
  report({ type: 'tally', ...decoder.tally });
}
