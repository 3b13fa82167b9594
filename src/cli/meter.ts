import type { Command } from 'commander';
import type { Backend } from '../devices/ports.js';
import { printable } from '../same/text.js';
import { parseDuration } from '../same/time.js';
import { backendOption } from './devices.js';

const TERMINAL_MS = 100;
const PIPE_MS = 1000;

/**
 * Returns a function that draws over what it drew last. Nothing may wrap or scroll, or the count of lines would be
 * wrong.
 */
function redrawer(): (lines: string[]) => void {
  const { stdout } = process;
  let drawn = 0;
  return (lines) => {
    const room = Math.max(1, (stdout.rows || Infinity) - 2);
    const more = lines.length > room ? [`and ${lines.length - room} more: name a device to see its channels`] : [];
    const fitted = [...lines.slice(0, room), ...more].map((line) => line.slice(0, (stdout.columns || Infinity) - 1));
    stdout.moveCursor(0, -drawn);
    stdout.clearScreenDown();
    stdout.write(fitted.map((line) => `${line}\n`).join(''));
    drawn = fitted.length;
  };
}

async function run(devices: string[], options: { backend?: Backend; for?: string }): Promise<void> {
  const { meter } = await import('../box/calibration/meter.js');
  const { isTTY } = process.stdout;
  const draw = isTTY ? redrawer() : (lines: string[]) => console.log(`${lines.join('\n')}\n`);
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
  await meter({
    devices,
    backend: options.backend,
    everyMs: isTTY ? TERMINAL_MS : PIPE_MS,
    forMs: options.for === undefined ? Infinity : parseDuration(options.for),
    signal: stop.signal,
    show: (lines) => draw(lines.map(printable)),
  });
}

export function register(program: Command): void {
  program
    .command('meter')
    .description('show the level on every channel of every input, live; needs no configuration')
    .argument('[devices...]', 'names as "endec devices" gives them (default: every card with an input)')
    .addOption(backendOption())
    .option('--for <duration>', 'stop after this long (default: at Ctrl-C)')
    .action(run);
}
