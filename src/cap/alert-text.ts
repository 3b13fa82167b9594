// The text that is shown and spoken (ECIG 3.6).
import type { Element } from '@xmldom/xmldom';
import { named } from './info.js';
import { childText } from './xml.js';

const MAX_TEXT_LENGTH = 1800;
const MAX_SENDER_NAME_LENGTH = 200;
const CUT = '***';

/** Single spaces, and nothing that steers a terminal. Reads no further than could ever be shown. */
function tidy(text: string): string {
  let tidied = '';
  for (const [word] of text.matchAll(/[^\s\p{Cc}\u202a-\u202e\u2066-\u2069]{1,4000}/gu)) {
    tidied += tidied ? ` ${word}` : word;
    if (tidied.length > MAX_TEXT_LENGTH) break;
  }
  return tidied;
}

function cut(text: string, room: number): string {
  if (text.length <= room) return text;
  return text.slice(0, Math.max(0, room - CUT.length)).replace(/[\ud800-\udbff]$/, '') + CUT;
}

const joined = (...pieces: string[]): string => pieces.filter(Boolean).join(' ');

/** `required` is the FCC's sentence, made from the header. */
export function alertText(required: string, info: Element): string {
  const own = tidy(named(info, 'parameter', 'EASText').at(0) ?? '');
  if (own) return cut(joined(required, own), MAX_TEXT_LENGTH);
  const senderName = tidy(childText(info, 'senderName'));
  const description = tidy(childText(info, 'description'));
  const instruction = tidy(childText(info, 'instruction'));
  const from = senderName && `Message from ${cut(senderName, MAX_SENDER_NAME_LENGTH).replace(/\.$/, '')}.`;
  const opening = joined(required, from);
  const room = MAX_TEXT_LENGTH - opening.length - [description, instruction].filter(Boolean).length;
  // Each has half of the room, and whatever the other leaves of its half.
  const first = cut(description, Math.max(Math.ceil(room / 2), room - instruction.length));
  return cut(joined(opening, first, instruction && cut(instruction, room - first.length)), MAX_TEXT_LENGTH);
}
