// Asks the system whether its clock is synchronized. Where nothing can say, nothing is assumed.
import { execFile } from 'node:child_process';
import { MINUTE_MS, SECOND_MS } from '../same/time.js';

const ASK_WITHIN_MS = 10 * SECOND_MS;
const AGAIN_MS = { good: 5 * MINUTE_MS, bad: 15 * SECOND_MS };
const TIME_SERVICES = [
  { command: ['timedatectl', 'show', '--property=NTPSynchronized'], yes: /\byes$/m, no: /\bno$/m },
  { command: ['chronyc', '-n', 'tracking'], yes: /^Leap status\s*: (Normal|Insert|Delete)/m, no: /Not synchronised/ },
];

function outputOf([program, ...args]: string[], signal: AbortSignal): Promise<string> {
  return new Promise((resolve) => {
    execFile(program, args, { timeout: ASK_WITHIN_MS, signal }, (error, stdout) => resolve(error ? '' : stdout));
  });
}

async function clockFault(signal: AbortSignal): Promise<string | undefined> {
  for (const { command, yes, no } of TIME_SERVICES) {
    const answer = await outputOf(command, signal);
    if (yes.test(answer)) return undefined;
    if (no.test(answer)) {
      return `${command[0]} says that the system clock is not synchronized, so alerts may be refused for their dates. Check NTP`;
    }
  }
  return undefined;
}

/** `tell` gets the fault while there is one, and otherwise nothing. */
export function watchClock(tell: (fault?: string) => void): { close(): void } {
  const closing = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  async function check(): Promise<void> {
    // On a machine out of memory, a process may not even start.
    const fault = await clockFault(closing.signal).catch(() => undefined);
    if (closing.signal.aborted) return;
    tell(fault);
    timer = setTimeout(() => void check(), fault ? AGAIN_MS.bad : AGAIN_MS.good).unref();
  }
  void check();
  return {
    close() {
      closing.abort();
      clearTimeout(timer);
    },
  };
}
