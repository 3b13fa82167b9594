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
/** A log may wrap a line anywhere. */
const HEADER_START = /(?=Z\n?C\n?Z\n?C\n?-)/;
/** The longest header, with room for the breaks and margins of a wrapped one. */
const HEADER_REACH = 400;

/** Each once. With `printsBursts`, every header in the text is one burst, and two must match. */
export function acceptedHeaders(printed: string, printsBursts: boolean): string[] {
  const text = stripVTControlCharacters(printed).replace(/\r+\n?/g, '\n');
  // The first piece has no header, and each of the others begins with one.
  const pieces = `\n${text}`.split(HEADER_START);
  const accepted = new Set<string>();
  const heardOnce = new Set<string>();
  for (let index = 1; index < pieces.length; index++) {
    const ahead = pieces[index - 1].slice(pieces[index - 1].lastIndexOf('\n') + 1);
    const piece = pieces[index].slice(0, HEADER_REACH);
    const [restOfLine, nextLine = ''] = piece.split('\n');
    const isUnverified = UNVERIFIED_FIELD.test(ahead + restOfLine) || UNVERIFIED_LABEL.test(nextLine);
    if (isUnverified || BURST_DETAILS.some((pattern) => pattern.test(ahead))) continue;

    const [header] = tidyHeader(piece).split('\n');
    const isBurst = printsBursts || DIRE_WOLF_BURST.test(ahead);
    if (!isBurst || heardOnce.has(header)) accepted.add(header);
    heardOnce.add(header);
  }
  return [...accepted];
}
