// The last thing that a process said on standard error, which is usually why it failed.
import type { Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';

const KEPT_BYTES = 1000;
/** After each read. A process that floods the pipe then waits for us, and costs neither of us a core. */
const REST_MS = 100;

/** Returns a function that gives the last line so far. */
export function lastLineOf(stderr: Readable | null): () => string {
  let kept = Buffer.alloc(0);
  let isResting = false;
  function read(): boolean {
    const bytes = stderr?.read() as Buffer | null | undefined;
    if (bytes) kept = Buffer.concat([kept, bytes.subarray(-KEPT_BYTES)]).subarray(-KEPT_BYTES);
    return Boolean(bytes);
  }
  function readAndRest(): void {
    isResting = read();
    if (isResting) setTimeout(readAndRest, REST_MS);
  }
  stderr?.on('readable', () => {
    if (!isResting) readAndRest();
  });
  return () => {
    read();
    const lines = stripVTControlCharacters(kept.toString())
      .trim()
      .split(/[\r\n]+/);
    return lines[lines.length - 1].replace(/\p{Cc}/gu, ' ');
  };
}

/** A streaming program quotes its URL, whose user, password, path and query may each be a credential. */
export function withoutSecrets(line: string): string {
  return line.replace(
    /:\/\/(\S*?)(?=:?(?:\s|$))/g,
    (_, rest: string) => `://${rest.split('@').at(-1)?.split(/[/?#]/)[0]}`,
  );
}

export function withLastLine(reason: string, lastLine: string): string {
  return lastLine ? `${reason}: ${withoutSecrets(lastLine)}` : reason;
}
