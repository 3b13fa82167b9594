// The header's format (§11.31(c)) as a chain of states, one a character, and the likeliest text along it.
// It knows no event or county: a table must not overrule what was heard.
import { HEADER_START } from '../signal.js';

export const CODES = 128;
/** The chance of a character that its field does not allow, and of a field that ends early. */
const STRAY = 1e-5;
const SHORT = 1e-4;
/** The chance that a location is the last. */
const LAST_LOCATION = 0.25;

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

interface GrammarState {
  alphabet: number;
  next: { state: number; chance: number }[];
}

function buildGrammar(): { alphabets: Float64Array[]; states: GrammarState[] } {
  const kinds: Record<string, [string, number][]> = {
    a: [[CAPITALS, 1]],
    9: [[DIGITS, 1]],
    5: [['012345', 1]],
    3: [['0123', 1]],
    2: [['012', 1]],
    s: [
      [CAPITALS, 0.6],
      [DIGITS, 0.12],
      [' /', 0.25],
      ['!"#$%&\'()*,.:;<=>?@[\\]^_`{|}~', 0.028],
      [CAPITALS.toLowerCase(), 0.002],
    ],
  };
  const template = `${HEADER_START}aaa-aaa-999999+9959-3992959-ssssssss-`;
  const symbols = [...new Set(template)];
  const states = [...template].map((symbol, at): GrammarState => ({
    alphabet: symbols.indexOf(symbol),
    next: [{ state: at + 1, chance: 1 }],
  }));
  const plus = template.indexOf('+');
  const time = plus + 6;
  const sender = template.indexOf('s');
  const end = template.length;
  const branch = (from: number, state: number, chance: number): number => states[from].next.push({ state, chance });
  states[plus - 1].next[0].chance = LAST_LOCATION;
  branch(plus - 1, plus - 7, 1 - LAST_LOCATION);
  // What real encoders do: a six-digit time or none, a short sender, no final dash.
  branch(time - 1, time + 1, SHORT);
  branch(time - 1, sender, SHORT);
  for (let at = sender; at < end - 2; at++) branch(at, end - 1, SHORT);
  for (let at = sender + 2; at < end - 1; at++) branch(at, end, at === end - 2 ? SHORT : SHORT ** 2);
  return { alphabets: symbols.map((symbol) => alphabet(...(kinds[symbol] ?? [[symbol, 1]]))), states };
}

let grammar: ReturnType<typeof buildGrammar> | undefined;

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
export function likeliestHeader(likelihoods: Float64Array[]): { text: string; probability: number } | undefined {
  grammar ??= buildGrammar();
  const { alphabets, states } = grammar;
  const end = states.length;
  // For each state about to be entered: the chance of all paths to it, of the best, and the best one's text.
  let all = new Float64Array(end + 1);
  let best = new Float64Array(end + 1);
  let texts = Array<string>(end + 1).fill('');
  all[0] = 1;
  best[0] = 1;
  for (const position of likelihoods) {
    const weights = alphabets.map((chances) => weigh(chances, position));
    const nextAll = new Float64Array(end + 1);
    const nextBest = new Float64Array(end + 1);
    const nextTexts = texts.slice();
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
        nextTexts[state] = texts[from] + String.fromCharCode(weight.code);
      }
    }
    all = nextAll;
    best = nextBest;
    texts = nextTexts;
  }
  // Paths that have not ended stand for a header whose last characters were lost.
  const total = all.reduce((sum, chance, state) => sum + (state === end ? chance : chance * SHORT), 0);
  return best[end] > 0 ? { text: texts[end], probability: best[end] / total } : undefined;
}
