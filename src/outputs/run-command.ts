// Runs a station's command directly, in a process group of its own. Beside it runs a guard that holds a pipe from the
// box: when the pipe closes, as it does however the box ends, the guard ends the group. The guard is a fixed script,
// and is told nothing but the group's number.
import { type ChildProcess, spawn } from 'node:child_process';
import { basename } from 'node:path';

const BEAT_MS = 500;
/** The least silence after which the watchdog may end a command. */
const STALL_MS = 2000;
const KILL_AFTER_MS = 1500;
const KEPT_CHARACTERS = 300;

// TERM comes a second before KILL, so that a script can let go of its relay.
const PRELUDE = `trap '' INT TERM HUP; group=-$1
end() {
  kill -s TERM -- "$group"
  for _ in 1 2 3 4 5 6 7 8 9 10; do sleep 0.1; kill -s 0 -- "$group" || break; done
  kill -s KILL -- "$group"; kill -s KILL 0
}`;
const GUARD = `${PRELUDE}; read _; end`;
// Each line on the pipe is a heartbeat, and two whole seconds without one also end the group. POSIX read has no
// time-out.
const WATCHDOG = `${PRELUDE}; trap beat=1 USR1; exec 3<&0
{ while read _; do kill -s USR1 $$; done; end; } <&3 &
beat=1; while [ "$beat" ]; do beat=; sleep 2; done; end`;

/** The watchdog ended the command, which was not at fault. */
export class BoxStalled extends Error {}

interface RunOptions {
  env: Record<string, string>;
  folder: string;
  signal: AbortSignal;
  /** The command also ends when the box's event loop stops turning. */
  watchdog?: boolean;
}

/** On Windows there is no guard: the system ends a process's children with it. */
const GUARDED = process.platform !== 'win32';

function signalAll({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(GUARDED ? -pid : pid, signal);
  } catch {
    // Nothing is left to end.
  }
}

/** Returns the function that dismisses the guard, and says whether the box has just kept it waiting too long. */
function guard(child: ChildProcess, watchdog: boolean): () => { hasStalled: boolean } {
  const shell = spawn('/bin/sh', ['-c', watchdog ? WATCHDOG : GUARD, 'endec-guard', String(child.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` },
  });
  const unguarded = (): void => signalAll(child, 'SIGKILL');
  shell.on('error', unguarded).on('exit', unguarded);
  shell.stdin?.on('error', () => {});
  let beatMs = performance.now();
  let wokeMs = -Infinity;
  function beat(): void {
    const now = performance.now();
    if (now - beatMs >= STALL_MS) wokeMs = now;
    beatMs = now;
    shell.stdin?.write('\n');
  }
  const beats = watchdog ? setInterval(beat, BEAT_MS) : undefined;
  return () => {
    clearInterval(beats);
    signalAll(shell.off('exit', unguarded), 'SIGKILL');
    const now = performance.now();
    return { hasStalled: watchdog && (now - beatMs >= STALL_MS || now - wokeMs < STALL_MS) };
  };
}

function whyNotStarted(program: string, { code }: NodeJS.ErrnoException): string {
  if (code === 'ENOENT') return `${program} was not found`;
  if (code === 'EACCES') return `${program} is not executable by this user`;
  return `${basename(program)} could not start (${code})`;
}

function howItEnded(program: string, { signalCode, exitCode }: ChildProcess, complaint: string): string {
  const ending = signalCode ?? `status ${exitCode}`;
  const lines = complaint.trim().split(/[\r\n]+/);
  const lastLine = lines.at(-1);
  return `${basename(program)} ended with ${ending}${lastLine ? `: ${lastLine}` : ''}`;
}

/** Settles when the command has ended, and rejects unless its status was 0. Whatever it left running is ended too. */
export function runCommand(
  [program, ...args]: string[],
  { env, folder, signal, watchdog = false }: RunOptions,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, {
      cwd: folder,
      env: { ...process.env, ...env },
      detached: GUARDED,
      stdio: ['ignore', 'ignore', 'pipe'],
      windowsHide: true,
    });
    child.on('error', (error) => reject(new Error(whyNotStarted(program, error))));
    if (child.pid === undefined) return;

    const dismiss = GUARDED ? guard(child, watchdog) : undefined;
    let complaint = '';
    let timer: NodeJS.Timeout | undefined;
    const finish = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
      if (child.exitCode === null && child.signalCode === null) signalAll(child, 'SIGKILL');
      const hasStalled = dismiss?.().hasStalled;
      child.removeAllListeners('exit').removeAllListeners('close').unref();
      child.stderr.destroy();
      if (hasStalled) reject(new BoxStalled('the box stalled, so the bypass relay let go'));
      else if (child.exitCode === 0 && !signal.aborted) resolve();
      else reject(new Error(howItEnded(program, child, complaint)));
    };
    const stop = (): void => {
      signalAll(child, 'SIGTERM');
      timer ??= setTimeout(finish, KILL_AFTER_MS);
    };
    signal.addEventListener('abort', stop);
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      // Cut at a space, since the tail of a URL could not be told for one and hidden.
      complaint += text;
      if (complaint.length > KEPT_CHARACTERS) complaint = complaint.slice(-KEPT_CHARACTERS).replace(/^\S*/, '');
    });
    child.on('close', finish).on('exit', () => {
      signal.removeEventListener('abort', stop);
      if (GUARDED) signalAll(child, 'SIGKILL');
      // A daemon that left the group may hold the pipe open for good.
      clearTimeout(timer);
      timer = setTimeout(finish, 100);
    });
  });
}
