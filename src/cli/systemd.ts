// Tells systemd that the box is ready, and then that its loop still turns.
// Node cannot send a Unix datagram, and starting a process would stall the loop. So one shell, started before any audio
// flows, runs systemd-notify for each line that the loop writes to it.
import { type ChildProcess, spawn } from 'node:child_process';

const RELAY = 'while read -r notice; do systemd-notify "$notice"; done';
/** So that two in a row may be lost. */
const PINGS_PER_PERIOD = 4;

interface SystemdNotices {
  ready(): void;
  close(): void;
}

/** There are none unless systemd has asked for them. */
export function openSystemdNotices(): SystemdNotices | undefined {
  const { NOTIFY_SOCKET, WATCHDOG_USEC, PATH } = process.env;
  if (!NOTIFY_SOCKET) return undefined;
  // No command that the box starts may speak for it.
  for (const name of ['NOTIFY_SOCKET', 'WATCHDOG_USEC', 'WATCHDOG_PID']) delete process.env[name];
  const periodMs = Number(WATCHDOG_USEC) / 1000;
  let relay: ChildProcess | undefined = startRelay();
  let pings: NodeJS.Timeout | undefined;

  function startRelay(): ChildProcess {
    const shell = spawn('/bin/sh', ['-c', RELAY, 'endec-notify'], {
      env: { NOTIFY_SOCKET, PATH },
      stdio: ['pipe', 'ignore', 'inherit'],
    });
    for (const event of ['error', 'exit']) shell.on(event, () => (relay = undefined));
    shell.stdin?.on('error', () => {});
    shell.unref();
    return shell;
  }

  /** A shell that was killed is replaced, or systemd would end a sound box. */
  function tell(notice: string): void {
    try {
      relay ??= startRelay();
      relay.stdin?.write(`${notice}\n`);
    } catch {
      // On a machine out of memory a process may not start. The next ping tries again.
    }
  }

  return {
    ready() {
      tell('READY=1');
      if (periodMs > 0) pings = setInterval(() => tell('WATCHDOG=1'), periodMs / PINGS_PER_PERIOD).unref();
    },
    close() {
      clearInterval(pings);
      relay?.stdin?.end();
    },
  };
}
