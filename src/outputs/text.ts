// Sends the text of each alert that airs down a serial line or a TCP connection.
import { once } from 'node:events';
import { connect } from 'node:net';
import type { SerialPort } from 'serialport';
import { SECOND_MS } from '../same/time.js';
import { FailureReporter } from './failure-reporter.js';
import { CLOSE_GRACE_MS, DeliveryQueue, PermanentFailure, waitAtMost } from './delivery-queue.js';
import { isTooLong, MAX_TEXT_BYTES, sageFrame } from './sage.js';
import type { EquipmentContext, Destination, TextSettings } from './settings.js';

/** A crawl that comes long after its alert would mislead. */
const LIMITS = { capacity: 16, timeoutMs: 10 * SECOND_MS, retryForMs: 30 * SECOND_MS };
const HANG_UP_MS = SECOND_MS;

interface TextLine {
  name: string;
  send(frame: Buffer, signal: AbortSignal): Promise<void>;
  close?(): Promise<void>;
}

/** A connection for each frame, because one that has been idle for a week may be dead without either end knowing. */
function tcpLine({ host, port }: { host: string; port: number }): TextLine {
  return {
    name: `${host}:${port}`,
    async send(frame, signal) {
      const socket = connect({ host, port }).on('error', () => {});
      try {
        await once(socket.resume().end(frame), 'finish', { signal });
        if (!socket.closed) await waitAtMost(HANG_UP_MS, once(socket, 'close'));
      } finally {
        socket.destroy();
      }
    },
  };
}

/** The port stays open, because each opening toggles DTR. After any trouble it is opened afresh by its path. */
function serialLine({ path, baud }: { path: string; baud: number }): TextLine {
  let port: SerialPort | undefined;
  const shut = (old: SerialPort | undefined): Promise<void> =>
    new Promise((resolve) => (old?.isOpen ? old.close(() => resolve()) : resolve()));
  return {
    name: path,
    async send(frame, signal) {
      const serial = await import('serialport').catch(() => {
        throw new PermanentFailure(
          'the optional package serialport is not installed. Install soft-endec again with its optional packages',
        );
      });
      const current = port?.isOpen ? port : new serial.SerialPort({ path, baudRate: baud }).on('error', () => {});
      try {
        if (current !== port) await once(current, 'open', { signal });
        port = current;
        await new Promise<void>((resolve, reject) => {
          signal.addEventListener('abort', () => reject(signal.reason));
          if (frame.length === 0) resolve();
          else current.write(frame, (error) => (error ? reject(error) : resolve()));
        });
      } catch (error) {
        port = undefined;
        void shut(current.once('open', () => void shut(current)));
        throw error;
      }
    },
    close: () => waitAtMost(CLOSE_GRACE_MS, shut(port)),
  };
}

export function openText({ format, to }: TextSettings, context: EquipmentContext): Destination {
  const line = 'path' in to ? serialLine(to) : tcpLine(to);
  const queue = new DeliveryQueue(new FailureReporter(`${format} on ${line.name}`, context), LIMITS);
  // A wrong path or a missing permission shows when the box starts, and not at the first alert.
  if ('path' in to) queue.add({ what: 'opening', once: true, run: (signal) => line.send(Buffer.alloc(0), signal) });
  return {
    publish(entry) {
      if (entry.type !== 'transmit' || entry.phase !== 'start') return;
      if (isTooLong(entry.text)) {
        context.failed(
          `${format} on ${line.name}: the text of alert ${entry.alert} was cut to ${MAX_TEXT_BYTES} characters`,
        );
      }
      queue.add({
        what: `the text of alert ${entry.alert}`,
        run: (signal) => line.send(sageFrame(format, entry, context.timezone), signal),
      });
    },
    async close() {
      await queue.close();
      await line.close?.();
    },
  };
}
