// What a failure of SQLite or of the disk means, and what to do about it.
import { messageOf } from '../same/errors.js';
import { JournalRefused } from './schema.js';

/** Its message already names the thing, the cause and the way out. */
export class ExplainedFault extends Error {}

/** Damage that SQLite itself does not report. */
export class Damage extends Error {}

export function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? '';
}

export function isDamage(error: unknown): boolean {
  return error instanceof Damage || /NOTADB|CORRUPT|IOERR_(SHORT_)?READ/.test(codeOf(error));
}

function adviceOn(error: unknown): string {
  if (isDamage(error)) return 'It is damaged. Leave it in place: the box salvages it, at the latest when it restarts.';
  if (/BUSY/.test(codeOf(error))) return 'Close the program that has it open for writing.';
  return 'Check that the disk has room and that this user may write there.';
}

export function explainFault(error: unknown, verb: 'read' | 'write', path: string): Error {
  if (error instanceof JournalRefused || error instanceof ExplainedFault) return error;
  const needsAdvice = verb === 'write' || isDamage(error);
  const advice = needsAdvice ? ` ${adviceOn(error)}` : '';
  return new ExplainedFault(`cannot ${verb} ${path}: ${messageOf(error)}.${advice}`, { cause: error });
}

/** For when the caller has a better error to give, or another way to go on. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
