// Keeps the serial port or the TCP connection to a certified unit open. Nothing is ever written to it.
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Line } from '../../outputs/settings.js';
import { messageOf } from '../../same/errors.js';
import { SECOND_MS } from '../../same/time.js';
import type { UnitFeed } from './unit-feed.js';

const CONNECT_MS = 10 * SECOND_MS;
const RETRY_MS = SECOND_MS;
/** A serial server whose port is taken accepts a connection and then hangs up. */
const STEADY_MS = SECOND_MS;
/** A feed may be quiet for a week, so only the system's probes can tell that its far end has gone. */
const PROBE_AFTER_MS = 30 * SECOND_MS;
/** The fastest serial port's rate. Whatever sends more must wait, and cannot crowd out the air. */
const BYTES_PER_MS = 23;
const SLICE_BYTES = 2048;

interface Connection {
  chunks: AsyncIterable<Buffer>;
  opened: Promise<unknown>;
  close(): void;
}

async function connectTo(line: Line, signal: AbortSignal): Promise<Connection> {
  if ('host' in line) {
    const socket = connect({ ...line, keepAlive: true, keepAliveInitialDelay: PROBE_AFTER_MS }).on('error', () => {});
    const limit = setTimeout(() => socket.destroy(new Error('it does not answer')), CONNECT_MS);
    const opened = once(socket, 'connect', { signal }).finally(() => clearTimeout(limit));
    return { chunks: socket, opened, close: () => socket.destroy() };
  }
  const serial = await import('serialport').catch(() => {
    throw new Error('the optional package serialport is not installed');
  });
  const port = new serial.SerialPort({ path: line.path, baudRate: line.baud }).on('error', () => {});
  return { chunks: port, opened: once(port, 'open'), close: () => port.close(() => {}) };
}

/** Resolves when a steady connection has ended, which is no fault if the next can be made. */
async function readOnce(line: Line, feed: UnitFeed, signal: AbortSignal): Promise<void> {
  const { chunks, opened, close } = await connectTo(line, signal);
  let steady: NodeJS.Timeout | undefined;
  let isSteady = false;
  try {
    await opened;
    signal.throwIfAborted();
    signal.addEventListener('abort', close);
    steady = setTimeout(() => {
      isSteady = true;
      feed.up();
    }, STEADY_MS);
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length && !signal.aborted; start += SLICE_BYTES) {
        const slice = chunk.subarray(start, start + SLICE_BYTES);
        feed.bytes(slice);
        await sleep(slice.length / BYTES_PER_MS);
      }
    }
    throw new Error('it hangs up at once. Another program may have its port');
  } catch (error) {
    if (!isSteady) throw error;
  } finally {
    clearTimeout(steady);
    signal.removeEventListener('abort', close);
    close();
  }
}

export async function readUnit(line: Line, feed: UnitFeed, signal: AbortSignal): Promise<void> {
  const where = 'path' in line ? line.path : `${line.host}:${line.port}`;
  while (!signal.aborted) {
    await readOnce(line, feed, signal).catch((error: unknown) => {
      if (!signal.aborted) feed.down(`cannot read ${where}: ${messageOf(error)}`);
    });
    await sleep(RETRY_MS, undefined, { ref: false });
  }
}
