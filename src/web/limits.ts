// Bounds on what clients can make the box hold at one time.
import type { Server, Socket } from 'node:net';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from './refusal.js';

export const BODY_BYTES = 64 * 1024;
const CONNECTIONS = 400;
/** So that one machine cannot use them all up. */
const CONNECTIONS_AN_ADDRESS = 100;
const UNANSWERED_A_CONNECTION = 8;

/** Returns the connections that are open, kept up to date. */
export function limitConnections(server: Server): Set<Socket> {
  const sockets = new Set<Socket>();
  server.maxConnections = CONNECTIONS;
  server.on('connection', (socket: Socket) => {
    const fromSameAddress = [...sockets].filter((other) => other.remoteAddress === socket.remoteAddress);
    if (fromSameAddress.length >= CONNECTIONS_AN_ADDRESS) return void socket.destroy();
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return sockets;
}

/**
 * One packet can hold a thousand requests, and Node would work out and keep every answer for a client that reads none.
 */
export function limitPipelining(app: FastifyInstance): void {
  const unanswered = new WeakMap<Socket, number>();
  app.addHook('onRequest', ({ socket }, reply, proceed) => {
    const count = (step: number): number => {
      const total = (unanswered.get(socket) ?? 0) + step;
      unanswered.set(socket, total);
      return total;
    };
    if (count(1) > UNANSWERED_A_CONNECTION) return void socket.destroy();
    reply.raw.once('finish', () => count(-1));
    proceed();
  });
}

/** Calls `tidy` once, when the answer is out or the client has gone. */
export function whenOver({ socket }: FastifyRequest, { raw: response }: FastifyReply, tidy: () => void): void {
  // The client may have gone while its credentials were being read. An answer queued behind another has no `close` of
  // its own.
  if (socket.destroyed) return queueMicrotask(tidy);
  let open = true;
  const over = (): void => {
    socket.off('close', over);
    if (open) tidy();
    open = false;
  };
  socket.once('close', over);
  response.once('close', over);
}

/** A hook that lets through `most` requests at a time for each key, and every request that has none. */
export function fewAtOnce(
  most: number,
  busy: string,
  keyOf: (request: FastifyRequest) => string | undefined,
): (request: FastifyRequest, reply: FastifyReply) => Promise<void> {
  const running: string[] = [];
  return async (request, reply) => {
    const key = keyOf(request);
    if (key === undefined) return;
    if (running.filter((other) => other === key).length >= most) {
      throw new Refusal(429, `${busy} Try again in a moment.`, { 'retry-after': '2' });
    }
    running.push(key);
    whenOver(request, reply, () => running.splice(running.indexOf(key), 1));
  };
}
