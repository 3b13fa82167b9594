// Runs a box as a process: its output, its signals and its console.
import { createWriteStream } from 'node:fs';
import type { Config } from '../config/config.js';
import { LiveBox, type OpenChain } from '../box/live-box.js';
import { messageOf } from '../same/errors.js';
import type { ConsoleServer } from '../web/serve.js';
import { entryLine } from './print.js';
import { openSystemdNotices } from './systemd.js';

/** Lines that nobody reads are dropped past this. The journal has them all. */
const MAX_UNREAD_BYTES = 4e6;

/** Neither a reader that has gone nor a terminal that is paused may stop the box. */
function printer(): (line: string) => void {
  process.stdout.removeAllListeners('error');
  const out = process.stdout.isTTY
    ? createWriteStream('', { fd: process.stdout.fd, autoClose: false })
    : process.stdout;
  for (const stream of [out, process.stderr] as NodeJS.EventEmitter[]) stream.on('error', () => {});
  return (line) => {
    if (out.writable && out.writableLength < MAX_UNREAD_BYTES) out.write(`${line}\n`);
  };
}

function stopRequest(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve(`stopped by ${signal}`));
    // Even a fault of our own must leave no alert without its EOM.
    process.on('uncaughtException', (error) => {
      console.error(error);
      process.exitCode = 1;
      resolve(`stopped by an internal error: ${messageOf(error)}`);
    });
  });
}

/** A console that cannot start never keeps the box from relaying. */
async function openConsole(live: LiveBox, demo: boolean): Promise<ConsoleServer | undefined> {
  const { dispatcher, panel } = live.box;
  try {
    const { serve } = await import('../web/serve.js');
    return await serve({
      panel,
      journal: live.journal,
      demo,
      get config() {
        return live.box.config;
      },
    });
  } catch (error) {
    const reason = `the console is off until the next start: ${messageOf(error)}`;
    dispatcher.log({ type: 'system', what: 'console', reason });
    console.error(`endec: ${reason}`);
  }
}

/** Resolves when it has been stopped. With `simulated` it is the demonstration. */
export async function runBox(
  config: Config,
  { json, simulated }: { json?: boolean; simulated?: OpenChain },
): Promise<void> {
  const hasConsole = Boolean(simulated ?? config.console);
  // Loading the server stalls the loop, so it is done before any audio flows. `openConsole` reports a failure.
  if (hasConsole) await import('../web/serve.js').catch(() => undefined);
  const systemd = openSystemdNotices();
  const print = printer();
  const stopping = stopRequest();
  const starting = LiveBox.start(config, (entry) => print(entryLine(entry, config, json)), simulated);
  if (!simulated) {
    const reload = (live: LiveBox): unknown => live.reload();
    // A failure to start is reported below.
    process.on('SIGHUP', () => void starting.then(reload, () => {}));
  }
  const live = await starting;
  const opening = hasConsole ? openConsole(live, simulated !== undefined) : undefined;
  const stopped = stopping.then((reason) =>
    Promise.all([live.stop(reason), opening?.then((listening) => listening?.close())]),
  );
  try {
    const { url, signInUrl } = (await opening) ?? {};
    await live.ready();
    systemd?.ready();
    const names = [...config.inputs, ...config.feeds].map(({ name }) => name).join(', ');
    print(json ? JSON.stringify({ type: 'ready', console: signInUrl ?? url }) : `Listening to ${names}. Ctrl-C stops.`);
    if (url && !json) {
      print(
        signInUrl
          ? `Open the console with this link, which signs you in once: ${signInUrl}`
          : `The console is at ${url}`,
      );
    }
  } finally {
    await stopped.finally(() => systemd?.close());
  }
}
