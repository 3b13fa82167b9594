// Tells the files that a command writes, such as a recording or a log, from those that it needs.
// Nothing says which is which. When in doubt a file is needed, since a backup had better hold one too many.
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename } from 'node:path';

const BEFORE_AN_INPUT = /^(-i|<)$/;
const BEFORE_AN_OUTPUT = /^([\d&]?>>?|-o|--?(out|output|log|log-?file))$/;
const LOG_OR_PLAYLIST = /\.(log|m3u8)$/i;
const EXECUTABLE = 0o111;
const SAMPLE_BYTES = 512;

/** A quoted line is split too, since it may be for `sh -c`. */
export function wordsOf(line: string): string[] {
  return (line.match(/"[^"]*"|'[^']*'|[\d&]?>>?|[<|;]|[^\s<>|;]+/g) ?? []).flatMap((word) => {
    const isQuoted = /^(["']).*\1$/s.test(word);
    return isQuoted ? wholeAndWords(word.slice(1, -1)) : [word];
  });
}

/** One that has a space in it may be a file's name, or a line of its own. */
export function wholeAndWords(text: string): string[] {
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

/** `before` are the command's words ahead of the one that names `path`. `isOutput` is for the command that gets the air. */
export function isWrittenBy(before: string[], path: string, isOutput: boolean): boolean {
  const previous = before.at(-1);
  if (previous === undefined || BEFORE_AN_INPUT.test(previous)) return false;
  if (BEFORE_AN_OUTPUT.test(previous) || LOG_OR_PLAYLIST.test(path)) return true;
  if (statSync(path).mode & EXECUTABLE) return false;
  const programs = before.filter((word) => !word.startsWith('-')).map((word) => basename(word));
  if (programs.at(-1) === 'tee') return true;
  return (isOutput || programs.includes('ffmpeg')) && couldBeAudio(path);
}
