import type { Config } from '../config/config.js';
import { reportText } from '../journal/printout.js';
import { describeEntry } from '../journal/wording.js';
import type { Report } from '../station/report.js';
import type { Entry } from '../station/entries.js';

export function entryLine(entry: Entry, { station }: Config, json = false): string {
  return json ? JSON.stringify(entry) : describeEntry(entry, station.timezone, station.partNames);
}

export function reportLines(report: Report, json = false): string {
  return json ? JSON.stringify({ type: 'report', ...report }) : reportText(report).trimEnd();
}
