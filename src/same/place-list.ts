import { findPlace } from './places.js';
import { STATES } from './states.js';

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
 * Parts a typed list, in which a comma may also stand before a county's state: `016001,016027` or `Ada, ID, Canyon,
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
