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

const isCommand = (keys: string[]): boolean => keys.some((key) => COMMAND_KEYS.includes(key));

/** Every text in the file, with the keys that lead to it. A command comes as one, with its words. */
function* textsIn(value: unknown, keys: string[] = []): Generator<{ keys: string[]; text: string; words?: string[] }> {
  if (typeof value === 'string')
    yield { keys, text: value.trim(), words: isCommand(keys) ? wordsOf(value) : undefined };
  else if (Array.isArray(value) && isCommand(keys))
    yield { keys, text: '', words: value.map(String).flatMap(wholeAndWords) };
  else if (Array.isArray(value)) for (const item of value) yield* textsIn(item, keys);
  else for (const [key, inner] of Object.entries(value as object)) yield* textsIn(inner, [...keys, fold(key)]);
}

export function namedFiles(configFile: string): NamedFiles {
  const home = dirname(resolve(configFile));
  const paths = new Set<string>();
  const written = new Set<string>();
  const missing: string[] = [];
  const isFile = (path: string): boolean => attempt(() => statSync(resolve(home, path)).isFile()) ?? false;
  const isAtHome = (path: string): boolean => resolve(home, path).startsWith(home + sep);

  function search(file: string, isPlan: boolean): void {
    const where = resolve(home, file);
    const pathOf = (typed: string): string => {
      const path = resolve(dirname(where), typed);
      return isAbsolute(typed) || isAbsolute(file) ? path : relative(home, path);
    };
    for (const { keys, text, words = [] } of textsIn(
      new YamlFile(readLimited(where), where, ['rules', 'pronunciations']).values(),
    )) {
      const key = keys[keys.length - 1];
      for (const [index, path] of words.map(pathOf).entries()) {
        if (!isAtHome(path) || !isFile(path)) continue;
        const isWritten = isWrittenBy(words.slice(0, index), resolve(home, path), keys[0] === 'output');
        (isWritten ? written : paths).add(path);
      }
      const isPreset = key === 'plan' && !isPlanFile(text);
      if (!FILE_KEYS.includes(key) || isPreset) continue;
      const path = pathOf(text);
      if (!isFile(path)) {
        missing.push(resolve(home, path));
        continue;
      }
      paths.add(path);
      if (key === 'plan' && !isPlan) search(path, true);
    }
  }

  search(relative(home, resolve(configFile)), false);
  return { paths: [...paths], missing, written: [...written].filter((path) => !paths.has(path)) };
}
