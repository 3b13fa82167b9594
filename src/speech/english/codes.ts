// What is dialed, read off a plate or looked up on a map is said character by character.
import { STATES } from '../../same/states.js';
import { rewritten, type Rewrite } from '../rewrite.js';
import { spelled } from './spelling.js';

const STATE_NAME = [...STATES.values()].map(({ name }) => name).join('|');
/** As in "license plate is", "tag: Texas" and "plate number". */
const PLATE_LEAD = new RegExp(
  `\\b((?:plates?|tags?|licen[sc]e)(?::? (?:plate|number|is|of|reads|${STATE_NAME}))*:? )`,
  'gi',
);
const PLATE = /^(?:(?:[A-Z\d]{1,8}|[a-z]{1,4}\d[a-z\d]{0,6})\b[- ]?){1,3}/;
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

const NOT_A_QUANTITY = '(?![.,]\\d| (?:feet|acres|people|homes|yards|cubic|miles|customers|residents)\\b)';
/** A number that follows one of these is dialed, or is a postal code. */
const NUMBER_LEAD = '(?:call|dial|text)(?:ing)?(?: \\w{1,20} (?:to|at))?|extension|zip(?: codes?)?:?';

const RULES: Rewrite[] = [
  [/(?:\b1[-. ])?(?:\(\d{3}\) ?|\b\d{3}[-. ])\d{3}[-. ]\d{4}\b/g, (number) => spelled(number)],
  // Seven digits may also be a range, as in "500-1000 feet".
  [new RegExp(`\\b\\d{3}-\\d{4}\\b${NOT_A_QUANTITY}`, 'gi'), (number) => spelled(number)],
  [/\b1-8\d\d-(?=[A-Z])/g, (prefix) => `${spelled(prefix)}, `],
  [/(?<![\d.,])(?:911|[2-9]-1-1|9-8-8)\b(?![.,]\d)/g, (number) => spelled(number.replaceAll('-', ''))],
  [new RegExp(`(?<![\\w.,$])(?:[235]11|988)\\b${NOT_A_QUANTITY}`, 'gi'), (number) => spelled(number)],
  [
    new RegExp(`(?<=\\b(?:${NUMBER_LEAD}) (?:\\d{5},? (?:and |or )?){0,20})\\d{3,11}\\b${NOT_A_QUANTITY}`, 'gi'),
    (number) => spelled(number),
  ],
  // An evacuation zone, such as ADA-E012-B.
  [/\b[A-Z]{2,4}(?:-[A-Z]{1,4})?-[A-Z]{0,2}\d{3,4}(?:-?[A-Z]\b)?(?!\w)/g, (zone) => spelled(zone)],
];

export function sayCodes(text: string): string {
  return rewritten(sayPlates(text), RULES);
}
