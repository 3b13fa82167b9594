// One row an alert. Codes that a spreadsheet would turn into numbers are given by name, and stand whole in `header`.
import { eventName } from '../same/codes.js';
import { parseHeader } from '../same/header.js';
import { placeName } from '../same/places.js';
import { csvCell } from '../same/text.js';
import type { PrintFormat } from './print-formats.js';

const COLUMNS = [
  'file',
  'channel',
  'at_seconds',
  'time',
  'time_source',
  'event',
  'event_name',
  'originator',
  'places',
  'issued',
  'expires',
  'sender',
  'validation',
  'confidence',
  'attention',
  'eom',
  'header',
  'findings',
] as const;

export const CSV_HEADING = COLUMNS.join();

function utc(instant?: number): string | undefined {
  return instant === undefined ? undefined : new Date(instant).toISOString().replace('.000', '');
}

export function csvFormat(): PrintFormat {
  return {
    transmission({ header, attention, eom, findings }, { file, channel, clock, wording }) {
      if (!header) return [];
      const { event, originator, locations, sender } = parseHeader(header.header);
      const time = clock?.(header.at);
      const row: Partial<Record<(typeof COLUMNS)[number], string | number>> = {
        file,
        channel,
        at_seconds: header.at.toFixed(1),
        time: time?.local,
        time_source: time?.source,
        event,
        event_name: eventName(event),
        originator,
        places: locations.map((code) => placeName(code)).join('; '),
        issued: utc(wording?.period?.issued),
        expires: utc(wording?.period?.expires),
        sender,
        validation: header.validation,
        confidence: header.confidence,
        attention: attention?.kind,
        eom: eom ? 'yes' : 'no',
        header: header.header,
        findings: [...header.problems.map((problem) => `Header format: ${problem}.`), ...findings].join(' '),
      };
      return [COLUMNS.map((column) => csvCell(row[column])).join()];
    },
  };
}
