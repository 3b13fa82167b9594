// Lists of events, originators and places, as people type them.
import { z } from 'zod';
import { findEvent, findOriginator } from '../../same/codes.js';
import { UsageError } from '../../same/errors.js';
import { findPlace, placeName, searchPlaces } from '../../same/places.js';
import { STATES } from '../../same/states.js';
import { fold, list, parsedBy } from './fields.js';

/** Texas has 254 counties. */
const MAX_CODES = 300;
const STATE_NAMES = new Set([...STATES.values()].flatMap(({ name, postal }) => [fold(name), fold(postal)]));

function pieces(typed: string, separator: RegExp): string[] {
  const found = typed.split(separator).map((piece) => piece.trim()).filter(Boolean);
  if (found.length === 0 || found.length > MAX_CODES) throw new UsageError(`lists ${found.length} items. List 1 to ${MAX_CODES}.`);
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

/** Without quotes, YAML reads [Ada, ID] as two places, the second of them all of Idaho. */
function rejoined(items: unknown[]): unknown[] {
  const joined: unknown[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    const splitOff = typeof item === 'string' && typeof last === 'string' && isState(item) && isBareCounty(last);
    if (splitOff) joined[joined.length - 1] = `${last}, ${item}`;
    else joined.push(item);
  }
  return joined;
}

function isBareCounty(name: string): boolean {
  const words = name.trim().split(/\s+/);
  const hasState = name.includes(',') || [1, 2].some((count) => isState(words.slice(-count).join(' ')));
  return !hasState && !/^[\d\s]*$/.test(name) && !/^(us|usa|united states|nationwide)$/i.test(name.trim());
}

/** Reads `016001 016027`, `Ada, ID` and `Ada, ID, Canyon, ID`. */
export function findPlaces(typed: string): string[] {
  if (/^[\d\s,;-]+$/.test(typed)) return pieces(typed, /[\s,;-]/).map(findPlace);
  const names = pieces(typed, /[,;]/);
  // "Washington, Idaho" is a county, and "Idaho, Washington" two states.
  if (names.length === 2 && names.every(isState) && countyNamed(names[0], names[1])) return [findPlace(typed)];
  return (rejoined(names) as string[]).map(findPlace);
}

function countyNamed(name: string, state: string): string | undefined {
  const code = searchPlaces(`${name} ${state}`, 1).at(0)?.code;
  return code?.slice(1, 3) === findPlace(state).slice(1, 3) && fold(name).length > 2 ? code : undefined;
}

export const places: z.ZodType<string[]> = z.preprocess((value, context): unknown => {
  if (!Array.isArray(value) || value.length > MAX_CODES) return value;
  const items = value as unknown[];
  items.forEach((name, index) => {
    const state = items[index + 1];
    const code = typeof name === 'string' && typeof state === 'string' && isState(name) && isState(state) && countyNamed(name, state);
    if (code) context.addIssue(`${name}, ${state} may be one county or two states. Write "${placeName(code)}" in quotes, or "all of ${name}".`);
  });
  return rejoined(items);
}, listOf(findPlaces));

/** Local names for parts of counties, by code. */
export const partNames: z.ZodType<Record<string, string>> = z
  .preprocess((value) => (value === '' ? {} : value), z.record(z.string(), parsedBy((name) => name), 'takes pairs such as 353005: section 3 of Benton County.'))
  .check(({ value, issues }) => {
    const wrong = Object.keys(value).find((code) => !/^[1-9]\d{5}$/.test(code) || searchPlaces(code, 1).length === 0);
    if (wrong !== undefined) issues.push({ code: 'custom', input: wrong, path: [wrong], message: 'is no part of a known county. Use six digits, the first from 1 to 9.' });
  });
