// The two serial formats of the Sage ENDEC that newsroom and television equipment reads.
import { type EventClass, eventClass } from '../same/codes.js';
import { parseHeader } from '../same/header.js';
import { CUT_MARK } from '../same/script.js';
import { printable } from '../same/text.js';
import type { TextSettings } from './settings.js';

export const MAX_TEXT_BYTES = 2000;
const STX = '\x02';
const ETX = '\x03';
const SEVERITY: Record<EventClass, number> = {
  warning: 1,
  emergency: 1,
  watch: 2,
  unknown: 2,
  statement: 3,
  message: 3,
  test: 3,
};
const STAND_INS: [RegExp, string][] = [
  [/[\p{M}¿¡]/gu, ''],
  [/[‘’]/g, "'"],
  [/[“”«»]/g, '"'],
  [/\p{Pd}/gu, '-'],
  [/[^ -~]/gu, '?'],
];

/** One line of printable ASCII, which holds no byte that a reader could take for framing. */
function asciiLine(text: string): string {
  let plain = printable(text).normalize('NFKD');
  for (const [odd, standIn] of STAND_INS) plain = plain.replace(odd, standIn);
  return plain;
}

export function isTooLong(text: string): boolean {
  return asciiLine(text).length > MAX_TEXT_BYTES;
}

function ascii(text: string): string {
  const line = asciiLine(text);
  return isTooLong(text) ? line.slice(0, MAX_TEXT_BYTES - CUT_MARK.length) + CUT_MARK : line;
}

/** `MM/DD/YY HH:MM:SS` */
function stamp(time: string, timeZone: string): string {
  const two = '2-digit';
  const fields = { year: two, month: two, day: two, hour: two, minute: two, second: two } as const;
  return new Date(time).toLocaleString('en-US', { ...fields, timeZone, hourCycle: 'h23' }).replace(/,\s/, ' ');
}

export function sageFrame(
  format: TextSettings['format'],
  { time, header, text }: { time: string; header: string; text: string },
  timezone: string,
): Buffer {
  if (format === 'character-generator') {
    return Buffer.from(`${STX}${SEVERITY[eventClass(parseHeader(header).event)]}${ascii(text)}${ETX}`);
  }
  // Readers look for the markers and for ZCZC anywhere in a line, so a space is put into any that the text holds.
  const inner = [ascii(text).replace(/ZC(?=ZC)/gi, '$& '), ascii(header)].map((line) =>
    line.replace(/ENDEC(?=START|END)/gi, '$& '),
  );
  return Buffer.from(
    ['<ENDECSTART>', `Local Alert sent at ${stamp(time, timezone)}`, ...inner, '<ENDECEND>', ''].join('\r\n'),
  );
}
