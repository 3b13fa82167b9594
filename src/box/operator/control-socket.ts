// How the command line reaches the running box: a socket in a folder that only the box's own user may enter.
// Each connection carries one line of JSON each way.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { MAX_REST_KB, splitOrder } from '../../audio/upload.js';
import { inodeOf } from '../../journal/files.js';
import { messageOf, UsageError } from '../../same/errors.js';
import type { Order, Receipt, Status } from './messages.js';

const FOLDER = 'control';
const SOCKET = 'endec.sock';
/** The shortest limit among Unix systems. */
const MAX_PATH_BYTES = 103;
const MAX_LINE_BYTES = 100e6;
const ANSWER_MS = 150_000;
const CHECK_MS = 2000;

export type ControlOrder = Order | { action: 'reload' };
type ControlRequest = { order: ControlOrder; who: string } | { order?: undefined };
type ControlAnswer = { result: Receipt | Status } | { error: string; usage: boolean };

export interface Controls {
  status(): Status;
  order(order: ControlOrder, who: string): Promise<Receipt>;
}

interface Listener {
  /** False once its socket has been removed. */
  isInPlace(): boolean;
  close(): void;
}

export class NotRunning extends Error {}

/** `use` must bind or connect before it returns. */
function atSocket<T>(data: string, use: (path: string) => T): T {
  if (process.platform === 'win32') {
    return use(`\\\\.\\pipe\\endec-${createHash('sha256').update(data.toLowerCase()).digest('hex')}`);
  }
  const path = join(data, FOLDER, SOCKET);
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return use(path);
  const cwd = process.cwd();
  process.chdir(join(data, FOLDER));
  try {
    return use(SOCKET);
  } finally {
    process.chdir(cwd);
  }
}

async function* lineOf(socket: Socket): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of socket.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_LINE_BYTES) {
      throw new UsageError(`the order is larger than ${MAX_LINE_BYTES / 1e6} MB`);
    }
    yield chunk;
    if (chunk.includes('\n')) return;
  }
  throw new Error('the box closed the connection without an answer. Look in its log for what became of the order');
}

async function answer(socket: Socket, panel: Controls): Promise<ControlAnswer> {
  try {
    const { rest, audioFor } = await splitOrder(lineOf(socket));
    if (rest === undefined) throw new UsageError(`the order is larger than ${MAX_REST_KB} kB without its audio`);
    const request = JSON.parse(rest) as ControlRequest;
    if (request.order?.action === 'originate') request.order.audio = audioFor(request.order.audio);
    return { result: request.order ? await panel.order(request.order, request.who) : panel.status() };
  } catch (error) {
    return { error: messageOf(error), usage: error instanceof UsageError };
  }
}

/** `tellFault` gets the reason while commands cannot reach the box, and nothing once they can. */
export async function openControl(
  data: string,
  panel: Controls,
  tellFault: (fault?: string) => void,
): Promise<{ faultAtStart?: string; close(): void }> {
  let listener: Listener | undefined;
  let timer: NodeJS.Timeout | undefined;
  let fault: string | undefined;
  let isClosed = false;

  async function keepListening(): Promise<void> {
    try {
      if (!listener?.isInPlace()) {
        // Closing removes whatever is at the socket's path, so it must come first.
        listener?.close();
        listener = undefined;
        listener = await listen(data, panel);
      }
      fault = undefined;
    } catch (error) {
      fault = `commands cannot reach the box: ${messageOf(error)}. Check that this user may write in ${data}`;
    }
    tellFault(fault);
    if (isClosed) listener?.close();
    else timer = setTimeout(() => void keepListening(), CHECK_MS).unref();
  }

  await keepListening();
  return {
    faultAtStart: fault,
    close() {
      isClosed = true;
      clearTimeout(timer);
      listener?.close();
    },
  };
}

/** The caller holds the data folder's lock, so a socket that is there was left by a crash. */
async function listen(data: string, panel: Controls): Promise<Listener> {
  const folder = join(data, FOLDER);
  const file = join(folder, SOCKET);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  chmodSync(folder, 0o700);
  rmSync(file, { force: true });
  const server = createServer((socket) => {
    socket
      .unref()
      .on('error', () => {})
      .setTimeout(ANSWER_MS, () => socket.destroy());
    void answer(socket, panel).then((result) => socket.end(`${JSON.stringify(result)}\n`));
  });
  await once(
    atSocket(data, (path) => server.listen(path)),
    'listening',
  );
  const inode = inodeOf(file);
  return { isInPlace: () => inodeOf(file) === inode, close: () => void server.close() };
}

async function ask(data: string, request: ControlRequest): Promise<Receipt | Status> {
  let socket: Socket;
  try {
    socket = atSocket(data, (path) => connect(path));
    await once(socket, 'connect');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') {
      throw new Error(`only the user that runs the box may give it orders. Use sudo -u with the owner of ${data}`, {
        cause: error,
      });
    }
    throw new NotRunning(
      `no box is running on ${data}. Start one with "endec monitor". If one is, see that it can write to that folder`,
    );
  }
  socket.setTimeout(ANSWER_MS, () => socket.destroy()).write(`${JSON.stringify(request)}\n`);
  const reply = JSON.parse(await text(lineOf(socket)).finally(() => socket.destroy())) as ControlAnswer;
  if ('error' in reply) throw reply.usage ? new UsageError(reply.error) : new Error(reply.error);
  return reply.result;
}

export async function askStatus(data: string): Promise<Status> {
  return (await ask(data, {})) as Status;
}

export async function giveOrder(data: string, order: ControlOrder, who: string): Promise<Receipt> {
  return (await ask(data, { order, who })) as Receipt;
}
