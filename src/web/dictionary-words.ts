// §11.35(d) bars dictionary words from a password. The dictionaries are zxcvbn's: English, names and common passwords.
import { type MatchExtended, ZxcvbnFactory } from '@zxcvbn-ts/core';
import { dictionary as common } from '@zxcvbn-ts/language-common';
import { dictionary as english } from '@zxcvbn-ts/language-en';

/** Shorter ones turn up by chance in random passwords. */
const SHORTEST_WORD = 4;
/** Backward, or with signs for letters. */
const SHORTEST_DISGUISED_WORD = 6;

const zxcvbn = new ZxcvbnFactory({ dictionary: { ...common, ...english } });

function isWord(match: MatchExtended): boolean {
  if (match.pattern === 'repeat') return hasWord(String(match.baseToken));
  if (match.pattern !== 'dictionary') return false;
  return match.token.length >= (match.l33t || match.reversed ? SHORTEST_DISGUISED_WORD : SHORTEST_WORD);
}

function hasWord(text: string): boolean {
  return zxcvbn.check(text).sequence.some(isWord);
}

export function hasDictionaryWord(password: string): boolean {
  const plain = password.normalize('NFKD').replace(/\p{M}/gu, '');
  // zxcvbn reports only the cheapest way to guess the whole, which may pass over a short word.
  const letterRuns = plain.match(/\p{L}+/gu) ?? [];
  return [plain, ...letterRuns].some(hasWord);
}
