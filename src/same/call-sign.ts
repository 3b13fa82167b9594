// One station under its several spellings: KYYY/AM, KYYY(AM), KYYY-AM, KYYY AM, KYYYAM, or a bare KYYY.
import { UsageError } from './errors.js';
import { SENDER_LENGTH } from './header.js';

const CALL_SIGN = /^[KW][A-Z]{2,3}$/;
const BAND_RUN_ON = /^([KW][A-Z]{2,3})(AM|FM|TV)\b/;

interface Spelling {
  call: string;
  /** Whatever follows the call sign, such as AM or NWS. */
  band: string;
}

function spellingOf(id: string): Spelling {
  const parted = id.trim().toUpperCase().replace(BAND_RUN_ON, '$1/$2');
  const [call = '', ...rest] = parted.match(/[A-Z0-9]+/g) ?? [];
  return { call, band: rest.join('') };
}

export function hasBand(id: string): boolean {
  return spellingOf(id).band !== '';
}

/** They differ in nothing but case and punctuation. */
export function isSameName(one: string, other: string): boolean {
  const [a, b] = [one, other].map(spellingOf);
  return a.call + a.band === b.call + b.band;
}

/** KYYY may be KYYY/AM, but KYYY/FM is another station. */
export function mayBeSameStation(one: string, other: string): boolean {
  const [a, b] = [one, other].map(spellingOf);
  const isBareCallSign = a.call === b.call && !(a.band && b.band);
  return isBareCallSign || isSameName(one, other);
}

/** Two stations that share a unit may send one ID for both, such as KXXXKYYY. Any other ID gives none. */
export function stationsSharing(id: string): string[] {
  const { call, band } = spellingOf(id);
  const halves = band ? [] : [4, 3].map((length) => [call.slice(0, length), call.slice(length)]);
  return halves.filter((pair) => pair.every((half) => CALL_SIGN.test(half))).flat();
}

function isSharedWith(shared: string, station: string): boolean {
  return stationsSharing(shared).includes(spellingOf(station).call);
}

/** Whether a header with this `sender` is from the station `id`. */
export function isSenderOf(id: string, sender: string): boolean {
  return mayBeSameStation(id, sender) || isSharedWith(sender, id) || isSharedWith(id, sender);
}

/** A station as a plan or an engineer writes it, in the form that a header has. */
export function callSign(typed: string): string {
  const words = typed.toUpperCase().split(/[\s()/\p{Pd}]+/u);
  const id = words.filter(Boolean).join('/');
  const fits = id.replaceAll('/', '').length <= SENDER_LENGTH;
  if (fits && /^(?=.*[A-Z0-9])[!-*.-~]+$/.test(id)) return id;
  throw new UsageError(
    `"${typed}" cannot be a header's sender, which has up to ${SENDER_LENGTH} characters. Write it like KYYY/AM, and several like [KYYY/AM, KZZZ/FM].`,
  );
}
