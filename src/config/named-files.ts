// The files that a configuration names. They are found in its text, so that a mistake in it does not stop a backup.
import { statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { attempt } from '../journal/faults.js';
import { isWrittenBy, wholeAndWords, wordsOf } from './command-files.js';
import { fold } from './fields.js';
import { isPlanFile } from './plan.js';
import { readLimited, YamlFile } from './yaml-file.js';

/** Keys whose value is a file, wherever that is. */
const FILE_KEYS = ['plan', 'before', 'after', 'audio', 'roots', 'cert', 'key'];
/** Keys that hold commands. Of those, only scripts and files in the configuration's folder are the station's own. */
const COMMAND_KEYS = ['command', 'commands', 'speech'];

export interface NamedFiles {
  /** Each as the configuration leads to it: absolute, or relative to the configuration's folder. */
  paths: string[];
  missing: string[];
  /** What its commands write to. These are not among `paths`. */
  written: string[];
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
