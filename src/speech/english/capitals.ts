// Text in capitals is read as words, and initials as letters. Left to itself, an engine spells out whichever it likes.
import { rewritten, type Rewrite } from '../rewrite.js';
import { spelled } from './spelling.js';

/** Those with a vowel. Any without one are spelled too. */
const INITIALS = new Set(
  'ATV CO CPR DOT EAS EMA EMS EOC EPA FAA FBI ID NYPD LAPD OEM OES SUV UPS USA USGS UTC WEA'.split(' '),
);

const RULES: Rewrite[] = [
  // Names that were run together, such as CountyEmergencyManagement, but not McCall or DeKalb.
  [/(?<=\p{Ll}{3})(?=\p{Lu}\p{Ll})|(?<=\p{Lu}{2})(?=\p{Lu}\p{Ll}{2})/gu, ' '],
  [/(?<=\p{L}[,;:])(?=\p{L})/gu, ' '],
  [/_/g, ' '],
  [/\b(?:the|in|THE|IN) US\b/g, (phrase) => `${phrase.slice(0, -2).toLowerCase()}U-S`],
  [
    /(?<![\p{L}'])\p{Lu}[\p{Lu}']*\p{Lu}(?!\p{L})/gu,
    (word) => (INITIALS.has(word) || /^[^AEIOUY']+$/.test(word.normalize('NFD')) ? spelled(word) : word.toLowerCase()),
  ],
  // Engines take A for the article unless a pause follows it, and "evacuate zone uh" names no zone.
  [/(?<=\b(?:[Zz]ones?|[Aa]reas?|[Ss]ectors?|[Ss]ection|[Bb]uilding|[Gg]ate|[Ll]ot|[Rr]oute) )A(?= )/g, 'A,'],
  [/(?<=\p{Ll} )A(?= \p{Ll})/gu, 'a'],
];

export function sayCapitals(text: string): string {
  return rewritten(text, RULES);
}
