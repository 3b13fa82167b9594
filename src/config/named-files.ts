// The files that a configuration names. They are found in its text, so that a mistake in it does not stop a backup.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { attempt } from '../journal/faults.js';
import { fold } from './fields.js';
import { isPlanFile } from './plan.js';
import { readLimited, YamlFile } from './yaml-file.js';

/** Keys whose value is a file, wherever that is. */
const FILE_KEYS = ['plan', 'before', 'after', 'audio', 'roots', 'cert', 'key'];
/** Keys that hold commands. Of those, only scripts and files in the configuration's folder are the station's own. */
const COMMAND_KEYS = ['command', 'commands', 'speech'];
const BEFORE_AN_INPUT = /^(-i|<)$/;
const BEFORE_AN_OUTPUT = /^([\d&]?>>?|-o|--?(out|output|log|log-?file))$/;
const LOG_OR_PLAYLIST = /\.(log|m3u8)$/i;
const EXECUTABLE = 0o111;
const SAMPLE_BYTES = 512;

interface NamedFiles {
  /** Each as the configuration leads to it: absolute, or relative to the configuration's folder. */
  paths: string[];
  missing: string[];
  /** What its commands write to. These are not among `paths`. */
  written: string[];
}

/** A quoted line is split too, since it may be for `sh -c`. */
function wordsOf(line: string): string[] {
  return (line.match(/"[^"]*"|'[^']*'|[\d&]?>>?|[<|;]|[^\s<>|;]+/g) ?? []).flatMap((word) => {
    const isQuoted = /^(["']).*\1$/s.test(word);
    return isQuoted ? wholeAndWords(word.slice(1, -1)) : [word];
  });
}

/** One that has a space in it may be a file's name, or a line of its own. */
function wholeAndWords(text: string): string[] {
  return /[\s<>|;]/.test(text) ? [text, ...wordsOf(text)] : [text];
}

/** An empty file is a recording that has yet to begin. */
function couldBeAudio(path: string): boolean {
  const start = Buffer.alloc(SAMPLE_BYTES);
  const file = openSync(path, 'r');
  try {
    const length = readSync(file, start);
    // The sample may end inside a character.
    const isText = [0, 1, 2, 3].some((cut) => isUtf8(start.subarray(0, length - cut)));
    return length === 0 || start.subarray(0, length).includes(0) || !isText;
  } finally {
    closeSync(file);
  }
}

/**
 * Tells a file that a command writes, such as a recording or a log, from one that it needs. When in doubt it is needed,
 * since a backup had better hold one too many. `before` are the command's words ahead of the one that names `path`.
 * `isOutput` is for the command that gets the air.
 */
function isWrittenBy(before: string[], path: string, isOutput: boolean): boolean {
  const previous = before.at(-1);
  if (previous === undefined || BEFORE_AN_INPUT.test(previous)) return false;
  if (BEFORE_AN_OUTPUT.test(previous) || LOG_OR_PLAYLIST.test(path)) return true;
  if (statSync(path).mode & EXECUTABLE) return false;
  const programs = before.filter((word) => !word.startsWith('-')).map((word) => basename(word));
  if (programs.at(-1) === 'tee') return true;
  return (isOutput || programs.includes('ffmpeg')) && couldBeAudio(path);
}

/** Every text in the file, and every list of texts, with the keys that lead to it. */
function* textsIn(
  value: unknown,
  keys: string[] = [],
): Generator<{ keys: string[]; texts: string[]; isList: boolean }> {
  if (typeof value === 'string') yield { keys, texts: [value.trim()], isList: false };
  else if (isListOfTexts(value)) yield { keys, texts: value.map((text) => text.trim()), isList: true };
  else if (Array.isArray(value)) for (const item of value) yield* textsIn(item, keys);
  else for (const [key, inner] of Object.entries(value as object)) yield* textsIn(inner, [...keys, fold(key)]);
}

function isListOfTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

export function namedFiles(configFile: string): NamedFiles {
  const home = dirname(resolve(configFile));
  const paths = new Set<string>();
  const written = new Set<string>();
  const missing: string[] = [];
  const isFile = (path: string): boolean => attempt(() => statSync(resolve(home, path)).isFile()) ?? false;
  const isAtHome = (path: string): boolean => resolve(home, path).startsWith(home + sep);

  function searchCommand(words: string[], pathOf: (typed: string) => string, isOutput: boolean): void {
    for (const [index, path] of words.map(pathOf).entries()) {
      if (!isAtHome(path) || !isFile(path)) continue;
      if (isWrittenBy(words.slice(0, index), resolve(home, path), isOutput)) written.add(path);
      else paths.add(path);
    }
  }

  function search(file: string, isPlan: boolean): void {
    const where = resolve(home, file);
    const pathOf = (typed: string): string => {
      const path = resolve(dirname(where), typed);
      return isAbsolute(typed) || isAbsolute(file) ? path : relative(home, path);
    };
    const values = new YamlFile(readLimited(where), where, ['rules', 'pronunciations']).values();
    for (const { keys, texts, isList } of textsIn(values)) {
      const key = keys[keys.length - 1];
      if (keys.some((outer) => COMMAND_KEYS.includes(outer))) {
        searchCommand(texts.flatMap(isList ? wholeAndWords : wordsOf), pathOf, keys[0] === 'output');
      }
      if (!FILE_KEYS.includes(key)) continue;
      for (const text of texts) {
        const isPreset = key === 'plan' && !isPlanFile(text);
        if (isPreset) continue;
        const path = pathOf(text);
        if (!isFile(path)) {
          missing.push(resolve(home, path));
          continue;
        }
        paths.add(path);
        if (key === 'plan' && !isPlan) search(path, true);
      }
    }
  }

  search(relative(home, resolve(configFile)), false);
  return { paths: [...paths], missing, written: [...written].filter((path) => !paths.has(path)) };
}
