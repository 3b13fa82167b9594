// Starts processes that a signal to the box's process group does not reach, and that still cannot outlive the box.
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { getDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { fileURLToPath } from 'node:url';
import { lastLineOf, withLastLine } from './last-line.js';
import type { DeviceJob } from './protocol.js';

// By way of the package's root, so that it is found from src/ too.
const CHILD = fileURLToPath(new URL('../../dist/devices/child/bundle.js', import.meta.url));
// A small young generation keeps both the memory and the collector's pauses small, too small to be worth waking threads
// for.
const NODE_OPTIONS = ['--max-semi-space-size=1', '--single-threaded-gc', '--v8-pool-size=1'];
// Each thread would otherwise keep a store of freed memory of its own, and that would grow to the size of an alert.
const LEAN_ENVIRONMENT = { UV_THREADPOOL_SIZE: '1', MALLOC_ARENA_MAX: '1', MALLOC_TRIM_THRESHOLD_: '262144' };
// Windows has no process groups, and ends a process's children with it unasked.
const GROUPS = process.platform !== 'win32';
// The guard's input closes however the box ends. A child stuck inside a driver could not notice that for itself.
const GUARD = 'trap "" INT TERM HUP; read _; kill -s KILL -- "-$1"';
const NOT_STARTED: Record<string, string> = { ENOENT: 'was not found', EACCES: 'is not executable by this user' };

/** Ends a process together with all that it started. */
export function killGroup(child: ChildProcess): void {
  if (child.exitCode === null && child.signalCode === null) sweep(child);
}

function sweep({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(GROUPS ? -pid : pid, 'SIGKILL');
  } catch {
    // The group is empty already.
  }
}

export function spawnGuarded([program, ...args]: string[], options: SpawnOptions): ChildProcess {
  const child = spawn(program, args, { ...options, detached: GROUPS, windowsHide: true });
  if (GROUPS && child.pid !== undefined) {
    const guard = spawn('/bin/sh', ['-c', GUARD, 'endec-guard', String(child.pid)], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    guard.on('error', () => killGroup(child));
    child.once('exit', () => {
      sweep(child);
      guard.kill('SIGKILL');
    });
  }
  return child;
}

export function spawnJob(job: DeviceJob): ChildProcess {
  const env: NodeJS.ProcessEnv = { ...process.env, ...LEAN_ENVIRONMENT, JACK_NO_START_SERVER: '1' };
  const mayUseNetwork = (job.type === 'capture' && job.stream) || (job.type === 'playback' && job.command);
  // Reading them takes Node longer than all the rest of its start, and it starts again after every fault.
  if (!mayUseNetwork) delete env.NODE_EXTRA_CA_CERTS;
  // A stream waits as long for each address of a host as the box does.
  const patience = `--network-family-autoselection-attempt-timeout=${getDefaultAutoSelectFamilyAttemptTimeout()}`;
  // PortAudio prints on standard output.
  return spawnGuarded([process.execPath, ...NODE_OPTIONS, patience, CHILD, JSON.stringify(job)], {
    stdio: ['ignore', 'ignore', 'pipe', 'ipc', job.type === 'capture' ? 'pipe' : 'ignore'],
    serialization: 'advanced',
    env,
  });
}

/** Resolves once the process has ended and its output has been read, with a sentence on how it ended. */
export function ending(child: ChildProcess, name: string, lastLine = lastLineOf(child.stderr)): Promise<string> {
  return new Promise((resolve) => {
    child.on('error', (error: NodeJS.ErrnoException) => {
      const why = NOT_STARTED[error.code ?? ''] ?? `could not start (${error.code})`;
      if (child.pid === undefined) resolve(`${name} ${why}`);
    });
    child.once('close', (status, signal) => {
      const how = signal ? `was ended by ${signal}` : `ended with status ${status}`;
      resolve(withLastLine(`${name} ${how}`, lastLine()));
    });
  });
}
