// The text that is shown and spoken (ECIG 3.6).
import type { Element } from '@xmldom/xmldom';
import { DEFAULT_LANGUAGE } from '../same/language.js';
import { CUT_MARK, type ScriptPart } from '../same/script.js';
import { named } from './info.js';
import { childText } from './xml.js';

export const MAX_TEXT_LENGTH = 1800;
const MAX_SENDER_NAME_LENGTH = 200;
/** A description of fewer words, such as "See headline" or a form's own prompt, cannot say what and where. */
const LEAST_WORDS = 5;
const WORD = /[^\s\p{Cc}\u202a-\u202e\u2066-\u2069]{1,4000}/gu;

/** What an `info` block has to say, with single spaces or line breaks between words. */
interface Wording {
  /** `EASText`, which takes the place of all the rest. */
  own: string;
  senderName: string;
  description: string;
  instruction: string;
}

export interface AlertText {
  text: string;
  script: ScriptPart[];
  /** Some of the sender's words did not fit. */
  isCut: boolean;
}

const oneLine = (text: string): string => text.replace(/\n+/g, ' ');
const joined = (...pieces: string[]): string => pieces.filter(Boolean).join(' ');

/** Leaves nothing that steers a terminal, and reads no further than could ever be shown. */
function tidy(text: string): string {
  let tidied = '';
  let shownLength = 0;
  let lastEnd = 0;
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const lineBreaks = Math.min(2, text.slice(lastEnd, index).split('\n', 3).length - 1);
    const gap = '\n'.repeat(lineBreaks) || ' ';
    shownLength += word.length + (tidied ? 1 : 0);
    tidied += tidied ? gap + word : word;
    lastEnd = index + word.length;
    if (shownLength > MAX_TEXT_LENGTH) break;
  }
  return tidied;
}

function cut(text: string, room: number): string {
  if (text.length <= room) return text;
  return text.slice(0, Math.max(0, room - CUT_MARK.length)).replace(/[\ud800-\udbff]$/, '') + CUT_MARK;
}

/** For the ear, since half a sentence or half a number can mislead. `room` counts as `oneLine` does. */
function cutAtSentence(text: string, room: number): string {
  if (oneLine(text).length <= room) return text;
  const start = (text.match(/\n+|[^]/g) ?? []).slice(0, Math.max(0, room)).join('');
  const [sentences = ''] = /^[^]*[.!?](?=\s)/.exec(start) ?? [];
  const [wholeWords = start] = /^[^]*\S(?=\s)/.exec(start) ?? [];
  // A sentence that takes most of the room is a list, of which the start is worth having.
  return joined(sentences.length > start.length / 2 ? sentences : wholeWords, CUT_MARK);
}

/** By whole words, or "Zone 12" would stand for "Zone 1". */
function has(text: string, part: string): boolean {
  const spaced = (each: string): string => ` ${each.toLowerCase()} `.replace(/[^\p{L}\p{N}-]+/gu, ' ');
  return spaced(text).includes(spaced(part));
}

function withoutRepeat(first: string, second: string): string[] {
  if (has(first, second)) return [first];
  return has(second, first) ? [second] : [first, second];
}

/** ECIG leaves out the headline and what is written for phones, but they may be all that limits an alert to one street. */
function lastResort(info: Element, { description, instruction }: Wording): string {
  const [headline, long, short] = [
    childText(info, 'headline'),
    ...['CMAMlongtext', 'CMAMtext'].map((name) => named(info, 'parameter', name).at(0) ?? ''),
  ].map(words);
  const both = withoutRepeat(headline, long || short);
  const news = both.filter((piece) => !has(description, piece) && !has(instruction, piece));
  const rest = news.some((piece) => has(piece, description)) ? '' : description;
  const isLast = (at: number): boolean => at === news.length - 1 && !rest && !instruction;
  return joined(...news.map((piece, at) => (isLast(at) ? piece : piece.replace(/[^.!?]$/, '$&.'))), rest);
}

/** Senders fill a field that they must not leave empty with "." or "N/A". */
function words(text: string): string {
  const tidied = tidy(text);
  return /^(n\/?a|none|null|tb[ad])?[-. ]*$/i.test(tidied) ? '' : tidied;
}

export function wordingOf(info: Element): Wording {
  const wording = {
    own: words(named(info, 'parameter', 'EASText').at(0) ?? ''),
    senderName: oneLine(tidy(childText(info, 'senderName'))),
    description: words(childText(info, 'description')),
    instruction: words(childText(info, 'instruction')),
  };
  const saysEnough = wording.own || wording.description.split(/\s+/).length >= LEAST_WORDS;
  return saysEnough ? wording : { ...wording, description: lastResort(info, wording) };
}

/** All but who sent it. */
export function bodyOf({ own, description, instruction }: Wording): string {
  return oneLine(own || joined(description, instruction));
}

/** `EASText` often ends with the instruction, which is then kept apart so that it is not what gets shortened. */
function ownParts({ own, instruction }: Wording, room: number): [description: string, instruction: string] {
  const at = instruction ? oneLine(own).lastIndexOf(oneLine(instruction)) : -1;
  if (at < 0) return [cutAtSentence(own, room), ''];
  return [
    cutAtSentence(oneLine(own).slice(0, at).trim(), room),
    cutAtSentence(oneLine(own).slice(at), MAX_TEXT_LENGTH),
  ];
}

/**
 * `required` is the FCC's sentence, made from the header. It is English, as is "Message from", so a secondary language
 * gives none and has neither.
 */
export function alertText(wording: Wording, language: string, required = ''): AlertText {
  const scriptOf = (opening: string, description: string, instruction: string): ScriptPart[] => {
    const parts: ScriptPart[] = [
      { role: 'opening', language: DEFAULT_LANGUAGE, text: opening },
      { role: 'description', language, text: description },
      { role: 'instruction', language, text: instruction },
    ];
    return parts.filter(({ text }) => text);
  };
  if (wording.own) {
    const whole = joined(required, oneLine(wording.own));
    const script = scriptOf(required, ...ownParts(wording, MAX_TEXT_LENGTH - required.length));
    return { text: cut(whole, MAX_TEXT_LENGTH), script, isCut: whole.length > MAX_TEXT_LENGTH };
  }
  const sender = required && cut(wording.senderName, MAX_SENDER_NAME_LENGTH).replace(/\.$/, '');
  const openingFor = (name: string): string => joined(required, name && `Message from ${name}.`);
  const opening = openingFor(sender);
  const [description, instruction] = [wording.description, wording.instruction].map(oneLine);
  const spaces = Math.max(0, [opening, description, instruction].filter(Boolean).length - 1);
  const room = MAX_TEXT_LENGTH - opening.length - spaces;
  // Each has half of the room, and whatever the other leaves of its half.
  const descriptionRoom = Math.max(Math.ceil(room / 2), room - instruction.length);
  const first = cut(description, descriptionRoom);
  return {
    isCut: description.length + instruction.length > room,
    text: cut(joined(opening, first, instruction && cut(instruction, room - first.length)), MAX_TEXT_LENGTH),
    script: scriptOf(
      // Some senders' names start with their IPAWS account's number.
      openingFor(sender.replace(/^\d{6},+/, '')),
      wording.description && cutAtSentence(wording.description, descriptionRoom),
      cutAtSentence(wording.instruction, MAX_TEXT_LENGTH),
    ),
  };
}
