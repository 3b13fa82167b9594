// What `--play` names, and when: `lp1=alert.wav@30s`, or `lp1=FOLDER`. CAP files and units' captures are read here.
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { DateTime } from 'luxon';
import { kindOf } from '../../analysis/recordings.js';
import { MAX_DOCUMENT_BYTES } from '../../cap/xml.js';
import type { Config } from '../../config/config.js';
import { spellingOf } from '../../config/fields.js';
import { UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import { formatDuration, headerWindow, parseDuration, parseInstant } from '../../same/time.js';
import { SageReader, type UnitReport } from '../units/sage-reader.js';
import { cannotPlay } from './recording-player.js';

const INSTANT = /\d{4}-\d\d-\d\d(?:[T ][\d:.]+ ?(?:Z|[+-][\d:]+)?)?/i;
const DURATION = /\d[\d. ]*[a-z]*(?:[\d. ]+[a-z]*)*/i;
const PLAY = new RegExp(`^([^=]+)=(.+?)(?:@(?:(${INSTANT.source})|(${DURATION.source})))?$`, 'is');
const MOST_REPORTS = 100_000;
/** A unit with nothing to say may still give a few stray bytes, too few for a header. */
const QUIET_BYTES = 40;

export interface Play {
  typed: string;
  kind: 'recording' | 'folder' | 'document' | 'capture';
  name: string;
  path: string;
  /** At most one of these was typed. */
  instant?: string;
  delay?: string;
}

export interface PlayedReport extends UnitReport {
  unit: string;
  atMs: number;
  captured?: true;
}

function isCued({ instant, delay }: Pick<Play, 'instant' | 'delay'>): boolean {
  return (instant ?? delay) !== undefined;
}

export function readPlay(typed: string, { inputs, feeds, units }: Config): Play {
  const [, source, path, instant, delay] = PLAY.exec(typed) ?? [];
  if (!source) {
    throw new UsageError(`--play "${typed}" cannot be read. Write it like lp1=alert.wav, or lp1=alert.wav@30s`);
  }
  const names = [...inputs, ...feeds, ...units].map(({ name }) => name);
  const name = spellingOf(source, names);
  if (!name) {
    throw new UsageError(`--play names "${source}", which is no input, feed or unit. There are: ${names.join(', ')}`);
  }
  const play = { typed, name, path, instant, delay };
  if (feeds.some((feed) => feed.name === name)) return { ...play, kind: 'document' };
  if (units.some((unit) => unit.name === name)) return { ...play, kind: 'capture' };
  if (kindOf(path) !== 'folder') return { ...play, kind: 'recording' };
  if (isCued(play)) throw new UsageError(`--play "${typed}" gives a folder a time. Each file in it plays at its own`);
  return { ...play, kind: 'folder' };
}

/** How long after the rehearsal's start it begins. */
export function cueOf({ typed, instant, delay }: Play, start: number, lengthMs = Infinity): number {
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
  return atMs;
}

/** A unit's feed, as a terminal program saved it. */
export async function readCapture(path: string): Promise<UnitReport[]> {
  const reader = new SageReader();
  const reports: UnitReport[] = [];
  let bytes = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      reports.push(...reader.push(chunk));
      if (reports.length > MOST_REPORTS) throw new Error(`it has over ${MOST_REPORTS} reports`);
    }
  } catch (error) {
    throw cannotPlay(path, error);
  }
  if (reports.length > 0 || bytes <= QUIET_BYTES) return reports;
  throw new UsageError(
    `${path} has no report from a unit. Check that it is the capture, and the role and baud rate of the port`,
  );
}

/** A news feed has the unit's own times. A decoder feed has none, so each report stands at its header's issue time. */
function timedReports(reports: UnitReport[], start: number, zone: string): (UnitReport & { atMs: number })[] {
  let latest = start;
  return reports.map((report) => {
    const stamped = DateTime.fromFormat(report.stamp ?? '', 'MM/dd/yyHH:mm:ss', { zone });
    const { issued = latest, expires = latest } = headerWindow(parseHeader(report.header), latest) ?? {};
    const issuedOrStart = expires > start ? Math.max(issued, start) : issued;
    latest = stamped.isValid ? stamped.toMillis() : issuedOrStart;
    return { ...report, atMs: latest - start };
  });
}

export function reportsIn(
  play: Play,
  reports: UnitReport[],
  start: number,
  lengthMs: number,
  zone: string,
): PlayedReport[] {
  const unit = play.name;
  const atMs = cueOf(play, start, lengthMs);
  if (isCued(play)) return reports.map((report) => ({ ...report, unit, atMs }));
  const inTime = timedReports(reports, start, zone).filter((report) => report.atMs >= 0 && report.atMs < lengthMs);
  return inTime.map((report) => ({ ...report, unit, captured: true }));
}

export async function readDocument(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > MAX_DOCUMENT_BYTES) {
      throw new Error(`it is larger than ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB`);
    }
    return await readFile(path);
  } catch (error) {
    throw cannotPlay(path, error);
  }
}
