// What is dialled or read off a plate is said character by character, and other numbers as quantities.
import { rewritten, type Rewrite } from '../rewrite.js';
import { cardinal, inPairs, ordinal, spelled } from './spelling.js';

const MAX_QUANTITY_DIGITS = 6;
const FRACTIONS: Partial<Record<string, string>> = {
  '1/2': 'a half',
  '1/4': 'a quarter',
  '3/4': 'three quarters',
  '1/3': 'a third',
  '2/3': 'two thirds',
  '1/8': 'an eighth',
  '1/10': 'a tenth',
};
const PLATE_LEAD = /\b((?:plates?|tags?|licen[sc]e)(?: (?:plate|number|is|of|reads))*:? (?:number )?)/gi;
const PLATE = /^(?:[A-Z\d]{1,8}\b[- ]?){1,3}/;
const MAX_PLATE_LENGTH = 8;

/** A plate's groups, less any word in capitals that follows them. */
function plateAt(text: string): string {
  let plate = '';
  for (const group of PLATE.exec(text)?.[0].match(/\w+\W?/g) ?? []) {
    const isWord = /^[A-Z]{4}|^(?:ON|IN|AT|AND|OR|IF|THE|WAS|IS)\b/.test(group) && plate !== '';
    if (isWord || (plate + group).replace(/\W/g, '').length > MAX_PLATE_LENGTH) break;
    plate += group;
  }
  const isWordInCapitals = !/\d/.test(plate) && /[A-Z] [A-Z]/.test(text.slice(0, plate.length + 1));
  return isWordInCapitals ? '' : plate.replace(/\W$/, '');
}

function sayPlates(text: string): string {
  // Splitting leaves each lead at an odd place, and what follows it at the next.
  const pieces = text.split(PLATE_LEAD).map((piece, index) => {
    const plate = index > 0 && index % 2 === 0 ? plateAt(piece) : '';
    return spelled(plate) + piece.slice(plate.length);
  });
  return pieces.join('');
}

function quantity(whole: string, decimals?: string): string {
  const digits = whole.replaceAll(',', '');
  const isCode = /^0\d/.test(digits) || (digits === whole && digits.length > MAX_QUANTITY_DIGITS);
  const said = isCode ? spelled(digits) : cardinal(Number(digits));
  const fraction = decimals?.replace(/0+$/, '');
  return fraction ? `${said} point ${spelled(fraction)}` : said;
}

const RULES: Rewrite[] = [
  [/(?:\b1[-. ])?(?:\(\d{3}\) ?|\b\d{3}[-. ])\d{3}[-. ]\d{4}\b/g, (number) => spelled(number)],
  // Seven digits may also be a range, as in "500-1000 feet".
  [/\b\d{3}-\d{4}\b(?! (?:feet|acres|people|homes|yards|cubic))/gi, (number) => spelled(number)],
  [/\b1-8\d\d-(?=[A-Z])/g, (prefix) => `${spelled(prefix)}, `],
  [/(?<![\d.,])(?:911|[2-9]-1-1|9-8-8)\b(?![.,]\d)/g, (number) => spelled(number.replaceAll('-', ''))],
  [/(?<=\b(?:call|dial|text)(?:ing)? )\d{3,11}\b/gi, (number) => spelled(number)],
  [/\b(\d{1,6})(?:st|nd|rd|th)\b/gi, (_, number) => ordinal(Number(number))],
  [/\b([2-9])0'?s\b/g, (_, tens) => cardinal(Number(tens) * 10).replace(/y$/, 'ies')],
  [/\b([1-9]\d{0,2})([A-Z])\b(?!-)/g, '$1 $2'],
  [/\b(?=[A-Z\d]{0,11}\d)(?=[A-Z\d]{0,11}[A-Z])[A-Z\d]{2,12}\b/g, (code) => spelled(code)],
  [/(?<=\d) ?(?=[¼½¾])/g, ' '],
  [/[¼½¾]/g, (fraction) => fraction.normalize('NFKD').replace('⁄', '/')],
  [/(?<=\d) (?=[1-3]\/[2-8]\b)/g, ' and '],
  [/\b\d\/\d\d?\b/g, (fraction) => FRACTIONS[fraction] ?? fraction],
  [/(?<=\d) ?- ?(?=\d)/g, ' to '],
  [/(?<=^|[ (])-(?=\d)/g, 'minus '],
  [/\$(\d[\d,]{0,14}\d|\d)(\.\d+)?( (?:million|billion))?/g, '$1$2$3 dollars'],
  // A year or a house number, such as "2015 Honda" or "1250 Main Street".
  [
    /(?<![\d.,])\b[1-9]\d{2,3}(?= (?:(?:north|south|east|west) )?\p{Lu}\p{Ll}| block\b)/gu,
    (number) => inPairs(Number(number)),
  ],
  [/(?<=^|\s)\.(\d+)/g, (_, decimals) => `point ${spelled(decimals)}`],
  [/(\d{1,3}(?:,\d{3}){1,3}\b|\d+)(?:\.(\d+))?/g, (_, whole, decimals) => ` ${quantity(whole, decimals)} `],
  [/(?<=\w) -(?=[a-z])|(?<=[a-z])- (?=[a-z])/gi, ' '],
  [/(?<=\bone) +(mile|knot|pound|hour|minute|yard|kilometer)s\b/g, ' $1'],
  [/(?<=\bone) +(feet|inches)\b/g, (_, unit) => (unit === 'feet' ? ' foot' : ' inch')],
];

export function sayNumbers(text: string): string {
  return rewritten(sayPlates(text), RULES);
}
