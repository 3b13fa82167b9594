// Location codes, PSSCCC (§11.31(c), (f)): their names, look-up by name, and overlap.
import { COUNTY_ROWS } from './counties.generated.js';
import { UsageError } from './errors.js';
import { MARINE_AREAS, STATES, type UsState } from './states.js';
import { closest } from './suggest.js';

export interface Place {
  code: string;
  name: string;
}

export const NATIONWIDE = '000000';
const NWS_DEMO = '999000';
const PARTS = ['', 'northwest', 'north', 'northeast', 'west', 'central', 'east', 'southwest', 'south', 'southeast'];

let countyTable: Map<string, { bare: string; full: string }> | undefined;

/** The SS of a location code, PSSCCC. */
export function stateOf(code: string): string {
  return code.slice(1, 3);
}

function counties(): NonNullable<typeof countyTable> {
  countyTable ??= new Map(
    COUNTY_ROWS.split('\n').map((row) => {
      const [id, bare, suffix] = row.split('|');
      return [id, { bare, full: `${bare} ${suffix}`.trim() }];
    }),
  );
  return countyTable;
}

function wholeName(state: string, county: string): string | undefined {
  const marine = MARINE_AREAS.get(state);
  if (marine) return county === '000' ? marine : `marine zone ${county} of ${marine}`;
  const found = STATES.get(state);
  if (county === '000') return found?.name;
  const name = counties().get(state + county)?.full;
  return found && name && `${name}, ${found.postal}`;
}

function knownName(code: string): string | undefined {
  if (code === NATIONWIDE) return 'the United States';
  if (code === NWS_DEMO) return 'the Weather Radio demonstration area';
  const whole = /^\d{6}$/.test(code) ? wholeName(stateOf(code), code.slice(3)) : undefined;
  return whole && `${PARTS[Number(code[0])]} ${whole}`.trim();
}

/** `partNames` holds local names: for parts of counties, which some plans number in their own way, or any other code. */
export function placeName(code: string, partNames: Record<string, string> = {}): string {
  const state = stateOf(code);
  const local = (wanted: string): string | undefined =>
    Object.hasOwn(partNames, wanted) ? partNames[wanted] : undefined;
  const name = local(code);
  const localWhole = local(`0${code.slice(1)}`);
  if (name !== undefined) {
    const whole = localWhole ?? wholeName(state, code.slice(3));
    const county = counties().get(code.slice(1))?.bare;
    if (!whole || code.startsWith('0')) return name;
    return county && name.includes(`${county} County`)
      ? `${name}, ${STATES.get(state)?.postal}`
      : `${name} in ${whole}`;
  }
  if (localWhole !== undefined && /^\d/.test(code)) return `${PARTS[Number(code[0])]} ${localWhole}`;
  const within = /^\d{6}$/.test(code) ? STATES.get(state)?.name : undefined;
  return knownName(code) ?? `unknown place ${code}${within ? ` in ${within}` : ''}`;
}

/** Whether SS is assigned. Counties come and go, so an unlisted one is no reason to refuse a header. */
export function hasKnownState(code: string): boolean {
  if (code === NATIONWIDE || code === NWS_DEMO) return true;
  const state = stateOf(code);
  return STATES.has(state) || MARINE_AREAS.has(state);
}

/** Whether the code names a place. The freely associated states have no county table here, so any of theirs may. */
export function isAssigned(code: string): boolean {
  return knownName(code) !== undefined || ['64', '68', '70', '74'].includes(stateOf(code));
}

export function overlaps(a: string, b: string): boolean {
  if (a === NATIONWIDE || b === NATIONWIDE) return true;
  if (stateOf(a) !== stateOf(b)) return false;
  if (a.slice(3) === '000' || b.slice(3) === '000') return true;
  const partsOverlap = a[0] === b[0] || a[0] === '0' || b[0] === '0';
  return a.slice(3) === b.slice(3) && partsOverlap;
}

/** Whether all of `inner` lies in `outer`. */
export function covers(outer: string, inner: string): boolean {
  if (outer === NATIONWIDE || inner === NATIONWIDE) return outer === NATIONWIDE;
  const hasCounty = outer.slice(3) === '000' || outer.slice(3) === inner.slice(3);
  const hasPart = outer[0] === '0' || outer[0] === inner[0];
  return stateOf(outer) === stateOf(inner) && hasCounty && hasPart;
}

/** One spelling for "Saint Mary's", "St. Marys" and "ST MARY'S". */
function fold(text: string): string {
  return text
    .normalize('NFD')
    .toLowerCase()
    .replace(/^\s*the\s/, '')
    .replace(/\bsaint(e?)\b/g, 'st$1')
    .replace(/\bco\b\.?(?=\s*,)/, 'county')
    .replace(/[^a-z0-9]/g, '');
}

interface Spellings extends Place {
  /** Names that leave no doubt which county of the state is meant, then looser ones. */
  exact: string[];
  loose: string[];
}

let spellingTable: Spellings[] | undefined;

function spellings(): Spellings[] {
  const row = (code: string, exact: string[], loose: string[] = []): Spellings => ({
    code,
    name: placeName(code),
    exact: exact.map(fold),
    loose: loose.map(fold),
  });
  const inState = (name: string, state: UsState): string[] => [`${name} ${state.postal}`, `${name} ${state.name}`];
  spellingTable ??= [
    row(NATIONWIDE, ['United States', 'US', 'USA', 'nationwide']),
    ...[...STATES].map(([ss, { name, postal }]) =>
      row(`0${ss}000`, [name, postal, `all of ${name}`, `state of ${name}`], [name.replace('U.S. ', '')]),
    ),
    ...[...MARINE_AREAS].map(([ss, name]) => row(`0${ss}000`, [name])),
    ...[...counties()].flatMap(([id, { bare, full }]) => {
      const state = STATES.get(id.slice(0, 2));
      const names = full.endsWith(' city') ? [full, `city of ${bare}`] : [full];
      if (!state) return [];
      const exact = names.flatMap((name) => inState(name, state));
      const loose = [bare, ...names, ...inState(bare, state)];
      return [row(`0${id}`, exact, loose)];
    }),
  ];
  return spellingTable;
}

function named(text: string): Place[] {
  const key = fold(text);
  const exact = spellings().filter((place) => place.exact.includes(key));
  return exact.length > 0 ? exact : spellings().filter((place) => place.loose.includes(key));
}

function namedPart(text: string): Place[] {
  const [, direction = '', rest = ''] = /^([a-z]+?)(?:ern)?\s+(.*)$/i.exec(text) ?? [];
  const part = PARTS.indexOf(direction.toLowerCase());
  if (part < 1) return [];
  return named(rest)
    .filter(({ code }) => !code.endsWith('000'))
    .map(({ code }) => `${part}${code.slice(1)}`)
    .map((code) => ({ code, name: placeName(code) }));
}

/** The code for `016001`, `16001`, `Ada County, Idaho`, `ada, id`, `northwest Ada, ID` or `Idaho`. */
export function findPlace(typed: string): string {
  const text = typed.trim();
  if (/^\d+$/.test(text)) {
    if (text.length !== 5 && text.length !== 6) {
      throw new UsageError(`location "${text}" needs six digits (PSSCCC), or the five of a county`);
    }
    const code = text.padStart(6, '0');
    if (isAssigned(code)) return code;
    const kind = hasKnownState(code) ? 'county of that state' : 'state or marine area';
    throw new UsageError(`unknown location "${text}": no ${kind} has that number`);
  }
  const whole = named(text);
  const found = whole.length > 0 ? whole : namedPart(text);
  if (found.length === 1) return found[0].code;
  if (found.length > 1) {
    const some = found
      .slice(0, 6)
      .map(({ name, code }) => `"${name}" (${code})`)
      .join(', ');
    const more = found.length > 6 ? ` or ${found.length - 6} more` : '';
    throw new UsageError(`location "${text}" is ambiguous. Write one of ${some}${more}`);
  }
  const everySpelling = spellings().flatMap((place) => [...place.exact, ...place.loose]);
  const near = closest(fold(text), everySpelling);
  const hint = near ? `Did you mean "${named(near)[0].name}"?` : 'Write a county as "Ada, ID" or 016001.';
  throw new UsageError(`unknown location "${text}". ${hint}`);
}

/** Places whose name or code starts with `text`, for a search box. */
export function searchPlaces(text: string, limit: number): Place[] {
  const key = fold(text);
  if (!key) return [];
  const starting = spellings().filter((place) =>
    [place.code, place.code.slice(1), ...place.exact, ...place.loose].some((name) => name.startsWith(key)),
  );
  const isPartCode = /^[1-9]\d{5}$/.test(key) && knownName(key);
  const part = isPartCode ? [{ code: key, name: placeName(key) }] : namedPart(text.trim());
  return [...new Set([...named(text), ...starting, ...part])].slice(0, limit).map(({ code, name }) => ({ code, name }));
}

function isState(text: string): boolean {
  const key = text.replaceAll('.', '').toLowerCase();
  return [...STATES.values()].some(
    ({ postal, name }) => key === postal.toLowerCase() || key === name.replaceAll('.', '').toLowerCase(),
  );
}

function isPlace(text: string): boolean {
  try {
    return Boolean(findPlace(text));
  } catch {
    return false;
  }
}

/**
 * "Ada, OR" stays together, to be refused: apart it would widen the alert to a whole state. "Idaho, Oregon" is two
 * states.
 */
function belongsTo(name: string, next: string): boolean {
  if (!isState(next) || /^\d+$/.test(name)) return false;
  return !isState(name) || isPlace(`${name}, ${next}`);
}

/**
 * Splits a typed list, in which a comma may also stand before a county's state: `016001,016027` or `Ada, ID, Canyon,
 * ID`.
 */
export function splitPlaces(typed: string): string[] {
  const places: string[] = [];
  for (const group of typed.split(/[;\n]|(?<=\d)[ -]+(?=\d)/)) {
    const pieces = group
      .split(',')
      .map((piece) => piece.replace(/["“”]/g, '').trim())
      .filter(Boolean);
    for (let i = 0; i < pieces.length; i++) {
      const hasState = belongsTo(pieces[i], pieces[i + 1] ?? '');
      places.push(hasState ? `${pieces[i]}, ${pieces[i + 1]}` : pieces[i]);
      if (hasState) i++;
    }
  }
  return places;
}
