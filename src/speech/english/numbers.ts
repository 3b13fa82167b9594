// Quantities, fractions, ranges and house numbers.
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

function quantity(whole: string, decimals?: string): string {
  const digits = whole.replaceAll(',', '');
  const isCode = /^0\d/.test(digits) || (digits === whole && digits.length > MAX_QUANTITY_DIGITS);
  const said = isCode ? spelled(digits) : cardinal(Number(digits));
  const fraction = decimals?.replace(/0+$/, '');
  return fraction ? `${said} point ${spelled(fraction)}` : said;
}

const RULES: Rewrite[] = [
  [/\b(\d{1,6})(?:st|nd|rd|th)\b/gi, (_, number) => ordinal(Number(number))],
  [/\b([2-9])0'?s\b/g, (_, tens) => cardinal(Number(tens) * 10).replace(/y$/, 'ies')],
  [/\b([1-9]\d{0,2})([A-Z])\b(?!-)/g, '$1 $2'],
  // A decimal point would otherwise go with the letters, and end the sentence.
  [/(?<=[A-Z])(?=\d{1,3}\.\d)|(?<=\d\.\d{1,3})(?=[A-Z])/g, ' '],
  [/\b([A-Z])-([1-9]\d\d)\b/g, (_, letter, model) => `${letter} ${inPairs(Number(model))}`],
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
  [/(?<=^|[\s(])\.(\d+)/g, (_, decimals) => `point ${spelled(decimals)}`],
  [/(\d{1,3}(?:,\d{3}){1,3}\b|\d+)(?:\.(\d+))?/g, (_, whole, decimals) => ` ${quantity(whole, decimals)} `],
  [/(?<=\w) -(?=[a-z])|(?<=[a-z])- (?=[a-z])/gi, ' '],
  [/(?<=\bone) +(mile|knot|pound|hour|minute|yard|kilometer)s\b/g, ' $1'],
  [/(?<=\bone) +(feet|inches)\b/g, (_, unit) => (unit === 'feet' ? ' foot' : ' inch')],
];

export function sayNumbers(text: string): string {
  return rewritten(text, RULES);
}
