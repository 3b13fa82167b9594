import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const MAIN = resolve(import.meta.dirname, '../../dist/cli/main.js');

/**
 * Runs a command under GNU time. `seconds` is user and system time on all its threads, `wall` the time that
 * passed, and `mb` its peak resident memory.
 */
export function usage(command: string[], timeout?: number) {
  const { status, stdout, stderr, error } = spawnSync('time', ['-q', '-f', '%U %S %M %e', ...command], {
    encoding: 'latin1',
    maxBuffer: 2 ** 28,
    timeout,
  });
  if (error) throw new Error(`GNU time could not run ${command[0]}: ${error.message}`);
  const lines = stderr.trimEnd().split('\n');
  const [user, system, kilobytes, wall] = lines.pop().split(' ').map(Number);
  return { status, stdout, stderr: lines.join('\n'), seconds: user + system, wall, mb: kilobytes / 1024 };
}
