// A state's postal code, where it is one. IN, OR and ID are words too, and NE and CT are parts of addresses.
import { STATES } from '../../same/states.js';
import { spelled } from './spelling.js';

const NAMES = new Map([...STATES.values()].map(({ postal, name }) => [postal, name]));
const WORDS = /^(IN|OR|ME|OK|HI|OH|ID|AS|AL|LA|DE|PA|MA|UM)$/;
const OTHER_ABBREVIATIONS = /^(NE|CT|MT|CO|MD|MS|MI|VA|VI|FM|MP|PR|AR|SD|DC|FL)$/;
const CODE_AFTER_NAME = /(?<=(?<!\p{L})(\p{Lu}[\p{L}'.]{1,30}|city))(, ?| )([A-Z]{2})\b(?![-'])( \d{5}\b)?/gu;

function isState(code: string, name: string, hasComma: boolean, before: string, after: string): boolean {
  if (!NAMES.has(code)) return false;
  const endsPhrase = /^([.,;:!?)]|\s*$)/.test(after);
  // "Ada County, OR", but not "ADA COUNTY, IN IDAHO" nor "Leave, OR ELSE".
  const isAmongCapitals = name === name.toUpperCase() || /^ [A-Z]{2}/.test(after);
  if (hasComma && code === 'MT' && /^\.? \p{Lu}/u.test(after)) return /County$/i.test(name);
  if (hasComma) return endsPhrase || !WORDS.test(code) || !isAmongCapitals;
  const isWeatherOffice = /\bNWS [^.]*$/.test(before) && endsPhrase;
  const isCounty = /^(County|Parish)$/i.test(name) && endsPhrase;
  return isWeatherOffice || isCounty || !(WORDS.test(code) || OTHER_ABBREVIATIONS.test(code));
}

export function sayStates(text: string): string {
  return text.replace(CODE_AFTER_NAME, (match, name: string, gap: string, code: string, zip: string, at: number) => {
    const before = text.slice(Math.max(0, at - 60), at);
    const after = zip ? '' : text.slice(at + match.length, at + match.length + 4);
    if (!isState(code, name, gap !== ' ', before, after)) return match;
    // As in "District of Columbia, DC".
    if (code === 'DC' && name === 'Columbia') return '';
    return `, ${NAMES.get(code)}${zip ? `, ${spelled(zip)}` : ''}`;
  });
}
