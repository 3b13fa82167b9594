// Which headers a decoder accepted, from whatever it printed. To print a header is not always to accept it.
import { stripVTControlCharacters } from 'node:util';
import { tidyHeader } from '../same/header.js';

/** Dire Wolf prints each burst after this, and leaves the matching to its reader. */
const DIRE_WOLF_BURST = /\{DE$/;
/** What comes ahead of a burst that is shown beside the decoder's own verdict. */
const BURST_DETAILS = [
  // multimon-ng -v
  /EAS \(part\): $/,
  // endec decode --bursts, as JSON and as a table
  /"type":"burst"/,
  /^ *[\d:]+\.\d\d(?: +[-\d.]+){8} +$/,
];
/** The name of a validation, as a field of JSON or CSV, or as the label of the next line. */
const UNVERIFIED_FIELD = /[",]unverified[",]/;
const UNVERIFIED_LABEL = /^\s*Unverified:/;
/** More than a mention of the start code. */
const HEADER_START = /ZCZC-\S{7}/g;
/** The longest header, with room for the breaks and margins of a wrapped one. */
const HEADER_REACH = 400;
const MAX_WRAPS = 16;

/** Each once. With `printsBursts`, every header in the text is one burst, and two must match. */
export function acceptedHeaders(printed: string, printsBursts: boolean): string[] {
  const lines = stripVTControlCharacters(printed).split(/\r\n?|\n/);
  const accepted = new Set<string>();
  const heardOnce = new Set<string>();
  for (const [number, line] of lines.entries()) {
    if (UNVERIFIED_FIELD.test(line) || UNVERIFIED_LABEL.test(lines[number + 1] ?? '')) continue;
    for (const { index } of line.matchAll(HEADER_START)) {
      const ahead = line.slice(Math.max(0, index - HEADER_REACH), index);
      if (BURST_DETAILS.some((pattern) => pattern.test(ahead))) continue;
      const header = headerAt(line.slice(index, index + HEADER_REACH), lines.slice(number + 1, number + MAX_WRAPS));
      const isBurst = printsBursts || DIRE_WOLF_BURST.test(ahead);
      if (!isBurst || heardOnce.has(header)) accepted.add(header);
      heardOnce.add(header);
    }
  }
  return [...accepted];
}

/** The header that `start` begins, which may run on into the next lines. */
function headerAt(start: string, nextLines: string[]): string {
  const [untilNext] = [start, ...nextLines]
    .join('\n')
    .slice(0, HEADER_REACH)
    .split(/(?=ZCZC-)/);
  const [firstLine] = tidyHeader(untilNext).split('\n');
  return firstLine;
}
