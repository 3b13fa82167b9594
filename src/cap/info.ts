// An alert's `info` blocks: which one a station uses, and what it holds.
import type { Element } from '@xmldom/xmldom';
import { DEFAULT_LANGUAGE, LANGUAGE_TAG, sameLanguage } from '../same/language.js';
import { children, childText, quoted } from './xml.js';

const BROADCAST_LABEL = 'EAS Broadcast Content';
const MOST_RECORDINGS = 4;

/** The sender's own recording: a link, base64 in the alert itself, or both. */
export interface AudioResource {
  url?: string;
  base64?: string;
  streaming: boolean;
  /** The alert's further recordings, to try in turn if this one cannot be played. */
  others?: AudioResource[];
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

export function languageOf(info: Element): string {
  const language = childText(info, 'language').slice(0, 40).replace('_', '-');
  return LANGUAGE_TAG.test(language) ? language : DEFAULT_LANGUAGE;
}

/** The first block in a language (ECIG 3.7), else the first in another region's form of it. */
export function infoIn(infos: Element[], language: string): Element | undefined {
  const exact = infos.find((info) => sameWord(languageOf(info), language));
  return exact ?? infos.find((info) => sameLanguage(languageOf(info), language));
}

/**
 * The block in the station's language, else in English, else the first. A translation that is not meant for EAS gives
 * way to a block that is, so that the choice of language never loses an alert.
 */
export function chooseInfo(infos: Element[], language: string): Element | undefined {
  const coded = infos.filter(
    (info) => named(info, 'eventCode', 'SAME').length > 0 && geocodes(info, 'SAME', 'FIPS6').flat().length > 0,
  );
  const usable = [coded.filter((info) => !blocksEas(info)), coded].find((blocks) => blocks.length > 0) ?? infos;
  return infoIn(usable, language) ?? infoIn(usable, DEFAULT_LANGUAGE) ?? usable.at(0);
}

/** The audio, or why it is not for the air. Nothing for a resource such as a map. */
function readResource(resource: Element): AudioResource | string | undefined {
  const label = childText(resource, 'resourceDesc');
  const type = childText(resource, 'mimeType');
  const url = childText(resource, 'uri') || undefined;
  const base64 = childText(resource, 'derefUri') || undefined;
  const isAudio = /^audio\//i.test(type);
  if (!sameWord(label, BROADCAST_LABEL)) {
    return isAudio ? `it is labeled ${quoted(label)}, not "${BROADCAST_LABEL}"` : undefined;
  }
  if (!isAudio) return `its type is ${quoted(type)}, not audio`;
  if (!url && !base64) return 'it has neither a link nor content';
  return { url, base64, streaming: /streaming/i.test(type) };
}

/**
 * The audio described as "EAS Broadcast Content" (ECIG 3.5.1), or else why there is none to air. A faulty resource
 * costs the recording, never the alert.
 */
export function recordingOf(info: Element): { audio?: AudioResource; passedOver?: string } {
  const resources = children(info, 'resource').map(readResource);
  const audio = asOne(resources.filter((resource) => typeof resource === 'object').slice(0, MOST_RECORDINGS));
  return audio ? { audio } : { passedOver: resources.find((resource) => typeof resource === 'string') };
}

export function asOne([first, ...others]: AudioResource[]): AudioResource | undefined {
  return first && { ...first, others };
}

/** Each way to the audio, in the order to try them. An inline copy comes before its link. */
export function waysTo(audio: AudioResource): AudioResource[] {
  return [audio, ...(audio.others ?? [])].flatMap(({ url, base64, streaming }) => [
    ...(base64 ? [{ base64, streaming: false }] : []),
    ...(url ? [{ url, streaming }] : []),
  ]);
}
