// The pieces that the schema of station.yaml is made of. Every scalar arrives as the text that was typed, and an empty
// one as ''. Keys are written in snake_case. A message is printed after the file, the line and the key.
import { existsSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { z } from 'zod';
import { UsageError } from '../same/errors.js';
import { closest } from '../same/suggest.js';
import { formatDuration, parseDuration } from '../same/time.js';

export const MAX_FAULTS = 10;

let current: { folder: string; faults: number } | undefined;

/** Runs a synchronous parse in which paths are relative to `folder`. */
export function relativeTo<T>(folder: string, parse: () => T): T {
  const outer = current;
  current = { folder, faults: 0 };
  try {
    return parse();
  } finally {
    current = outer;
  }
}

/** Keys, choices and names match whatever their letter case and separators, and however an accent was typed. */
export function fold(word: string): string {
  const lowerCase = word.normalize().toLowerCase();
  return lowerCase.replace(/[\s_-]/g, '');
}

/** The name that a person meant, as station.yaml spells it. */
export function spellingOf<Name extends string>(typed: string, names: readonly Name[]): Name | undefined {
  return names.find((name) => fold(name) === fold(typed));
}

/** The end of a message about a word that is none of `known`. */
export function advice(typed: string, known: readonly string[]): string {
  const near = closest(typed.normalize(), known);
  return near ? `Did you mean ${near}?` : `Choose from ${known.join(', ')}.`;
}

export const text = z
  .string({
    error: ({ input }) =>
      input === undefined
        ? 'is missing. Add it.'
        : 'takes one value, not a list or keys. Put it in quotes if it is text.',
  })
  .trim()
  .min(1, 'has no value. Give it one, or take it out.');

/**
 * macOS may type an accent apart from its letter, and the log must have one spelling, so the two are joined. Any other
 * name stays as it was typed, which is how earlier releases logged it.
 */
export function withAccentsJoined(name: string): string {
  return /\p{M}/u.test(name) ? name.normalize() : name;
}

/** Of an input, a feed, a unit or a saved message. */
export const sourceName = text
  .overwrite(withAccentsJoined)
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]{0,31}$/u,
    'takes up to 32 letters, digits, spaces, dots and dashes, such as lp1.',
  );

/** Gives a function that finds fault with the value, or with one of its keys. */
export function refusal(context: z.RefinementCtx): (message: string, ...path: string[]) => never {
  return (message, ...path) => {
    context.addIssue({ code: 'custom', message, path });
    return z.NEVER;
  };
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Turns the `UsageError` that `read` may throw into a fault of the value. */
export function checked<T>(context: z.RefinementCtx, read: () => T): T {
  try {
    // Finding a suggestion is slow, and no more faults than this are shown.
    if (current && current.faults >= MAX_FAULTS) throw new UsageError('was not checked. Fix the other errors first.');
    return read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    if (current) current.faults++;
    context.addIssue(error.message);
    return z.NEVER;
  }
}

/** A value read by a function that throws `UsageError` when it is wrong. */
export function parsedBy<T>(parse: (typed: string) => T): z.ZodType<T> {
  return text.transform((typed, context) => checked(context, () => parse(typed)));
}

/** In milliseconds. */
export function durationWithin(minMs: number, maxMs: number): z.ZodType<number> {
  return parsedBy((typed) => {
    const ms = parseDuration(typed);
    if (ms < minMs || ms > maxMs) {
      throw new UsageError(`${typed} is out of range. Use ${formatDuration(minMs)} to ${formatDuration(maxMs)}.`);
    }
    return ms;
  });
}

export function count(min: number, max: number): z.ZodType<number> {
  return parsedBy((typed) => {
    const value = /^\d+$/.test(typed) ? Number(typed) : NaN;
    if (!(value >= min && value <= max)) {
      throw new UsageError(`"${typed}" is not valid. Use a whole number from ${min} to ${max}.`);
    }
    return value;
  });
}

/** Nothing, if the value is no switch. */
export function switchIn(value: unknown): boolean | undefined {
  const word = typeof value === 'string' ? value.trim() : '';
  if (/^(true|yes|on)$/i.test(word)) return true;
  return /^(false|no|off)$/i.test(word) ? false : undefined;
}

export const flag = parsedBy((typed) => {
  const isOn = switchIn(typed);
  if (isOn !== undefined) return isOn;
  throw new UsageError(`"${typed}" is not valid. Use true or false.`);
});

export function oneOf<const T extends string>(choices: readonly T[]): z.ZodType<T> {
  return parsedBy((typed) => {
    const choice = spellingOf(typed, choices);
    if (choice === undefined) throw new UsageError(`unknown choice "${typed}". ${advice(typed, choices)}`);
    return choice;
  });
}

export const version = text.regex(
  /^1(\.0)?$/,
  'must be 1, the only form that this release reads. Correct it, or install a later release.',
);

function absolute(path: string): string {
  if (path.includes('\0')) throw new UsageError('a path cannot hold a NUL character. Type it again.');
  if (/^~[/\\]/.test(path)) throw new UsageError(`"~" is not expanded in "${path}". Write the folder out in full.`);
  return resolve(current?.folder ?? '.', path);
}

/** Comes out absolute. */
export const filePath = parsedBy(absolute);

export function findFile(typed: string): string {
  const path = absolute(typed);
  if (!existsSync(path) || !statSync(path).isFile()) {
    throw new UsageError(`there is no file ${path}. A path is relative to the file that names it.`);
  }
  return path;
}

let mayLackSounds = false;

/** Runs a synchronous parse for a box that must air alerts whether or not its sound files are there. */
export function despiteMissingSounds<T>(parse: () => T): T {
  mayLackSounds = true;
  try {
    return parse();
  } finally {
    mayLackSounds = false;
  }
}

export const soundFile = parsedBy((typed) => (mayLackSounds ? absolute(typed) : findFile(typed)));

/** Values under names of the user's own choosing. `how` is the message for anything else. */
export function mapping<T>(value: z.ZodType<T>, how: string): z.ZodType<Record<string, T>> {
  return z.preprocess((typed) => (typed === '' ? {} : typed), z.record(z.string(), value, how));
}

/** A lone value stands for a list of one, and nothing for an empty list. */
export function list<T extends z.ZodType>(item: T, min = 0, max = 1000): z.ZodType<z.output<T>[]> {
  const items = z
    .array(item, 'is missing. Add it.')
    .min(min, `is empty. List at least ${min}.`)
    .max(max, `is too long. List at most ${max}.`);
  return z.preprocess((value): unknown => {
    if (value === '') return [];
    return value === undefined || Array.isArray(value) ? value : [value];
  }, items);
}

const WORD = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;

function splitWords(line: string): string[] {
  if (line.replace(WORD, '').trim() !== '') {
    throw new UsageError('has a quote that is never closed. Close it, or write the command as a list.');
  }
  const words = line.match(WORD) ?? [];
  const operator = words.find((word) => /^(\|\|?|&&?|;|<|\d?>.*)$/.test(word));
  if (operator) {
    throw new UsageError(
      `runs without a shell, so "${operator}" would not work. Put the line in a script, and name that.`,
    );
  }
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

const commandText = parsedBy(splitWords);
const commandList = z.array(z.string('takes plain words. Put this one in quotes.'));

/** A program and its arguments, as a list or as one line. A program named by a relative path comes out absolute. */
export const commandLine: z.ZodType<string[]> = z.unknown().transform((value, context) => {
  const { data: words, error } = (Array.isArray(value) ? commandList : commandText).safeParse(value);
  if (!words?.[0] || words.some((word) => word.includes('\0'))) {
    context.addIssue(error?.issues[0].message ?? 'names no program that can be run. Start with its name or path.');
    return z.NEVER;
  }
  const [program, ...rest] = words;
  const isRelativePath = /[/\\]/.test(program) && !isAbsolute(program);
  return [isRelativePath ? resolve(current?.folder ?? '.', program) : program, ...rest];
});

function keyAdvice(typed: string, value: unknown, keys: string[]): string {
  if (/:\S/.test(typed)) return 'Put a space after the colon.';
  // Between braces, the comma in hw:1,0 starts a new key.
  return value === '' && !closest(typed, keys)
    ? 'If it belongs to the value before it, put that whole value in quotes.'
    : advice(typed, keys);
}

/** Named keys. Any other is an error, with a suggestion. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const keys = Object.keys(shape);
  return z.preprocess((value, context): unknown => {
    if (value === '') return {};
    if (!isMapping(value)) {
      const cause =
        value === undefined
          ? 'is missing. Add it, with'
          : 'needs "key: value" pairs, with a space after each colon. It takes';
      context.addIssue(`${cause} the keys ${keys.join(', ')}.`);
      return value;
    }
    const named: Record<string, unknown> = {};
    for (const [typed, inner] of Object.entries(value)) {
      const key = spellingOf(typed, keys);
      if (key !== undefined && !Object.hasOwn(named, key)) {
        named[key] = inner;
        continue;
      }
      const message =
        key === undefined
          ? `unknown key "${typed}". ${keyAdvice(typed, inner, keys)}`
          : `"${key}" is given twice. Keep one.`;
      context.addIssue({ code: 'custom', message, path: [typed], params: { aboutKey: true } });
    }
    return named;
  }, z.object(shape));
}

/** No message repeats it, since it may hold a password. */
export function url(schemes: string[], example: string): z.ZodType<string> {
  return parsedBy((typed) => {
    const parsed = URL.canParse(typed) ? new URL(typed) : undefined;
    if (!parsed?.hostname || !schemes.includes(parsed.protocol)) {
      throw new UsageError(
        `is not a URL that starts with ${schemes.join('// or ')}//. Write it like ${example}, with any / # or ? in a password as %2F, %23 or %3F.`,
      );
    }
    try {
      decodeURIComponent(`${parsed.username}:${parsed.password}`);
    } catch {
      throw new UsageError('has a bare % in its user name or password. Write it as %25.');
    }
    return parsed.href;
  });
}

/** The first key of a section may be given alone, without its name. */
export function orJust<T>(key: string, schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((value): unknown => (typeof value === 'string' ? { [key]: value } : value), schema);
}
