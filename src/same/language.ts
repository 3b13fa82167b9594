// Language tags, such as en-US.
import { UsageError } from './errors.js';
import { printable } from './text.js';

export const DEFAULT_LANGUAGE = 'en-US';
export const LANGUAGE_TAG = /^[a-z]{2,3}(-[a-z\d]{1,8}){0,3}$/i;

export function checkLanguage(typed: string): string {
  const language = typed.trim().replace('_', '-');
  if (!LANGUAGE_TAG.test(language)) {
    throw new UsageError(`language "${printable(typed.slice(0, 80))}" cannot be read. Write it like en-US or es`);
  }
  return language;
}

/** Whatever their regions. */
export function sameLanguage(a: string, b: string): boolean {
  return a.split('-')[0].toLowerCase() === b.split('-')[0].toLowerCase();
}

export function isEnglish(language: string): boolean {
  return sameLanguage(language, DEFAULT_LANGUAGE);
}
