// Reads what a Sage ENDEC says on a serial port, whatever role the port was given.
//  decoder    local: (it is sending), match:, nomatch: or dup:, and then the header
//  news feed  <ENDECSTART>, "Local Alert sent at 03/04/26 10:30:02", the words, the header, <ENDECEND>
//  encoder    what it transmits, with the preamble's 0xAB before each header
// A line may be wrapped anywhere, so a header is looked for first, and what came before it is read without its spaces.
import { parseHeader, SENDER_LENGTH } from '../../same/header.js';
import type { UnitEntry } from '../../station/entries.js';

/** Room for the longest alert in words, between a news feed's first line and its header. */
const KEPT_CHARACTERS = 16_000;
const MOST_STRAY_BYTES = 200;
const UP_TO_SENDER = /Z\s*C\s*Z\s*C\s*-[\s\dA-Za-z-]{14,400}\+[\s\d]{4,20}-[\s\d]{7,24}-/;
const STRAY_BYTES = /[^\t\r\n -~\xAB]/g;
const LAST_WORDS: [RegExp, UnitEntry['says']][] = [
  [/local:$/, 'sent'],
  [/nomatch:$/, 'unwanted'],
  [/match:$/, 'heard'],
  [/dup:$/, 'duplicate'],
  // A terminal shows the preamble as plus signs.
  [/[\xAB+]{3}$/, 'sent'],
];

export interface UnitReport extends Pick<UnitEntry, 'header' | 'says'> {
  /** A news feed's own time, as MM/DD/YYHH:MM:SS. */
  stamp?: string;
}

/** Nothing, until enough has come to tell. */
function senderAtStartOf(rest: string): string | undefined {
  const unwrapped = rest.replace(/[\r\n]/g, '').slice(0, SENDER_LENGTH + 1);
  if (unwrapped.includes('-')) return unwrapped.split('-')[0];
  const [line] = rest.trimStart().split(/[\r\n<]/);
  return unwrapped.length > SENDER_LENGTH ? line.slice(0, SENDER_LENGTH) : undefined;
}

function meaningOf(before: string): Omit<UnitReport, 'header'> | undefined {
  const words = before.replace(/\s/g, '').toLowerCase();
  const frames = words.split('<endecend>').at(-1)?.split('<endecstart>') ?? [];
  const frame = frames.at(-1) ?? '';
  const stamp = /^\D{0,40}(\d\d\/\d\d\/\d{4}:\d\d:\d\d)/.exec(frame)?.[1];
  if (/^\W*localalertsent/.test(frame)) return { says: 'sent', stamp };
  const says = LAST_WORDS.find(([word]) => word.test(frame.slice(-SENDER_LENGTH)))?.[1];
  if (says) return { says };
  return frames.length > 1 ? { says: 'heard', stamp } : undefined;
}

export class SageReader {
  /** Since the last report. A unit that starts up gives a few, and a port at the wrong speed little else. */
  private strayBytes = 0;
  private text = '';

  get isGarbled(): boolean {
    return this.strayBytes > MOST_STRAY_BYTES;
  }

  push(bytes: Buffer): UnitReport[] {
    const legible = bytes.toString('latin1').replace(STRAY_BYTES, '');
    this.strayBytes += bytes.length - legible.length;
    this.text += legible;
    const reports: UnitReport[] = [];
    for (let found = UP_TO_SENDER.exec(this.text); found; found = UP_TO_SENDER.exec(this.text)) {
      const end = found.index + found[0].length;
      const sender = senderAtStartOf(this.text.slice(end, end + 4 * SENDER_LENGTH));
      if (sender === undefined && this.text.length < end + 4 * SENDER_LENGTH) break;
      const header = `${found[0].replace(/\s/g, '')}${(sender ?? '').padEnd(SENDER_LENGTH)}-`;
      const meaning = meaningOf(this.text.slice(0, found.index));
      if (meaning && !parseHeader(header).damaged) reports.push({ header, ...meaning });
      this.text = this.text.slice(end);
    }
    this.text = this.text.slice(-KEPT_CHARACTERS);
    if (reports.length > 0) this.strayBytes = 0;
    return reports;
  }
}
