// An alert's `info` blocks: which one a station uses, and what it holds.
import type { Element } from '@xmldom/xmldom';
import { UsageError } from '../same/errors.js';
import { children, childText, quoted } from './xml.js';

export const DEFAULT_LANGUAGE = 'en-US';
const LANGUAGE_TAG = /^[a-z]{2,3}(-[a-z\d]{1,8}){0,3}$/i;

/** The sender's own recording: a link, base64 in the alert itself, or both. */
export interface AudioResource {
  url?: string;
  base64?: string;
  streaming: boolean;
}

export const sameWord = (a: string, b: string): boolean => a.length === b.length && a.toLowerCase() === b.toLowerCase();

/** The values of the `parameter`, `eventCode` or `geocode` pairs that go by one of these names. */
export function named(parent: Element | undefined, element: string, ...names: string[]): string[] {
  return children(parent, element)
    .filter((pair) => names.some((name) => sameWord(childText(pair, 'valueName'), name)))
    .map((pair) => childText(pair, 'value'));
}

/** Those of each `area` in turn. */
export function geocodes(info: Element, ...names: string[]): string[][] {
  return children(info, 'area').map((area) => named(area, 'geocode', ...names));
}

export function blocksEas(info: Element): boolean {
  return named(info, 'parameter', 'BLOCKCHANNEL').some((channels) => /\bEAS\b/i.test(channels));
}

export function checkLanguage(typed: string): string {
  const language = typed.trim().replace('_', '-');
  if (!LANGUAGE_TAG.test(language)) {
    throw new UsageError(`language ${quoted(typed)} cannot be read. Write it like en-US or es`);
  }
  return language;
}

export function languageOf(info: Element): string {
  const language = childText(info, 'language').slice(0, 40).replace('_', '-');
  return LANGUAGE_TAG.test(language) ? language : DEFAULT_LANGUAGE;
}

/**
 * The first block in the station's language (ECIG 3.7), else in another region's form of it, else in English, else the
 * first. A translation that is not meant for EAS gives way to a block that is, so that the choice of language never
 * loses an alert.
 */
export function chooseInfo(infos: Element[], language: string): Element | undefined {
  const coded = infos.filter(
    (info) => named(info, 'eventCode', 'SAME').length > 0 && geocodes(info, 'SAME', 'FIPS6').flat().length > 0,
  );
  const usable = [coded.filter((info) => !blocksEas(info)), coded].find((blocks) => blocks.length > 0) ?? infos;
  const spoken = (wanted: string): Element | undefined =>
    usable.find((info) => sameWord(languageOf(info).split('-')[0], wanted.split('-')[0]));
  const exact = usable.find((info) => sameWord(languageOf(info), language));
  return exact ?? spoken(language) ?? spoken(DEFAULT_LANGUAGE) ?? usable.at(0);
}

function isBroadcastAudio(resource: Element): boolean {
  const isForEas = sameWord(childText(resource, 'resourceDesc'), 'EAS Broadcast Content');
  return isForEas && /^audio\//i.test(childText(resource, 'mimeType'));
}

/**
 * The audio described as "EAS Broadcast Content" (ECIG 3.5.1). A faulty resource costs the recording, never the alert.
 */
export function audioResource(info: Element): AudioResource | undefined {
  return children(info, 'resource')
    .filter(isBroadcastAudio)
    .map((resource) => ({
      url: childText(resource, 'uri') || undefined,
      base64: childText(resource, 'derefUri') || undefined,
      streaming: /streaming/i.test(childText(resource, 'mimeType')),
    }))
    .find(({ url, base64 }) => url ?? base64);
}
