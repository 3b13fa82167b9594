// Web and e-mail addresses, as words.
import { rewritten, type Rewrite, wordTable } from '../rewrite.js';
import { spelled } from './spelling.js';

const MARKS = wordTable('. dot|/ slash|@ at|- dash|_ underscore|? question mark|= equals|& and|# hash|: colon');
const ENDINGS = 'com|org|gov|net|edu|mil|info|us|io|ly|tv';
const ADDRESS = new RegExp(
  `(?:https?://)?\\b((?:[\\w.-]{1,64}@)?(?:[\\w-]{1,63}\\.){1,6}(?:${ENDINGS})\\b(?:/[\\w/.?=&#-]*\\w)?)/?`,
  'gi',
);

function sayAddress(address: string): string {
  const pieces = address.replace(/^www\./i, '').match(/[a-z]+|\d+|./gi) ?? [];
  const said = pieces.map((piece) => {
    const isWord = /[aeiouy]/i.test(piece) && !/^(us|io|ly|edu)$/i.test(piece);
    return MARKS.get(piece) ?? (isWord ? piece.toLowerCase() : spelled(piece));
  });
  return said.join(' ');
}

const RULES: Rewrite[] = [
  [ADDRESS, (_, address) => sayAddress(address)],
  [/\bhttps?:\/\//gi, ''],
  [/(?<!\bat )@ ?/g, ' at '],
  [/@/g, ''],
];

export function sayAddresses(text: string): string {
  return rewritten(text, RULES);
}
