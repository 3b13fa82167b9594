// The tables of originators and events change how sure a reading is, and never the reading.
import { EVENTS, ORIGINATORS } from '../../same/codes.js';
import { HEADER_START } from '../signal.js';

const CODE_LENGTH = 3;
/** How likely a code that no table lists is, beside one that is listed. */
const UNLISTED = 0.003;

function fieldSupport(chances: Float64Array[], read: string, listed: string[]): number {
  const chanceOf = (code: string): number => chances.reduce((all, each, at) => all * each[code.charCodeAt(at)], 1);
  const anyListed = listed.reduce((sum, code) => sum + chanceOf(code), 0);
  return (listed.includes(read) ? 1 : UNLISTED) / (anyListed + UNLISTED * (1 - anyListed));
}

/** What the probability of `text` is to be multiplied by. `chances` are those of each character at each position. */
export function supportOfTables(text: string, chances: Float64Array[]): number {
  return [ORIGINATORS, EVENTS].reduce((support, table, field) => {
    const from = HEADER_START.length + field * (CODE_LENGTH + 1);
    const to = from + CODE_LENGTH;
    return support * fieldSupport(chances.slice(from, to), text.slice(from, to), [...table.keys()]);
  }, 1);
}
