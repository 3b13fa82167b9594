// An alert in each language that a station airs (ECIG 3.7). Nothing is translated.
import type { Element } from '@xmldom/xmldom';
import { DEFAULT_LANGUAGE, isEnglish } from '../same/language.js';
import type { InLanguages, LanguageScript } from '../same/script.js';
import { type AlertText, alertText, bodyOf, wordingOf } from './alert-text.js';
import { type AudioResource, blocksEas, infoIn, languageOf, named, recordingOf } from './info.js';

/** What can be aired in one language. */
export interface Rendition extends LanguageScript {
  audio?: AudioResource;
  /** Why a recording that it has is not to be aired. */
  passedOver?: string;
}

export type Renditions = InLanguages<Rendition>;

export interface LanguageOptions {
  secondaryLanguages?: string[];
  /** Convert an alert even though it blocks the EAS channel. */
  ignoreBlock?: boolean;
}

const eventOf = (info: Element): string | undefined => named(info, 'eventCode', 'SAME').at(0);
const bodyIn = (info: Element): string => bodyOf(wordingOf(info));

/** `info` is the primary block, and `required` the FCC's sentence. `text` has each language's words in turn. */
export function inLanguages(
  info: Element,
  infos: Element[],
  required: string,
  { secondaryLanguages = [], ignoreBlock }: LanguageOptions,
): { text: string; isTextCut: boolean; renditions: Renditions } {
  const isSameAlert = (other: Element): boolean => (eventOf(other) ?? eventOf(info)) === eventOf(info);
  const usable = infos.filter((other) => isSameAlert(other) && (ignoreBlock || !blocksEas(other)));
  const englishInfo = infoIn(usable, DEFAULT_LANGUAGE);

  function render(block: Element, opening?: string): Rendition & AlertText {
    const language = languageOf(block);
    // The Weather Service's Spanish block repeats the English words, which a Spanish voice would garble.
    const isInEnglish = isEnglish(language) || (englishInfo !== undefined && bodyIn(block) === bodyIn(englishInfo));
    const words = alertText(wordingOf(block), isInEnglish ? DEFAULT_LANGUAGE : language, opening);
    return { language, ...words, ...recordingOf(block) };
  }

  const primary = render(info, required);
  const secondaries: (typeof primary)[] = [];
  const used = [info];
  for (const block of secondaryLanguages.map((language) => infoIn(usable, language))) {
    if (!block || used.includes(block)) continue;
    const rendition = render(block);
    const hasOwnWords = rendition.text !== '' && !used.some((other) => bodyIn(other) === bodyIn(block));
    const recordings = [primary, ...secondaries].map(({ audio }) => JSON.stringify(audio));
    // Another language's recording would not be this one's.
    const audio = recordings.includes(JSON.stringify(rendition.audio)) ? undefined : rendition.audio;
    used.push(block);
    if (hasOwnWords) secondaries.push({ ...rendition, audio });
    else if (audio) secondaries.push({ ...rendition, text: '', script: [], isCut: false });
  }
  const openingAlone = { language: DEFAULT_LANGUAGE, script: primary.script.filter(({ role }) => role === 'opening') };
  const english = englishInfo ? render(englishInfo, required) : openingAlone;
  return {
    text: [primary, ...secondaries].flatMap(({ text }) => text || []).join(' '),
    isTextCut: [primary, ...secondaries].some(({ isCut }) => isCut),
    renditions: { primary, english: isEnglish(primary.language) ? undefined : english, secondaries },
  };
}
