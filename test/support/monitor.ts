// The built command as a running process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { MAIN } from './cli.js';
import { until } from './rig.js';

/**
 * Starts `endec ARGS --json` and resolves at its `ready` event. It is killed when the test ends; a concurrent test
 * passes its own `onEnd`.
 * `event({ type: 'transmit', phase: 'end' })` waits for the first event with those fields, and `event(fields, 2)` for
 * the second.
 */
export async function startBox(
  args: string[],
  { env = process.env, node = [], wrapper = [], main = MAIN, onEnd = onTestFinished, ...options } = {},
) {
  const [program, ...rest] = [...wrapper, process.execPath, ...node, main, ...args, '--json'];
  const child = spawn(program, rest, {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
  });
  const ended = once(child, 'close').then(([status]) => status);
  const events = [];
  let stderr = '';
  createInterface(child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const box = {
    child,
    events,
    ended,
    get stderr() {
      return stderr;
    },
    all: (fields) => events.filter((event) => Object.entries(fields).every(([key, value]) => event[key] === value)),
    event: (fields, nth = 1, timeoutMs = 90_000) =>
      until(() => {
        const found = box.all(fields)[nth - 1];
        if (!found && child.exitCode !== null && child.stdout.readableEnded) throw new Error('it has ended');
        return found;
      }, timeoutMs).catch((error) => {
        throw new Error(
          `no ${JSON.stringify(fields)}: ${error.message.slice(0, 30)}\n${events.map((event) => JSON.stringify(event)).join('\n')}\n${stderr}`,
        );
      }),
    /** Resolves with the exit status. */
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
  onEnd(() => box.stop('SIGKILL'));
  await box.event({ type: 'ready' });
  return box;
}

export function startMonitor(configPath: string, options = {}) {
  return startBox(['monitor', '-c', configPath], options);
}
