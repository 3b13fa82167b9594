import { spawn } from 'node:child_process';
import { pipeline } from 'node:stream/promises';

const KEPT_ERROR_CHARACTERS = 2000;

export interface ProgramRun {
  command: readonly string[];
  input?: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  env?: Record<string, string>;
  signal?: AbortSignal;
  /** The error's message when the program is not installed. */
  whenMissing: string;
  /** The error's message when it fails, given its last words. */
  whenFailed(complaint: string): string;
}

/** What a program writes to its standard output. The program is stopped when the reader stops. */
export async function* programOutput({
  command,
  input = [],
  env,
  signal,
  whenMissing,
  whenFailed,
}: ProgramRun): AsyncGenerator<Uint8Array> {
  signal?.throwIfAborted();
  const child = spawn(command[0], command.slice(1), { env: { ...process.env, ...env } });
  let failure: Error | undefined;
  const stop = (error?: Error): void => {
    failure ??= error;
    child.kill('SIGKILL');
    // A shell's own children may outlive it and hold the pipes open.
    for (const pipe of child.stdio) pipe?.destroy();
  };
  const abort = (): void => stop(signal?.reason as Error);
  signal?.addEventListener('abort', abort);
  child.on('error', (error: NodeJS.ErrnoException) => stop(error.code === 'ENOENT' ? new Error(whenMissing) : error));
  const closed = new Promise<number | null>((resolve) => child.on('close', resolve));
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(-KEPT_ERROR_CHARACTERS);
  });

  // A program may close its input early; only a failure of the source itself counts. Chunks are copied because their
  // buffer is reused.
  async function* copies(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of input) yield Buffer.from(chunk);
    } catch (error) {
      if (child.stdin.writable) stop(error as Error);
    }
  }
  pipeline(copies, child.stdin).catch(() => {});

  try {
    yield* child.stdout;
    const status = await closed;
    if (status !== 0) {
      const lines = complaint.trim().split(/[\r\n]+/);
      const ending = child.signalCode ?? `status ${status}`;
      throw new Error(whenFailed(lines.at(-1) || `it ended with ${ending}`));
    }
  } catch (error) {
    throw failure ?? error;
  } finally {
    signal?.removeEventListener('abort', abort);
    stop();
  }
}
