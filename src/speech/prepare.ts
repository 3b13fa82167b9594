// An alert's text as it should be said. The crawl and the log keep it as it was written.
import { isEnglish, sameLanguage } from '../same/language.js';
import { CUT_MARK } from '../same/script.js';
import { sayAbbreviations } from './english/abbreviations.js';
import { sayAddresses } from './english/addresses.js';
import { sayCapitals } from './english/capitals.js';
import { sayCodes } from './english/codes.js';
import { sayNumbers } from './english/numbers.js';
import { sayStates } from './english/states.js';
import { sayTimes } from './english/times.js';
import { rewritten, type Rewrite } from './rewrite.js';

/** How a station wants a word or phrase said. */
export interface Pronunciation {
  language: string;
  written: string;
  said: string;
}

/** A longer sentence is divided at a comma, which bounds an engine's memory and lets a list of places be shortened. */
const MAX_SENTENCE_LENGTH = 300;
const UNSPOKEN_CHARACTERS_QUOTED = 40;
/** The Weather Service's products. They are listed so that a first line such as DANGER is not taken for one. */
const PRODUCTS = `TOR SVR SVS FFW FFS FFA FLW FLS SMW MWS MWW EWW SQW DSW SPS WSW NPW CFW RFW HLS TCV TSU WCN WOU
  ADR AVA AVW BLU CAE CDW CEM EQW EVI FRW HMW LAE LEW NUW RHW SPW TOE VOW DMO RWT RMT`.split(/\s+/);

/** A line too short to have been wrapped is a heading, or an item of a list. */
const SHORT_LINE_END = /(?<=^.{0,30}[\p{L}\p{N}]) ?\n(?= ?(?:\p{Lu}\p{Ll}|\d))/gmu;

const LAYOUT: Rewrite[] = [
  [/\r\n?/g, '\n'],
  // Control characters and [[ ]] are commands to espeak-ng.
  [/[^\P{Cc}\n]|[[\]]/gu, ' '],
  [/[\p{Cf}\p{Extended_Pictographic}\p{Variation_Selector}]/gu, ''],
  // Wide letters, and the bold and italic ones of social media.
  [/[\uff01-\uff5e\u{1d400}-\u{1d7ff}]/gu, (letter) => letter.normalize('NFKC')],
  // Text that was pasted from a web page.
  [/<\/?(?:p|br|li|ul|ol|div)\b[^<>]{0,200}>/gi, '\n\n'],
  [/<\/?(?:a|b|i|u|em|strong|span)\b(?: \w+=[^<>]{0,200})?>|&(?:nbsp|quot);/gi, ' '],
  [/&amp;/g, '&'],
  [/&(?:apos|#39);/g, "'"],
  [/[^\S\n]+/g, ' '],
  [/[‘’ʻ]/g, "'"],
  [/…/g, '...'],
  [/[–‑]/g, '-'],
  [new RegExp(`^\\s*(?:${PRODUCTS.join('|')})[A-Z]{3}(?= ?\\n| The | \\*)`), ''],
  // The corners of a warning's polygon, and the storm's track, which are for machines.
  [/\b(?:LAT\.{3}LON|TIME\.{3}MOT\.{3}LOC)(?:\s+(?:\d{4,5}|\d+(?:Z|DEG|KT))\b)+/g, '\n\n'],
  [/(?<=\d) - (?=\d)/g, '-'],
  [/&&|\$\$/g, '\n\n'],
  // "has issued a", a blank line, and then the warning as a bullet.
  [/(?<=\b(?:an?|the|A|AN|THE))\s+\* /g, ' '],
  [/(?<=^|\s)[*•] |(?<=^ ?|[.:!] ?)- (?=\p{L})/gmu, '\n\n'],
  // The star of "call *55" is a key of the telephone, and stays.
  [/(?<!\b(?:call|dial|or)(?:ing)? )\*|\*(?!\w{2,4}\b(?![^*]{0,30}\w\*))/gi, ' '],
  // Dots are a pause, as after "Warning for". At the end of a line they otherwise end an item of a list.
  [/(?<=\b(?:for|include|near|locations|FOR|INCLUDE|NEAR))\.{3,}\s+/g, ', '],
  [/\.{3,} ?(?=\n|$)/g, '\n\n'],
  [/(?<=^|\n) ?\.{3,}/g, ''],
  [/ ?\.{3,} ?/g, ', '],
  [/(?<![.!?\s])[ ,:;]{0,9}\n ?\n/g, '. '],
  [SHORT_LINE_END, ', '],
  [/\s+/g, ' '],
  // What is left of a dash or a line break that the sender's software lost.
  [/ (?:[?\ufffd]|-{1,3}) | ?— ?/g, ', '],
  [/(?<=\p{L}) [/|] (?=\p{L})/gu, ', '],
  [/(?<=\p{L}{2}[.!])(?=\p{Lu}\p{Ll})/gu, ' '],
];

/** Other languages are left to their voice, but for the numbers that it would take for quantities. */
const IN_ANY_LANGUAGE: Rewrite[] = [
  [
    /(?<![\d.,])(?:[2-9]-1-1|[259]11|9-?8-?8|(?:1[-. ])?(?:\(\d{3}\) ?|\d{3}[-. ])?\d{3}[-.]\d{4})(?![.,]?\d)/g,
    (number) => number.replace(/\D/g, '').split('').join(' '),
  ],
  [
    /\b(1[0-2]|0?[1-9]):?([0-5]\d)(?= ?[AP]\.? ?M\b)/gi,
    (_, hour, minute) => (minute === '00' ? hour : `${hour} ${minute}`),
  ],
];

const PUNCTUATION: Rewrite[] = [
  [/(?<=\p{L})\?(?=\p{Ll})/gu, ' '],
  [/[()]| ,+(?=\p{L})/gu, ', '],
  [/["“”<>{}|\\/_~^=#*`\ufffd]/g, ' '],
  [/\s+/g, ' '],
  [/ (?=[,.;:!?](?: |$))/g, ''],
  [/[,;:][ ,;:]*(?=[.!?,;](?: |$))/g, ''],
  [/(?<=^ ?|[.!?] )[,;:.] ?/g, ''],
];

function asStationSays(text: string, pronunciations: Pronunciation[]): string {
  if (pronunciations.length === 0) return text;
  const longestFirst = pronunciations.toSorted((a, b) => b.written.length - a.written.length);
  const patterns = longestFirst.map(({ written }) =>
    rewritten(written.normalize(), LAYOUT).replace(/[$()*+./?[\\\]^{|}]/g, '\\$&'),
  );
  const anyOfThem = new RegExp(`(?<![\\p{L}\\p{N}])(?:(${patterns.join(')|(')}))(?![\\p{L}\\p{N}])`, 'giu');
  return text.replace(anyOfThem, (_, ...groups: unknown[]) => longestFirst[groups.findIndex(Boolean)].said);
}

function inPieces(sentence: string): string[] {
  if (sentence.length <= MAX_SENTENCE_LENGTH) return [sentence];
  const start = sentence.slice(0, MAX_SENTENCE_LENGTH);
  const end = ['; ', ', ', ' '].map((mark) => start.lastIndexOf(mark) + 1).find((at) => at > 1) ?? start.length;
  return [sentence.slice(0, end).trim(), ...inPieces(sentence.slice(end).trim())];
}

function inWords(text: string, language: string, pronunciations: Pronunciation[]): string {
  if (!isEnglish(language)) return rewritten(asStationSays(text, pronunciations), IN_ANY_LANGUAGE);
  // A state is told by the name before it, which a pronunciation would respell.
  const named = asStationSays(sayStates(text), pronunciations);
  const steps = [sayAddresses, sayTimes, sayAbbreviations, sayCodes, sayNumbers, sayCapitals];
  return steps.reduce((said, say) => say(said), named);
}

/** The sentences to say, with `CUT_MARK` wherever the text has one between them. */
export function sentencesOf(text: string, language: string, pronunciations: Pronunciation[] = []): string[] {
  const ours = pronunciations.filter((pronunciation) => sameLanguage(pronunciation.language, language));
  const stretches = text
    .normalize()
    .split(/\*{3,}/)
    .map((stretch) => rewritten(inWords(rewritten(stretch, LAYOUT), language, ours), PUNCTUATION))
    .map((stretch) => stretch.trim().split(/(?<=[.!?]) /))
    .map((sentences) => sentences.flatMap(inPieces).filter((sentence) => /[\p{L}\p{N}]/u.test(sentence)))
    .map((sentences) => sentences.map((sentence) => sentence.replace(/(?<![.!?,;:])$/, '.')));
  return stretches.flatMap((sentences, index) => (index > 0 ? [CUT_MARK, ...sentences] : sentences));
}

interface Speaking {
  language: string;
  /** A command in place of the standard voices. */
  speech?: string[];
  pronunciations?: Pronunciation[];
}

/** The standard English voice passes over the letters and digits of other scripts. */
export function unspokenCaution(text: string, { language, speech, pronunciations }: Speaking): string | undefined {
  if (speech || !isEnglish(language)) return undefined;
  const said = sentencesOf(text, language, pronunciations).join(' ');
  const words = said.match(/(?:(?![\p{Script=Latin}\p{Script=Common}])[\p{L}\p{N}]\p{M}*)+/gu);
  if (!words) return undefined;
  const letters = [...words.join(' ')];
  const quoted = letters.slice(0, UNSPOKEN_CHARACTERS_QUOTED).join('');
  const more = letters.length > UNSPOKEN_CHARACTERS_QUOTED ? '...' : '';
  return `The English voice cannot say "${quoted}${more}".`;
}
