// A unit's feed as a terminal program saved it, with a time for each report.
import { createReadStream } from 'node:fs';
import { DateTime } from 'luxon';
import { messageOf, UsageError } from '../../same/errors.js';
import { parseHeader } from '../../same/header.js';
import { headerWindow } from '../../same/time.js';
import { SageReader, type UnitReport } from './sage-reader.js';

const MOST_REPORTS = 100_000;
/** A unit with nothing to say may still give a few stray bytes, too few for a header. */
const QUIET_BYTES = 40;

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
    throw new Error(`cannot play ${path}: ${messageOf(error)}`, { cause: error });
  }
  if (reports.length > 0 || bytes <= QUIET_BYTES) return reports;
  throw new UsageError(
    `${path} has no report from a unit. Check that it is the capture, and the role and baud rate of the port`,
  );
}

/** A news feed has the unit's own times. A decoder feed has none, so each report stands at its header's issue time. */
export function timedReports(reports: UnitReport[], start: number, zone: string): (UnitReport & { atMs: number })[] {
  let latest = start;
  return reports.map((report) => {
    const stamped = DateTime.fromFormat(report.stamp ?? '', 'MM/dd/yyHH:mm:ss', { zone });
    const { issued = latest, expires = latest } = headerWindow(parseHeader(report.header), latest) ?? {};
    const issuedOrStart = expires > start ? Math.max(issued, start) : issued;
    latest = stamped.isValid ? stamped.toMillis() : issuedOrStart;
    return { ...report, atMs: latest - start };
  });
}
