// An input that is a command's standard output.
import { toFloat } from '../audio/pcm.js';
import type { Closable } from './device.js';
import type { InputListener } from './ports.js';
import { spawnGuarded } from './processes.js';
import { frameReader, paceKeeper } from './raw-stream.js';
import { Supervisor } from './supervisor.js';

/** Short enough that a command which we hold back is never taken for hung. */
const PIECE_SECONDS = 0.5;

export function openCommand({ command, rate }: { command: string[]; rate: number }, listener: InputListener): Closable {
  const aheadMs = paceKeeper(rate);
  const pieceBytes = 2 * Math.ceil(PIECE_SECONDS * rate);
  return new Supervisor({
    name: `command "${command[0]}"`,
    isQuotable: true,
    listener,
    start(events) {
      const child = spawnGuarded(command, { stdio: ['ignore', 'pipe', 'pipe'] });
      const frames = frameReader(1);
      let held = false;
      // A command that writes as fast as it can is held back, or it would take the whole of the box's loop.
      function read(): void {
        while (!held && child.stdout) {
          const size = Math.min(pieceBytes, child.stdout.readableLength) || undefined;
          const bytes = child.stdout.read(size) as Buffer | null;
          if (!bytes || !events.flowing()) return;
          const pcm = frames(bytes);
          if (pcm.length > 0) listener.samples(toFloat(pcm), rate);
          const waitMs = aheadMs(pcm.length);
          held = waitMs > 0;
          if (held) setTimeout(resume, waitMs).unref();
        }
      }
      function resume(): void {
        held = false;
        read();
      }
      child.once('spawn', events.opening).stdout?.on('readable', read);
      return child;
    },
  });
}
