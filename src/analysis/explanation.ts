import { eventName, originatorName } from '../same/codes.js';
import { describeHeader, type DescribeOptions } from '../same/describe.js';
import { UsageError } from '../same/errors.js';
import { type Header, parseHeader, tidyHeader } from '../same/header.js';
import { placeName } from '../same/places.js';
import { printable } from '../same/text.js';
import { formatDuration, headerWindow } from '../same/time.js';

/** Four times the longest header, to leave room for whatever was copied with it. */
const MAX_PASTED_CHARACTERS = 1000;

export interface Explanation extends Header {
  type: 'explanation';
  header: string;
  text: string;
  /** The names of `locations`. */
  places: string[];
  /** The valid period in UTC, if the header has a usable time. */
  starts?: string;
  expires?: string;
  problems: string[];
}

export function explain(pasted: string, options: DescribeOptions): Explanation {
  if (pasted.length > MAX_PASTED_CHARACTERS) {
    throw new UsageError(`that is ${pasted.length} characters; the limit is ${MAX_PASTED_CHARACTERS}`);
  }
  const header = tidyHeader(pasted);
  if (/\bNNNN$/i.test(header) && !header.startsWith('ZCZC')) {
    throw new UsageError('NNNN is the end of a message (EOM), and has no fields to explain');
  }
  const { originator, event, locations, duration, issued, sender, problems } = parseHeader(header);
  if (!header.startsWith('ZCZC-') || locations.length === 0) {
    throw new UsageError(
      `"${printable(pasted)}" is not a header. One looks like "ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -"`,
    );
  }
  const window = headerWindow({ issued, duration }, options.now);
  const period = window && {
    starts: new Date(window.issued).toISOString(),
    expires: new Date(window.expires).toISOString(),
  };
  const places = locations.map((code) => placeName(code));
  return {
    type: 'explanation',
    header,
    text: describeHeader(header, options),
    originator,
    event,
    locations,
    places,
    duration,
    issued,
    sender,
    ...period,
    problems,
  };
}

export function explanationText(explanation: Explanation): string {
  const { text, originator, event, locations, places, duration, issued, sender } = explanation;
  const { starts, expires, problems } = explanation;
  const rows = [
    ['Originator', originator, originatorName(originator)],
    ['Event', event, eventName(event)],
    ...locations.map((code, i) => [i === 0 ? 'Locations' : '', code, places[i]]),
    ['Duration', duration, starts && expires ? formatDuration(Date.parse(expires) - Date.parse(starts)) : ''],
    ['Issued', issued, starts ? `day ${Number(issued.slice(0, 3))}, ${starts.slice(11, 16)} UTC` : ''],
    ['Sender', sender, ''],
    ...problems.map((problem) => ['Problem', problem, '']),
  ];
  const lines = rows.map(([name, code, meaning]) => `${name.padEnd(12)}${code.padEnd(8)} ${meaning}`);
  return [text, '', ...lines.map((line) => printable(line).trimEnd())].join('\n');
}
