// Tries the standard voices ahead of need, since a language without one is otherwise found out by an alert.
import { messageOf } from '../same/errors.js';
import { isEnglish } from '../same/language.js';
import { speak } from './speak.js';

const RATE = 8000;

/** A warning for each language that cannot be spoken. English has the built-in voice. */
export async function missingVoices(languages: string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const language of languages.filter((other) => !isEnglish(other))) {
    try {
      await speak('1', { rate: RATE, language });
    } catch (error) {
      warnings.push(`${language} will air only from recordings: ${messageOf(error).replace(/\.$/, '')}`);
    }
  }
  return warnings;
}
