// A person's options for converting one document, checked and filled in.
import { UsageError } from '../same/errors.js';
import { senderId } from '../same/header.js';
import { checkLanguage } from '../same/language.js';
import { checkTimezone, localTimezone } from '../same/time.js';
import type { CapOptions } from './conversion.js';
import type { ConvertOptions } from './convert.js';
import { readRoots } from './trust.js';

/** `now` is in milliseconds since 1970. */
export function checkOptions(options: Omit<CapOptions, 'now'>, now?: number): ConvertOptions {
  const { sender, roots = [], language, secondaryLanguages = [], timezone, ignoreBlock, anyProfile } = options;
  if (typeof sender !== 'string') throw new UsageError('sender is required: the station ID, such as KXXX/FM');
  if (!Array.isArray(roots)) throw new UsageError('roots must be an array of paths');
  if (!Array.isArray(secondaryLanguages)) throw new UsageError('secondaryLanguages must be an array of language tags');
  return {
    sender: senderId(sender),
    now,
    roots: readRoots(roots),
    language: language && checkLanguage(language),
    secondaryLanguages: secondaryLanguages.map(checkLanguage),
    timezone: checkTimezone(timezone ?? localTimezone()),
    ignoreBlock,
    anyProfile,
  };
}
