// Lists of events, originators and places, as people type them.
import { z } from 'zod';
import { findEvent, findOriginator } from '../same/codes.js';
import { UsageError } from '../same/errors.js';
import { findPlace, overlaps, searchPlaces, type Place } from '../same/places.js';
import { STATES } from '../same/states.js';
import { checked, fold, list, mapping, parsedBy, refusal, text } from './fields.js';

/** Texas has 254 counties. */
const MAX_CODES = 300;
const STATE_NAMES = new Set([...STATES.values()].flatMap(({ name, postal }) => [fold(name), fold(postal)]));

function pieces(typed: string, separator: RegExp): string[] {
  const found = typed
    .split(separator)
    .map((piece) => piece.trim())
    .filter(Boolean);
  if (found.length === 0 || found.length > MAX_CODES) {
    throw new UsageError(`lists ${found.length} items. List 1 to ${MAX_CODES}.`);
  }
  return found;
}

/** Each item may itself list several. */
export function listOf<T>(read: (typed: string) => T[]): z.ZodType<T[]> {
  return list(parsedBy(read), 1, MAX_CODES).transform((lists) => [...new Set(lists.flat())]);
}

const codesIn = (typed: string): string[] => pieces(typed, /^([a-z]{3}[\s,;]*)+$/i.test(typed) ? /[\s,;]/ : /[,;]/);

export const events = listOf((typed) => codesIn(typed).map(findEvent));
export const originators = listOf((typed) => codesIn(typed).map(findOriginator));

function isState(text: string): boolean {
  return STATE_NAMES.has(fold(text.replaceAll('.', '')));
}

function isPostalCode(text: string): boolean {
  return fold(text.replaceAll('.', '')).length === 2;
}

/** Whether `name` is a county that needs the `state` after it. */
function needsState(name: string, state: string): boolean {
  if (isState(name)) return !isPostalCode(name) && isPostalCode(state);
  const words = name.trim().split(/\s+/);
  const endsInState = [1, 2].some((count) => isState(words.slice(-count).join(' ')));
  const endsInCounty = / Co\.?$/.test(name);
  const hasState = name.includes(',') || (endsInState && !endsInCounty);
  const isCodeOrNation = /^([\d\s]*|usa?|united states|nationwide)$/i.test(name.trim());
  return !hasState && !isCodeOrNation;
}

const namesakes = new Map<string, Place[]>();

/** "Washington, Idaho" is a county, and "Idaho, Washington" is not. */
function countyNamedLikeState(name: string, state: string): string | undefined {
  if (!isState(name) || isPostalCode(name) || !isState(state)) return undefined;
  const counties = namesakes.get(fold(name)) ?? searchPlaces(`${name} County`, STATES.size);
  namesakes.set(fold(name), counties);
  const stateCode = findPlace(state);
  return counties.find(({ code }) => overlaps(code, stateCode))?.name;
}

/** Without quotes, YAML reads [Ada, ID] as two places, the second of them all of Idaho. */
function rejoined(items: string[]): string[] {
  const joined: string[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    if (last !== undefined && isState(item) && needsState(last, item)) {
      joined[joined.length - 1] = `${last}, ${item}`;
      continue;
    }
    const county = last && countyNamedLikeState(last, item);
    if (county) {
      throw new UsageError(`${last}, ${item} may be one county or two states. Write "${county}", or "all of ${last}".`);
    }
    joined.push(item);
  }
  return joined;
}

/** Reads `016001 016027`, `Ada, ID` and `Ada, ID, Canyon, ID`. */
export function findPlaces(typed: string): string[] {
  if (/^[\d\s,;-]+$/.test(typed)) return pieces(typed, /[\s,;-]/).map(findPlace);
  const names = pieces(typed, /[,;]/);
  const isOneCounty = names.length === 2 && countyNamedLikeState(names[0], names[1]);
  return (isOneCounty ? [typed] : rejoined(names)).map(findPlace);
}

export const places: z.ZodType<string[]> = z.preprocess((value, context): unknown => {
  const items = z
    .array(z.string())
    .max(2 * MAX_CODES)
    .safeParse(value).data;
  return items ? checked(context, () => rejoined(items)) : value;
}, listOf(findPlaces));

/** Local names for places, by code. */
export const partNames = mapping(text, 'takes pairs such as 353005: section 3 of Benton County.').superRefine(
  (names, context) => {
    const wrong = Object.keys(names).find((code) => !/^\d{6}$/.test(code));
    if (wrong !== undefined) {
      refusal(context)('is not a location code. Use six digits, such as 353005 or 057530.', wrong);
    }
  },
);
