// The header's format (§11.31(c)) as a chain of states, one a character, and the likeliest text along it.
// It knows no event or county: a table must not overrule what was heard.
import { MAX_LOCATIONS } from '../../same/header.js';
import { HEADER_START } from '../signal.js';
import { normalized, times } from './chances.js';

export const CODES = 128;
/** The chance of a character that its field does not allow, and of a field that ends early. */
const STRAY = 1e-5;
const SHORT = 1e-4;
/** The chance that a location is the last. */
const LAST_LOCATION = 0.25;

const TEMPLATE = `${HEADER_START}aaa-aaa-p99c99+h9mu-3992959-ksssssss-`;
const LOCATION_CHARACTERS = 7;

const DIGITS = '0123456789';
const CAPITALS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';

/** Each group of characters with its share of the chance. */
function alphabet(...groups: [string, number][]): Float64Array {
  const chances = new Float64Array(CODES).fill(STRAY / CODES, 0x20, 0x7f);
  for (const [characters, share] of groups) {
    for (const character of characters) chances[character.charCodeAt(0)] += share / characters.length;
  }
  return chances;
}

function usually(usual: string, share: number, allowed: string): [string, number][] {
  return [
    [usual, share],
    [allowed, 1 - share],
  ];
}

interface GrammarState {
  alphabet: number;
  next: { state: number; chance: number }[];
}

function buildGrammar(): { alphabets: Float64Array[]; states: GrammarState[] } {
  const sender: [string, number][] = [
    [CAPITALS, 0.6],
    [DIGITS, 0.12],
    [' /', 0.25],
    ['!"#$%&\'()*,.:;<=>?@[\\]^_`{|}~', 0.028],
    [CAPITALS.toLowerCase(), 0.002],
  ];
  const kinds: Record<string, [string, number][]> = {
    a: [[CAPITALS, 1]],
    9: [[DIGITS, 1]],
    5: [['012345', 1]],
    3: [['0123', 1]],
    2: [['012', 1]],
    // A whole county, a county below 200, under ten hours, a quarter of an hour, and a call sign: the usual cases.
    p: usually('0', 0.75, DIGITS),
    c: usually('01', 0.7, DIGITS),
    h: usually('0', 0.9, DIGITS),
    m: usually('0134', 0.9, '012345'),
    u: usually('05', 0.9, DIGITS),
    k: [...sender.map(([characters, share]): [string, number] => [characters, share / 2]), ['KW', 0.5]],
    s: sender,
  };
  const symbols = [...new Set(TEMPLATE)];
  const states = [...TEMPLATE].map((symbol, at): GrammarState => ({
    alphabet: symbols.indexOf(symbol),
    next: [{ state: at + 1, chance: 1 }],
  }));
  const plus = TEMPLATE.indexOf('+');
  const time = plus + 6;
  const senderAt = TEMPLATE.indexOf('k');
  const end = TEMPLATE.length;
  const branch = (from: number, state: number, chance: number): number => states[from].next.push({ state, chance });
  states[plus - 1].next[0].chance = LAST_LOCATION;
  branch(plus - 1, plus - LOCATION_CHARACTERS, 1 - LAST_LOCATION);
  // What real encoders do: a six-digit time or none, a short sender, no final dash.
  branch(time - 1, time + 1, SHORT);
  branch(time - 1, senderAt, SHORT);
  for (let at = senderAt; at < end - 2; at++) branch(at, end - 1, SHORT);
  for (let at = senderAt + 2; at < end - 1; at++) branch(at, end, at === end - 2 ? SHORT : SHORT ** 2);
  return { alphabets: symbols.map((symbol) => alphabet(...(kinds[symbol] ?? [[symbol, 1]]))), states };
}

let grammar: ReturnType<typeof buildGrammar> | undefined;

/** The chance of each character at each position of a header in the proper form. */
export function properForm(locations: number): Float64Array[] {
  grammar ??= buildGrammar();
  const { alphabets, states } = grammar;
  const form = states.map((state) => alphabets[state.alphabet]);
  const plus = TEMPLATE.indexOf('+');
  const location = form.slice(plus - LOCATION_CHARACTERS, plus);
  return form.toSpliced(
    plus,
    0,
    ...Array<Float64Array[]>(locations - 1)
      .fill(location)
      .flat(),
  );
}

/** How many locations a header of about this length has. */
export function locationsIn(characters: number): number {
  const count = 1 + Math.round((characters - TEMPLATE.length) / LOCATION_CHARACTERS);
  return Math.max(1, Math.min(count, MAX_LOCATIONS));
}

export interface ReadHeader {
  text: string;
  /** That every character is right. */
  probability: number;
  /** The chance of each character at each position, in a header of this one's form. */
  form: Float64Array[];
  /** The same, given what was heard. */
  chances: Float64Array[];
}

interface GrammarPath {
  before?: GrammarPath;
  code: number;
  chances: Float64Array;
}

function weigh(chances: Float64Array, likelihoods: Float64Array): { sum: number; best: number; code: number } {
  let sum = 0;
  let best = 0;
  let code = 0x3f;
  for (let i = 0x20; i < 0x7f; i++) {
    const chance = chances[i] * likelihoods[i];
    sum += chance;
    if (chance > best) {
      best = chance;
      code = i;
    }
  }
  return { sum, best, code };
}

/**
 * The likeliest header, and the probability that every character of it is right. For each position, `likelihoods` has
 * that of each character, relative to there being no text there. Undefined when no header fits in them.
 */
export function likeliestHeader(likelihoods: Float64Array[]): ReadHeader | undefined {
  grammar ??= buildGrammar();
  const { alphabets, states } = grammar;
  const end = states.length;
  // For each state about to be entered: the chance of all paths to it, of the best, and the best one.
  let all = new Float64Array(end + 1);
  let best = new Float64Array(end + 1);
  let paths = Array<GrammarPath | undefined>(end + 1).fill(undefined);
  all[0] = 1;
  best[0] = 1;
  for (const position of likelihoods) {
    const weights = alphabets.map((chances) => weigh(chances, position));
    const nextAll = new Float64Array(end + 1);
    const nextBest = new Float64Array(end + 1);
    const nextPaths = paths.slice();
    const scale = 1 / all.reduce((sum, chance) => sum + chance, 1e-300);
    nextAll[end] = all[end] * scale;
    nextBest[end] = best[end] * scale;
    for (let from = 0; from < end; from++) {
      if (all[from] === 0) continue;
      const weight = weights[states[from].alphabet];
      for (const { state, chance } of states[from].next) {
        nextAll[state] += all[from] * scale * weight.sum * chance;
        const path = best[from] * scale * weight.best * chance;
        if (path <= nextBest[state]) continue;
        nextBest[state] = path;
        nextPaths[state] = { before: paths[from], code: weight.code, chances: alphabets[states[from].alphabet] };
      }
    }
    all = nextAll;
    best = nextBest;
    paths = nextPaths;
  }
  // Paths that have not ended stand for a header whose last characters were lost.
  const total = all.reduce((sum, chance, state) => sum + (state === end ? chance : chance * SHORT), 0);
  if (!(best[end] > 0)) return undefined;
  const steps: GrammarPath[] = [];
  for (let step = paths[end]; step; step = step.before) steps.unshift(step);
  const text = String.fromCharCode(...steps.map(({ code }) => code));
  const form = steps.map(({ chances }) => chances);
  const chances = form.map((allowed, at) => normalized(times(allowed, likelihoods[at])));
  return { text, probability: best[end] / total, form, chances };
}
