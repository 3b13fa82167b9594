// One file of `endec decode`, with any into which an alert runs on, on whichever thread. What it has to say goes out as
// plain data.
import { writeFileSync } from 'node:fs';
import type { DecoderEvent, HeaderEvent } from '../modem/events.js';
import { messageOf } from '../same/errors.js';
import { parseHeader } from '../same/header.js';
import { headerWindow, localTimezone, timecode } from '../same/time.js';
import { damageIn, decodeAudio } from './decode-pass.js';
import type { JoinedFile, NextFiles } from './joined-files.js';
import { type Circumstances, jsonFormat, placed, plainFormat, type PrintFormat } from './print-formats.js';
import { proseFormat } from './prose.js';
import { clockOf, latestDate, pastIssue, writtenStart } from './recording-time.js';
import type { Recording } from './recordings.js';
import type { TransmissionWithAudio } from './transmission-analyzer.js';

/** What begins with a file's first sample may be timed a little before it. */
const EARLY_SECONDS = 0.05;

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
  nextFiles?: NextFiles;
}

export interface FileTally {
  /** The job's own, and the next files that it took. */
  files: number;
  seconds: number;
  alerts: number;
  unverified: number;
  failed: boolean;
}

/** A job's last report is its tally. */
export type FileReport =
  | { type: 'stdout' | 'stderr'; lines: string[] }
  | { type: 'progress'; file: string; seconds: number; fraction?: number }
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

/** One file of the stream. */
interface Part extends Partial<JoinedFile> {
  file: string;
  at: number;
  written?: ReturnType<typeof writtenStart>;
  clock?: Circumstances['clock'];
  isReported?: boolean;
}

class FileDecoder {
  readonly tally: FileTally = { files: 1, seconds: 0, alerts: 0, unverified: 0, failed: false };
  private readonly parts: Part[];
  /** The last whose name was printed. */
  private headed?: Part;
  private timezone?: string;

  constructor(
    private readonly job: FileJob,
    private readonly format: PrintFormat,
    private readonly report: (report: FileReport) => void,
    private readonly isKept: Promise<boolean>,
  ) {
    this.parts = [{ file: job.file, at: 0, startMs: job.nextFiles?.startMs }];
  }

  /** The one that is being read. */
  get part(): Part {
    return this.parts.at(-1)!;
  }

  async run(): Promise<void> {
    const { file, options, nextFiles, showsProgress } = this.job;
    const needsTransmissions = this.format.transmission !== undefined || options.extract !== undefined;
    const { seconds, hints, png } = await decodeAudio(file === '-' ? process.stdin : file, {
      rate: options.rate,
      channel: options.channel,
      plot: options.plot !== undefined,
      keepAudio: options.extract !== undefined,
      nextFiles,
      onOpen: ({ originated }) => (this.part.written = writtenStart(file, originated)),
      onJoin: (joined) => {
        this.parts.push({ ...joined, written: writtenStart(joined.file, joined.audio.originated) });
        this.tally.files++;
      },
      onEvent: (event, channel) => this.event(event, channel),
      onTransmission: needsTransmissions ? (analyzed, channel) => this.transmission(analyzed, channel) : undefined,
      onProgress: (seconds, fraction) => {
        const { file, at } = this.part;
        this.tally.seconds = seconds;
        if (showsProgress) this.report({ type: 'progress', file, seconds: seconds - at, fraction });
      },
    });
    this.tally.seconds = seconds;
    this.reportEventless(this.parts);
    for (const { file, audio } of this.parts) {
      const lines = (audio ? damageIn(audio) : hints).map((hint) => `${shownName(file)}: ${hint}`);
      this.report({ type: 'stderr', lines });
    }
    if (png && options.plot) writeFileSync(options.plot, png);
  }

  private partAt(seconds: number): Part {
    return this.parts.findLast(({ at }) => at <= seconds + EARLY_SECONDS)!;
  }

  private reportEventless(firstParts: Part[]): void {
    const { options, isOneOfSeveral } = this.job;
    for (const [index, part] of firstParts.entries()) {
      if (part.isReported || !isForPeople(options)) continue;
      const length = timecode((this.parts.at(index + 1)?.at ?? this.tally.seconds) - part.at);
      this.print(part, [`${isOneOfSeveral ? '  ' : ''}No header, attention signal or EOM in ${length} of audio.`]);
    }
  }

  private print(part: Part, lines: string[] = []): void {
    if (lines.length === 0) return;
    const { options, isOneOfSeveral } = this.job;
    const needsHeading = isForPeople(options) && isOneOfSeveral && part !== this.headed;
    this.report({ type: 'stdout', lines: needsHeading ? [shownName(part.file), ...lines] : lines });
    this.headed = part;
    part.isReported = true;
  }

  private async event(inStream: DecoderEvent, channel?: number): Promise<void> {
    const part = this.partAt(inStream.at);
    const event = { ...inStream, at: Math.max(0, inStream.at - part.at) };
    const header = event.type === 'header' ? event : undefined;
    if (header) this.tally.alerts++;
    if (header?.validation === 'unverified') this.tally.unverified++;
    const circumstances = this.job.options.plain
      ? { file: part.file }
      : await this.circumstances(part, channel, header);
    this.reportEventless(this.parts.slice(0, this.parts.indexOf(part)));
    this.print(part, this.format.event?.(event, circumstances));
  }

  /** A transmission belongs to the file in which it begins. */
  private async transmission(inStream: TransmissionWithAudio, channel?: number): Promise<void> {
    const { countedFrom } = await import('./transmission-analyzer.js');
    const part = this.partAt(inStream.transmission.at);
    const analyzed = countedFrom(part.at, inStream);
    const { header } = analyzed.transmission;
    const circumstances = await this.circumstances(part, channel, header);
    this.print(part, this.format.transmission?.(analyzed.transmission, circumstances));
    const folder = this.job.options.extract;
    if (folder === undefined || !header || !(await this.isKept)) return;
    const { extractAlert } = await import('./extract.js');
    const path = extractAlert(
      folder,
      analyzed,
      placed({ ...header, text: circumstances.wording!.text }, circumstances),
    );
    this.report({ type: 'stderr', lines: [`Saved ${path}`] });
  }

  /** The tables of places and time zones are loaded only once they are needed. */
  private async circumstances(part: Part, channel?: number, header?: HeaderEvent): Promise<Circumstances> {
    const { options } = this.job;
    const { file, written } = part;
    if (!written && !header) return { file, channel };
    this.timezone ??= options.timezone ?? localTimezone();
    part.clock ??= written && (await clockOf(written, this.timezone, part.startMs));
    const { timezone } = this;
    const { clock } = part;
    if (!header) return { file, channel, clock };

    const recorded = clock ? Date.parse(clock(header.at).utc) : latestDate(file, Date.now());
    const now = options.now ?? pastIssue(header.header, recorded);
    const { describeHeader } = await import('../same/describe.js');
    const text = describeHeader(header.header, { now, timezone });
    return { file, channel, clock, wording: { text, period: headerWindow(parseHeader(header.header), now) } };
  }
}

/**
 * Never throws: a failure is reported, after whatever was heard before it. Nothing is saved until it is known that the
 * job `isKept`, which it is unless an earlier one has taken its file.
 */
export async function decodeFile(
  job: FileJob,
  report: (report: FileReport) => void,
  isKept: Promise<boolean>,
): Promise<void> {
  const decoder = new FileDecoder(job, await formatFor(job.options), report, isKept);
  try {
    if (job.failure) throw new Error(job.failure);
    await decoder.run();
  } catch (error) {
    decoder.tally.failed = true;
    report({ type: 'stderr', lines: [failureLine(decoder.part.file, error)] });
  }
  report({ type: 'tally', ...decoder.tally });
}
