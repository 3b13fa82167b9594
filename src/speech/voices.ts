// The engines, and which of them speak a language.
import { programOutput } from '../audio/program.js';
import type { AudioSource } from '../audio/source.js';
import { isEnglish } from '../same/language.js';
import { fliteWavs } from './flite.js';

/** Languages for which espeak-ng's voice goes by another name. */
const ESPEAK_VOICES = new Map([
  ['en', 'en-us'],
  ['es-us', 'es-419'],
]);

export interface Voice {
  name: string;
  /** A program may load a large model at each start, so it is given as much text at once as can be. */
  isSlowToStart: boolean;
  /** An audio file for each text. Read each before asking for the next. */
  say(texts: string[], signal: AbortSignal): AsyncIterable<AudioSource> | Iterable<AudioSource>;
}

function* programAudio(
  command: string[],
  language: string,
  whenMissing: string,
  texts: string[],
  signal: AbortSignal,
): Generator<AudioSource> {
  for (const text of texts) {
    yield programOutput({
      command,
      input: [Buffer.from(`${text}\n`)],
      env: { ENDEC_LANGUAGE: language },
      signal,
      whenMissing,
      whenFailed: (complaint) => complaint,
    });
  }
}

function espeakCommand(language: string): string[] {
  const tag = language.toLowerCase();
  // The voice's name is also looked up as a path.
  if (!/^[a-z]{2,3}(-[a-z0-9]+)*$/.test(tag)) {
    throw new Error(`cannot speak "${language}": a language is written like en-US or es`);
  }
  return ['espeak-ng', '-v', ESPEAK_VOICES.get(tag) ?? tag, '-b', '1', '--stdin', '--stdout'];
}

export function commandVoice(command: string[], language: string): Voice {
  const whenMissing = `${command[0]} was not found; install it or correct the speech command`;
  return {
    name: command[0],
    isSlowToStart: true,
    say: (texts, signal) => programAudio(command, language, whenMissing, texts, signal),
  };
}

/** Those that need no configuration, best first. */
export function standardVoices(language: string): Voice[] {
  const whenMissing = 'install espeak-ng (apt install espeak-ng)';
  const espeak: Voice = {
    name: 'espeak-ng',
    isSlowToStart: false,
    say: (texts, signal) => programAudio(espeakCommand(language), language, whenMissing, texts, signal),
  };
  const flite: Voice = { name: 'the built-in voice', isSlowToStart: false, say: fliteWavs };
  return isEnglish(language) ? [flite, espeak] : [espeak];
}
