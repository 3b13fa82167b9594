// Units, roads, directions and other short forms, each told by what stands beside it.
import { anyOf, rewritten, type Rewrite, wordTable } from '../rewrite.js';
import { GOES_ON, GRID_NUMBER, sayGrid, SENTENCE_OPENER } from './grid.js';
import { inPairs, spelled } from './spelling.js';

/** After a number. */
const UNITS = wordTable(`kt knots|kts knots|nm nautical miles|mi miles|km kilometers|ft feet|yds yards|lb pounds
  lbs pounds|hr hours|hrs hours|min minutes|mins minutes|cfs cubic feet per second|mb millibars|yrs years|yo years old`);
/** After a name. */
const STREETS = wordTable(`st Street|ave Avenue|rd Road|blvd Boulevard|dr Drive|ln Lane|ct Court|pkwy Parkway|pl Place
  cir Circle|expy Expressway|fwy Freeway|co County|cnty County|twp Township|mtn Mountain|mtns Mountains`);
/** Before a name. */
const TITLES = wordTable('st Saint|ste Sainte|mt Mount|ft Fort|pt Point|dr Doctor|mr Mister|mrs Missus|gov Governor');
/** Before a number. */
const ROADS = wordTable(`I Interstate|IH Interstate|US U-S|SR State Route|SH State Highway|CR County Road|RT Route
  Rt Route|FM F-M|MM mile marker|MP milepost`);
const ANYWHERE = wordTable(`mph miles per hour|hwy Highway|rte Route|dept Department|approx approximately|apt Apartment
  etc et cetera|vs versus|jr Junior|nws National Weather Service|nb northbound|sb southbound|eb eastbound|wb westbound`);
const ROMAN = wordTable('I one|II two|III three|IV four|V five');
const POINTS = wordTable('N north|S south|E east|W west');

/** A full stop that belongs to the abbreviation, since no sentence starts after it. */
const OWN_STOP = '(?:\\.(?=,| (?:[a-z&(]|(?:[NS][EW]|AND|OR)\\b)))?';
const NUMBERED_ROAD = '(?:Interstate|Highway|Route|Road|U-S|F-M|Exit)';
const LEADS_TO_STREET = '\\b(?:near|along|between|avoid|evacuate|leave|use|take)';
const STREET_KINDS = 'Street|Avenue|Road|Boulevard|Drive|Lane|Parkway';
const LEADS_TO_NAME =
  /\b(?:in|of|near|at|for|to|from|and|the|over|\w*ern|central|north|south|east|west|evacuate|avoid|leave|see|call|nws) $/i;
const SAINTS =
  /^(?:Louis|Paul|John|Mary|Joseph|Charles|Clair|Cloud|George|Pete|Augustine|Lucie|Lawrence|Helen|Croix|\S+ (?:County|Parish))/i;

const inCapitals = (table: Map<string, string>): string =>
  [...table.keys()].flatMap((word) => [word[0].toUpperCase() + word.slice(1), word.toUpperCase()]).join('|');
const inAnyCase = (table: Map<string, string>): string => `${anyOf(table)}|${inCapitals(table)}`;
const lookUp = (table: Map<string, string>, word: string): string => table.get(word.toLowerCase()) ?? word;

/** NNE is "north northeast". */
function direction(letters: string): string {
  const words = [...letters].map((letter) => POINTS.get(letter));
  return [...words.slice(0, -2), words.slice(-2).join('')].join(' ');
}

/** "Main St. Avoid it" has a name before it, and "in St. Louis" has none. */
function saintOrStreet(word: string, before: string, after: string): string {
  const followsName = /(?:\p{Lu}[\p{L}']*|\d(?:st|nd|rd|th)) $/u.test(before);
  const isStreet = followsName && !LEADS_TO_NAME.test(before) && !SAINTS.test(after) && STREETS.has(word.toLowerCase());
  return isStreet ? '' : lookUp(TITLES, word);
}

function sayTitles(text: string): string {
  const title = new RegExp(`\\b(${inCapitals(TITLES)})\\b\\.? (?!${SENTENCE_OPENER})(?=\\p{Lu})`, 'gu');
  return text.replace(title, (match, word: string, at: number) => {
    const before = text.slice(Math.max(0, at - 30), at);
    const said =
      /\d $/.test(before) && /^ft$/i.test(word) ? '' : saintOrStreet(word, before, text.slice(at + match.length));
    return said ? `${said} ` : match;
  });
}

const RULES: Rewrite[] = [
  [/\bU\.S\.(?:A\.)?/g, (written) => spelled(written.replaceAll('.', ''))],
  [/\b(?:LIC|Lic|lic|LP)(?:\/|\.?:? ?#|[.:]+| (?=[A-Z]*\d)) ?/g, 'license '],
  [/\bext\.? ?(?=\d)/gi, 'extension '],
  [/\bDOB\b/g, 'date of birth'],
  [/\*(?=\d{2,3}\b|[A-Z]{2,4}\b)(\w+)/g, (_, keys) => `star ${spelled(keys)}`],
  [
    /(?<=\b(?:[Ll]evel|LEVEL|[Pp]hase|PHASE|[Ss]tage|STAGE|[Cc]ategory|CATEGORY) )(?:I{1,3}|IV|V)\b(?!')/g,
    (roman) => ROMAN.get(roman) ?? roman,
  ],
  [/< ?(?=\.?\d)/g, ' less than '],
  [/> ?(?=\.?\d)/g, ' more than '],
  [/\b([Ee]\.g|[Ii]\.e)\./g, (_, short) => (/g$/.test(short) ? 'for example' : 'that is')],
  [/(?<=\d)(?=mph\b)/gi, ' '],
  [new RegExp(`\\b(${inAnyCase(ANYWHERE)})\\b${OWN_STOP}`, 'g'), (_, word) => lookUp(ANYWHERE, word)],
  [/(?<=Department)\.(?= of\b)|(?<=Apartment|Highway|Route|approximately)\.(?= \d)/g, ''],
  [new RegExp(`(?<=\\d\\+?) ?(${inAnyCase(UNITS)})\\b${OWN_STOP}`, 'g'), (_, unit) => ` ${lookUp(UNITS, unit)}`],
  [/(?<=\d) ?in\.(?= [a-z])|(?<=\d) in(?= of (?:rain|snow|ice))|(?<=\.\d\d) ?(?:IN|in)\b/g, ' inches'],
  [/\b(\d)' ?(\d\d?)(?:"|”|'')?/g, '$1 foot $2'],
  [/(?<=\d)(?:"|”)(?= (?:of|hail|rain|snow|ice)\b)/g, ' inches'],
  [/(?<=\d) ?° ?([FC]\b)?/g, (_, scale) => ` degrees ${{ F: 'Fahrenheit', C: 'Celsius' }[scale] ?? ''} `],
  [/(?<=[ -]\d{1,3})F\b|(?<=(?:^| )-\d{1,2}) F\b/g, ' degrees Fahrenheit'],
  [/(?<=\d\.\d{1,3})[NSEW]\b/g, (letter) => ` ${direction(letter)}`],
  [/(?<=\b(?:CONTACT|CALL|TEXT|JOIN|REACH|HELP|GIVE) )US\b|\bSE(?= HABLA)/g, (word) => word.toLowerCase()],
  [/(?<=\d)\+/g, ' plus'],
  [/ ?%/g, ' percent'],
  [/ ?& ?/g, ' and '],
  [/(?<=\b(?:plate|tag|licen[sc]e)) ?(?:#|no\.):? ?/gi, ' '],
  [/(?:# ?|\bNo\. )(?=\d)/g, ' number '],
  [/\bw\/ /gi, 'with '],
  [/\bw\/o\b/gi, 'without'],
  [/\by\/o\b/gi, 'year old'],
  [new RegExp(`\\b(${anyOf(ROADS)})(?:[- ]|\\. )?(?=\\d{1,4}[NSEW]?\\b)`, 'g'), (_, road) => `${ROADS.get(road)} `],
  [
    new RegExp(`\\b(${NUMBERED_ROAD}) ([1-9]\\d{0,3})(?: ?([NSEW]))?\\b(?![.,]\\d)`, 'gi'),
    (_, road, number, side) => `${road} ${inPairs(Number(number))}${side ? ` ${direction(side.toUpperCase())}` : ''}`,
  ],
  [
    new RegExp(`(?<=(?:\\p{Lu}[\\p{L}']{0,30}|\\d(?:st|nd|rd|th)) )(${inCapitals(STREETS)})\\b${OWN_STOP}`, 'gu'),
    (_, word) => lookUp(STREETS, word),
  ],
  [/\b(?:N?N[EW]|S?S[EW]|E[NS]E|W[NS]W)\b/g, (letters) => direction(letters)],
  // A lone letter is a direction in "5 miles N of", "moving E", "100 W. Main" and "N. Main Street".
  [/(?<=\b(?:miles?|moving|heading|traveling) )[NSEW]\b(?![-'])/gi, (letter) => direction(letter.toUpperCase())],
  [/(?<=(?:\d|\bon|\bof|\bat|\band|\bto|\bfrom) )([NSEW])\.?(?= [\p{Lu}\d])/gu, (_, letter) => direction(letter)],
  [
    new RegExp(`(?<=^|[.,;:] |${LEADS_TO_STREET} )([NSEW])\\.?(?= [\\w']{1,30} (?:${STREET_KINDS})\\b)`, 'gi'),
    (_, letter) => direction(letter.toUpperCase()),
  ],
  // A grid address, as in Utah: "700 S. and Main Street", "at 2100 S 1300 E."
  [new RegExp(`(?<=${GRID_NUMBER} )([NSEW])\\b(?![-'])(?:\\.(?=${GOES_ON}))?`, 'g'), (_, letter) => direction(letter)],
];

export function sayAbbreviations(text: string): string {
  return rewritten(sayTitles(sayGrid(text)), RULES);
}
