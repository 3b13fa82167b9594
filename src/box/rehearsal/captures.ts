// A certified unit's saved feed, and when each of its reports stands in a rehearsal.
import { createReadStream } from 'node:fs';
import { DateTime } from 'luxon';
import { UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import { headerWindow } from '../../same/time.js';
import { SageReader, type UnitReport } from '../units/sage-reader.js';
import { cueOf, isCued, type Play } from './plays.js';
import { cannotPlay } from './recording-player.js';

const MOST_REPORTS = 100_000;
/** A unit with nothing to say may still give a few stray bytes, too few for a header. */
const QUIET_BYTES = 40;

export interface PlayedReport extends UnitReport {
  unit: string;
  atMs: number;
  captured?: true;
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
