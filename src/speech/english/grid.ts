// The directions in an address that could be taken for something else: "So." and "No.", and the S of "9000S".
// Each is told by what stands on both sides of it, and is left as it is where that could be read another way.
import { rewritten, type Rewrite } from '../rewrite.js';

const OPENERS = 'The|This|A|An|If|Do|Please|Avoid|Use|Stay|Leave|Go|Call|Residents|It|All';
export const SENTENCE_OPENER = `(?:${OPENERS})\\b`;
/** A street of a grid, as in Utah. */
export const GRID_NUMBER = '\\b\\d{1,3}[05]0';
/** After a full stop, this shows that the sentence goes on. */
export const GOES_ON = ',| [a-z\\d]| (?:AND|OR)\\b';

const orInCapitals = (words: string): string => `(?:${words}|${words.toUpperCase()})\\b`;
const SHORT_FORM = '\\b([NS])[Oo]\\.';
const ORDINAL = `\\d{1,3}${orInCapitals('st|nd|rd|th')}`;
const COUNT = 'One|Two|Three|Four|Five|Six|Seven|Eight|Nine|Ten';
const NAME = `(?!${orInCapitals(`${OPENERS}|${COUNT}`)})\\p{Lu}[\\p{L}']{2,30}\\b`;
const STREET_KIND = orInCapitals(
  'Street|St|Avenue|Ave|Road|Rd|Boulevard|Blvd|Drive|Dr|Lane|Ln|Parkway|Pkwy|Highway|Hwy|Way|Court|Ct',
);
const STREET = `(?:${ORDINAL}|(?:${NAME} ){1,2}${STREET_KIND})`;
const CROSS_STREET = `\\d{3,5} ?${orInCapitals('E|W|East|West')}`;
/** "An hour or so" and "yes or no" end sentences. */
const LEADS_TO_PLACE = `\\b${orInCapitals('in|of|on|at|to|from|for|near|along|between|and|evacuate|avoid')}|(?<![Yy]es) or`;

function shortForm(before: string, after: string): Rewrite {
  const pattern = new RegExp(`(?<=${before})${SHORT_FORM}(?=${after})`, 'gu');
  return [pattern, (_, letter) => (letter === 'N' ? 'north' : 'south')];
}

/** Parts the numbers from their letters in "9000S 1300W". Alone, 1500W may be watts. */
function crossing(first: string, second: string): Rewrite {
  const pair = `(?<![\\w.-])(\\d{2,5}) ?([${first}]\\.?(?: and| AND| at| AT| &)?) (\\d{2,5}) ?([${second}])\\b`;
  // A latitude and longitude are seldom round.
  const isOnGrid = (number: string): boolean => /[05]0$/.test(number) && number.length > 2;
  return [
    new RegExp(pair, 'g'),
    (written, ...parts) => (isOnGrid(parts[0]) || isOnGrid(parts[2]) ? parts.slice(0, 4).join(' ') : written),
  ];
}

const RULES: Rewrite[] = [
  crossing('NS', 'EW'),
  crossing('EW', 'NS'),
  [new RegExp(`(?<=\\b\\d{3,5})(?=[NSEW]\\.? ${STREET})`, 'gu'), ' '],
  shortForm('\\d ', ` (?:${CROSS_STREET}|${STREET})`),
  // A street of the grid may end a sentence, and a house number does not.
  shortForm(`\\b\\d{3,5}(?<!${GRID_NUMBER}|\\b911) `, ` ${NAME}`),
  shortForm(`^ ?|(?:${LEADS_TO_PLACE}) `, ` (?:${ORDINAL}|${NAME})`),
  // "No." may be an answer, and "SO." the end of "DO SO."
  shortForm('[.,;:] (?=So)|[a-z], ', ` (?:${ORDINAL}|${NAME})`),
  shortForm('\\. ', ` ${STREET}`),
  shortForm(`${GRID_NUMBER} `, GOES_ON),
  [new RegExp(`(?<=${GRID_NUMBER} )${SHORT_FORM}(?=$| )`, 'g'), (_, letter) => (letter === 'N' ? 'north.' : 'south.')],
];

export function sayGrid(text: string): string {
  return rewritten(text, RULES);
}
