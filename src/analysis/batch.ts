// `endec decode`: each file in turn, printing as it goes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../same/errors.js';
import { printable } from '../same/text.js';
import { localTimezone } from '../same/time.js';
import { timecode } from './timecode.js';
import { decodeAudio } from './decode-pass.js';
import type { TransmissionWithAudio } from './transmission-analyser.js';
import { type PrintFormat, jsonFormat, plainFormat } from './print-formats.js';
import { ProgressLine } from './progress.js';
import { proseFormat } from './prose.js';

export interface BatchOptions {
  json?: boolean;
  plain?: boolean;
  bursts?: boolean;
  rate?: number;
  channel?: number;
  now?: number;
  timezone?: string;
  extract?: string;
  plot?: string;
}

function checkUsage(files: string[], { plot }: BatchOptions): void {
  if (files.includes('-') && process.stdin.isTTY) {
    throw new UsageError('- reads audio from a pipe, but standard input is the terminal');
  }
  if (files.indexOf('-') !== files.lastIndexOf('-')) throw new UsageError('standard input (-) can be read only once');
  if (plot === undefined) return;
  if (files.length > 1) throw new UsageError(`--plot draws one recording, and ${files.length} were given`);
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

function formatFor({ json, plain, bursts = false }: BatchOptions): PrintFormat {
  if (plain) return plainFormat();
  return json ? jsonFormat(bursts) : proseFormat(bursts);
}

class BatchDecoder {
  private readonly progress = new ProgressLine();
  private readonly format: PrintFormat;
  private readonly forPeople: boolean;
  private timezone?: string;

  constructor(
    private readonly options: BatchOptions,
    private readonly several: boolean,
  ) {
    this.forPeople = !options.json && !options.plain;
    this.format = formatFor(options);
    this.timezone = options.timezone;
  }

  /** False if it could not be read to its end. */
  async decode(file: string): Promise<boolean> {
    const { options, format, forPeople } = this;
    const name = file === '-' ? 'standard input' : file;
    let heading = forPeople && this.several ? [name] : [];
    const print = (lines: string[]): void => {
      if (lines.length === 0) return;
      this.write(process.stdout, [...heading, ...lines]);
      heading = [];
    };
    const onTransmission = async (analysed: TransmissionWithAudio, channel?: number): Promise<void> => {
      print(format.transmission?.(analysed.transmission, { file, channel }) ?? []);
      await this.extract(analysed, file);
    };
    try {
      const { heard, seconds, hints, png } = await decodeAudio(file === '-' ? process.stdin : file, {
        rate: options.rate,
        channel: options.channel,
        plot: options.plot !== undefined,
        keepAudio: options.extract !== undefined,
        onEvent: async (event, channel) => {
          const text = event.type === 'header' && !options.plain ? await this.sentence(event.header) : undefined;
          print(format.event(event, { file, channel }, text));
        },
        onTransmission: format.transmission || options.extract !== undefined ? onTransmission : undefined,
        onProgress: (secondsRead, fraction) => this.progress.show(printable(name), secondsRead, fraction),
      });
      if (heard === 0 && forPeople) {
        print([`${this.several ? '  ' : ''}No header, attention signal or EOM in ${timecode(seconds)} of audio.`]);
      }
      const hintLines = hints.map((hint) => `${name}: ${hint}`);
      this.write(process.stderr, hintLines);
      if (png && options.plot) writeFileSync(options.plot, png);
      return true;
    } catch (error) {
      this.write(process.stderr, [`endec: ${name}: ${messageOf(error)}`]);
      return false;
    }
  }

  private write(stream: NodeJS.WriteStream, lines: string[]): void {
    this.progress.clear();
    if (lines.length === 0) return;
    const isJson = this.options.json && stream === process.stdout;
    const shown = isJson ? lines : lines.map(printable);
    stream.write(`${shown.join('\n')}\n`);
  }

  /** The tables of places and time zones are loaded only once a header has been heard. */
  private async sentence(header: string): Promise<string> {
    const { describeHeader } = await import('../same/describe.js');
    this.timezone ??= localTimezone();
    return describeHeader(header, { now: this.options.now ?? Date.now(), timezone: this.timezone });
  }

  private async extract(analysed: TransmissionWithAudio, file: string): Promise<void> {
    const { header } = analysed.transmission;
    if (this.options.extract === undefined || !header) return;
    const { extractAlert } = await import('./extract.js');
    const text = await this.sentence(header.header);
    const path = extractAlert(this.options.extract, analysed, { ...header, file, text });
    this.write(process.stderr, [`Saved ${path}`]);
  }
}

/** False if any file could not be read; the others are still decoded. */
export async function decodeFiles(files: string[], options: BatchOptions): Promise<boolean> {
  checkUsage(files, options);
  if (options.extract !== undefined) makeFolder('--extract', options.extract);
  if (options.plot !== undefined) makeFolder('--plot', dirname(options.plot));
  const batch = new BatchDecoder(options, files.length > 1);
  let allRead = true;
  for (const file of files) {
    const wasRead = await batch.decode(file);
    if (!wasRead) allRead = false;
  }
  return allRead;
}
