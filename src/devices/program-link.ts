// The program's way from its input's process straight to the output's, around the box: stereo frames on a local
// socket.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { DeviceSettings } from './ports.js';
import type { ProgramLink } from './protocol.js';
import { frameReader } from './raw-stream.js';

const NAMED_PIPES = process.platform === 'win32';
const RECONNECT_MS = 100;
const CHECK_MS = 1000;
/** The least of the systems' limits on a socket's path. A longer one would be cut short without a word. */
const PATH_BYTES = 103;
/** Loop-through needs this many buffers of delay for the program to be captured two at a time, at half the work. */
const ROOMY_BUFFERS = 10;

export function newLink({ rate, bufferFrames }: DeviceSettings, delayMs: number): ProgramLink {
  const isRoomy = (delayMs * rate) / 1000 >= ROOMY_BUFFERS * bufferFrames;
  return { link: newPath(), delayMs, blockFrames: isRoomy ? 2 * bufferFrames : bufferFrames };
}

function newPath(): string {
  const name = `endec-${randomBytes(8).toString('hex')}`;
  if (NAMED_PIPES) return `\\\\.\\pipe\\${name}`;
  const path = join(tmpdir(), name, 'program');
  return Buffer.byteLength(path) <= PATH_BYTES ? path : join('/tmp', name, 'program');
}

export function removeLink(link: string): void {
  try {
    if (!NAMED_PIPES) rmSync(dirname(link), { recursive: true });
  } catch {
    // It was never made, or another of our processes was first.
  }
}

/** Whoever can write to the socket is on air, so it lies in a folder that only our user can enter. */
function makeRoomFor(link: string): void {
  if (NAMED_PIPES) return;
  mkdirSync(dirname(link), { recursive: true, mode: 0o700 });
  if (statSync(dirname(link)).uid !== process.getuid?.()) throw new Error(`${dirname(link)} belongs to another user`);
  rmSync(link, { force: true });
}

/** `tell` gets the reason while there is no socket, and nothing once there is. */
export function receiveProgram(
  link: string,
  receive: (stereo: Int16Array) => void,
  tell: (fault?: string) => void,
): void {
  const fail = ({ message }: Error): void =>
    tell(`the program needs a temporary file to reach the output (${message}). Set TMPDIR to a writable folder`);
  let server: Server | undefined;
  function listen(): void {
    try {
      server?.close();
      makeRoomFor(link);
      server = createServer((socket) => {
        const frames = frameReader(2);
        socket.on('data', (bytes) => receive(frames(bytes))).on('error', () => socket.destroy());
      });
      server.on('error', fail).listen(link, () => tell());
    } catch (error) {
      fail(error as Error);
    }
  }
  listen();
  // Systems clear out their temporary folder.
  if (!NAMED_PIPES) setInterval(() => existsSync(link) || listen(), CHECK_MS).unref();
}

/** Returns a function that sends frames, or drops them while the output is not taking any. */
export function sendProgram(link: string): (stereo: Int16Array) => void {
  let socket: Socket;
  function open(): void {
    socket = connect(link)
      .on('error', () => {})
      .on('close', () => setTimeout(open, RECONNECT_MS));
  }
  open();
  return (stereo) => {
    if (socket.readyState !== 'open' || socket.writableLength > 0) return;
    socket.write(new Uint8Array(stereo.buffer, stereo.byteOffset, stereo.byteLength));
  };
}
