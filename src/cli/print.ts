import type { Config } from '../config/config.js';
import { describeEntry } from '../journal/wording.js';
import type { Entry } from '../station/entries.js';

export function entryLine(entry: Entry, { station }: Config, json = false): string {
  return json ? JSON.stringify(entry) : describeEntry(entry, station.timezone, station.partNames);
}
