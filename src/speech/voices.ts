// The engines, and which of them speak a language.
import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import type { AudioSource } from '../audio/source.js';
import { lastLineOf } from '../devices/last-line.js';
import { ending, killGroup, spawnGuarded } from '../devices/processes.js';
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

interface Program {
  command: string[];
  language: string;
  whenMissing: string;
}

/** The program and all that it started end when the reader stops, or the box does. */
async function* outputOf(program: Program, text: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  signal.throwIfAborted();
  const env = { ...process.env, ENDEC_LANGUAGE: program.language };
  const child = spawnGuarded(program.command, { env }) as ChildProcessWithoutNullStreams;
  const complaint = lastLineOf(child.stderr);
  const ended = ending(child, 'it', complaint);
  let isMissing = false;
  child.on('error', ({ code }: NodeJS.ErrnoException) => (isMissing = code === 'ENOENT'));
  const stop = (): void => {
    killGroup(child);
    // A process that has left the group may hold the pipes open.
    for (const pipe of child.stdio) pipe?.destroy();
  };
  signal.addEventListener('abort', stop);
  // It may close its input early.
  child.stdin.on('error', () => {}).end(`${text}\n`);
  try {
    yield* child.stdout;
    const how = await ended;
    if (isMissing) throw new Error(program.whenMissing);
    if (child.exitCode !== 0) throw new Error(complaint() || how);
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
  }
}

function* programAudio(program: Program, texts: string[], signal: AbortSignal): Generator<AudioSource> {
  for (const text of texts) yield outputOf(program, text, signal);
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
    say: (texts, signal) => programAudio({ command, language, whenMissing }, texts, signal),
  };
}

/** Those that need no configuration, best first. */
export function standardVoices(language: string): Voice[] {
  const whenMissing = 'install espeak-ng (apt install espeak-ng)';
  const espeak: Voice = {
    name: 'espeak-ng',
    isSlowToStart: false,
    say: (texts, signal) => programAudio({ command: espeakCommand(language), language, whenMissing }, texts, signal),
  };
  const flite: Voice = { name: 'the built-in voice', isSlowToStart: false, say: fliteWavs };
  return isEnglish(language) ? [flite, espeak] : [espeak];
}
