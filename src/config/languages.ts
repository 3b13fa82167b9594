// The keys of station.yaml that say what is spoken, and how.
import { z } from 'zod';
import { UsageError } from '../same/errors.js';
import { checkLanguage, DEFAULT_LANGUAGE } from '../same/language.js';
import type { Pronunciation } from '../speech/prepare.js';
import { checked, isMapping, list, parsedBy } from './fields.js';

/** Each can hold the air for two minutes. */
const MAX_SECONDARY_LANGUAGES = 4;
const MAX_PRONUNCIATIONS = 1000;
const MAX_PHRASE_LENGTH = 200;
const HOW = 'takes pairs such as Kuna: kew-na, or a language with such pairs under it.';

export const secondaryLanguages: z.ZodType<string[]> = list(
  parsedBy((typed) =>
    typed
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(checkLanguage),
  ),
)
  .transform((lists) => [...new Set(lists.flat())])
  .refine(({ length }) => length <= MAX_SECONDARY_LANGUAGES, `is too long. List at most ${MAX_SECONDARY_LANGUAGES}.`)
  .default([]);

function pair(language: string, written: string, said: unknown): Pronunciation {
  if (typeof said !== 'string' || !said.trim()) {
    throw new UsageError(`"${written}" needs a respelling after its colon, such as Kuna: kew-na.`);
  }
  if (!/[\p{L}\p{N}]/u.test(written) || Math.max(written.length, said.length) > MAX_PHRASE_LENGTH) {
    throw new UsageError(`"${written}" is not valid. Use a word or a phrase of up to ${MAX_PHRASE_LENGTH} characters.`);
  }
  return { language, written: written.trim(), said: said.trim() };
}

function pairsIn(value: unknown): Pronunciation[] {
  if (value === undefined || value === '') return [];
  if (!isMapping(value)) throw new UsageError(HOW);
  const pairs = Object.entries(value).flatMap(([key, inner]) =>
    isMapping(inner)
      ? Object.entries(inner).map(([written, said]) => pair(checkLanguage(key), written, said))
      : [pair(DEFAULT_LANGUAGE, key, inner)],
  );
  if (pairs.length > MAX_PRONUNCIATIONS) throw new UsageError(`is too long. List at most ${MAX_PRONUNCIATIONS}.`);
  return pairs;
}

export const pronunciations: z.ZodType<Pronunciation[]> = z
  .unknown()
  .optional()
  .transform((value, context) => checked(context, () => pairsIn(value)));
