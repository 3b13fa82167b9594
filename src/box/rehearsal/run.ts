// A rehearsal as it is typed: `--play lp1=alert.wav@30s`.
import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pcmBytes, WavFile, wavHeader } from '../../audio/write.js';
import { MAX_DOCUMENT_BYTES } from '../../cap/xml.js';
import type { Journal } from '../../journal/journal.js';
import { messageOf, UsageError } from '../../same/errors.js';
import { DAY_MS, formatDuration, parseDuration, parseInstant, SECOND_MS } from '../../same/time.js';
import { isInHand } from '../../station/alert.js';
import { stillAwaited } from '../../station/awaiting.js';
import type { Entry } from '../../station/entries.js';
import type { Report } from '../../station/report.js';
import { type Period, periodAt } from '../../station/periods.js';
import type { Config } from '../../config/config.js';
import type { Box } from '../box.js';
import { everyReport } from '../records/report.js';
import { readCapture, timedReports } from '../units/capture.js';
import { Rehearsal, type RehearsalScript } from './rehearsal.js';

const MAX_LENGTH_MS = 800 * DAY_MS;
const MAX_WAV_BYTES = 2 ** 32 - 44;
const INSTANT = /\d{4}-\d\d-\d\d(?:[T ][\d:.]+ ?(?:Z|[+-][\d:]+)?)?/i;
const DURATION = /\d[\d. ]*[a-z]*(?:[\d. ]+[a-z]*)*/i;
const PLAY = new RegExp(`^([^=]+)=(.+?)(?:@(?:(${INSTANT.source})|(${DURATION.source})))?$`, 'is');

type UnitReports = NonNullable<RehearsalScript['reports']>;

export interface RehearsalRequest {
  start: number;
  plays: string[];
  lengthMs: number;
  output?: string;
  report?: Period['kind'];
}

export interface RehearsalResult {
  /** What is still held, queued, on air or awaited at the end. */
  unfinished: string[];
  /** One for each station, and each week or month that the rehearsal touched, if they were asked for. */
  reports: Report[];
  /** The air monitors that were given nothing to play. */
  deafMonitors: string[];
  /** The units that have no report inside the rehearsal's time. */
  silentUnits: string[];
}

interface Play {
  name: string;
  path: string;
  atMs: number;
  /** Its time was typed. */
  isCued: boolean;
}

function readPlay(typed: string, { inputs, feeds, units }: Config, { start, lengthMs }: RehearsalRequest): Play {
  const [, source, path, instant, delay] = PLAY.exec(typed) ?? [];
  if (!source) {
    throw new UsageError(`--play "${typed}" cannot be read. Write it like lp1=alert.wav, or lp1=alert.wav@30s`);
  }
  const names = [...inputs, ...feeds, ...units].map(({ name }) => name);
  const name = names.find((known) => known.toLowerCase() === source.trim().toLowerCase());
  if (!name) {
    throw new UsageError(`--play names "${source}", which is no input, feed or unit. There are: ${names.join(', ')}`);
  }
  const delayMs = delay === undefined || Number(delay) === 0 ? 0 : parseDuration(delay);
  const atMs = instant === undefined ? delayMs : parseInstant(instant) - start;
  if (atMs < 0) {
    throw new UsageError(
      `--play "${typed}" begins ${formatDuration(-atMs)} before --start. A time with no offset is UTC`,
    );
  }
  if (atMs >= lengthMs) {
    throw new UsageError(
      `--play "${typed}" begins after the rehearsal has ended. Make --for longer than ${formatDuration(atMs)}`,
    );
  }
  return { name, path, atMs, isCued: (instant ?? delay) !== undefined };
}

async function reportsIn(play: Play, { start, lengthMs }: RehearsalRequest, zone: string): Promise<UnitReports> {
  const { name: unit, path, atMs, isCued } = play;
  const reports = await readCapture(path);
  if (isCued) return reports.map((report) => ({ ...report, unit, atMs }));
  const inTime = timedReports(reports, start, zone).filter((report) => report.atMs >= 0 && report.atMs < lengthMs);
  return inTime.map((report) => ({ ...report, unit, captured: true }));
}

async function readDocument(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > MAX_DOCUMENT_BYTES) {
      throw new Error(`it is larger than ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`);
    }
    return await readFile(path);
  } catch (error) {
    throw new Error(`cannot play ${path}: ${messageOf(error)}`, { cause: error });
  }
}

function openOutput(path: string, rate: number, lengthMs: number): Pick<WavFile, 'write' | 'close'> {
  if (path !== '-') return new WavFile(path, rate);
  process.stdout.write(wavHeader(rate, 2 * Math.round((lengthMs / SECOND_MS) * rate)));
  return {
    write: (samples) => new Promise((done) => process.stdout.write(pcmBytes(samples), () => done())),
    close: async () => {},
  };
}

function unfinishedIn({ station }: Box): string[] {
  return [...station.open].flatMap((alert) => {
    const stages = alert.copies.filter(isInHand).map(({ stage }) => (stage === 'on-air' ? 'on air' : stage));
    const awaited = stillAwaited(alert).map(({ input }) => `awaited on ${input}`);
    return [...stages, ...awaited].map((what) => `${alert.fields.event} ${what}`);
  });
}

function reportsOn(journal: Journal, config: Config, kind: Period['kind'], from: number, to: number): Report[] {
  const reports: Report[] = [];
  for (let time = from; time < to;) {
    const period = periodAt(kind, time, config.station.timezone);
    reports.push(...everyReport(journal, config, period, to));
    time = period.to;
  }
  return reports;
}

export async function rehearse(
  config: Config,
  request: RehearsalRequest,
  onEntry: (entry: Entry) => void,
): Promise<RehearsalResult> {
  const { start, plays, lengthMs, output, report } = request;
  const { rate } = config.devices;
  const maxMs = output === undefined ? MAX_LENGTH_MS : (MAX_WAV_BYTES / 2 / rate) * SECOND_MS;
  if (lengthMs > maxMs) {
    throw new UsageError(
      `--for is limited to ${formatDuration(maxMs)}${output === undefined ? '' : ' with -o, which is all that a WAV file holds'}`,
    );
  }
  const script: RehearsalScript = { start, recordings: [], documents: [], onEntry };
  for (const play of plays.map((typed) => readPlay(typed, config, request))) {
    const { name, path, atMs } = play;
    if (output !== undefined && resolve(path) === resolve(output)) {
      throw new UsageError(`-o would overwrite ${path}, which is to be played. Name another file`);
    }
    if (config.feeds.some((feed) => feed.name === name)) {
      script.documents.push({ feed: name, bytes: await readDocument(path), atMs });
    } else if (config.units.some((unit) => unit.name === name)) {
      script.reports = [...(script.reports ?? []), ...(await reportsIn(play, request, config.station.timezone))];
    } else script.recordings.push({ input: name, source: path, atMs });
  }

  const rehearsal = await Rehearsal.open(config, script);
  const file = output === undefined ? undefined : openOutput(output, rate, lengthMs);
  if (file) script.onAir = (samples) => file.write(samples);
  try {
    await rehearsal.runUntil(lengthMs);
  } finally {
    await rehearsal.close();
    await file?.close();
  }
  const { journal } = rehearsal.box.records;
  const reports = report ? reportsOn(journal, config, report, start, start + lengthMs) : [];
  const played = script.recordings.map(({ input }) => input);
  const deaf = config.inputs.filter(({ name, airMonitor }) => airMonitor && !played.includes(name));
  const silent = config.units.filter(({ name }) => !script.reports?.some(({ unit }) => unit === name));
  const [deafMonitors, silentUnits] = [deaf, silent].map((witnesses) => witnesses.map(({ name }) => name));
  return { unfinished: unfinishedIn(rehearsal.box), reports, deafMonitors, silentUnits };
}
