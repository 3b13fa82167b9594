// Answers that do not end. None is ever waited for: a client that falls behind is cut off, and reconnects if it is
// alive.
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Guard } from './guard.js';
import { whenOver } from './limits.js';

const BACKLOG_BYTES = 512 * 1024;
const RECHECK_MS = 1000;
/** A browser opens six connections to a host. Were they all streams, Abort would have none to go by. */
const STREAMS_A_SESSION = 4;
const STREAMS_A_TOKEN = 16;

interface ClientStream {
  write(data: string | Uint8Array): void;
  onClose(tidy: () => void): void;
}

interface OpenResponse {
  key: string;
  response: ServerResponse;
  cut: () => void;
  lastWords?: string;
}

export class Streams {
  private readonly all = new Set<OpenResponse>();

  constructor(private readonly guard: Guard) {}

  get count(): number {
    return this.all.size;
  }

  /** One stream too many replaces its caller's oldest, which is told so in `lastWords`. */
  open(request: FastifyRequest, reply: FastifyReply, type: string, lastWords?: string): ClientStream {
    const { key, session } = request.caller;
    const siblings = [...this.all].filter((other) => other.key === key);
    if (siblings.length >= (session ? STREAMS_A_SESSION : STREAMS_A_TOKEN)) {
      const [oldest] = siblings;
      this.all.delete(oldest);
      oldest.response.end(oldest.lastWords);
      setTimeout(oldest.cut, RECHECK_MS).unref();
    }

    const response = reply.hijack().raw;
    const headers = { ...reply.getHeaders(), 'content-type': type, 'x-accel-buffering': 'no', connection: 'close' };
    response.writeHead(200, headers as OutgoingHttpHeaders).flushHeaders();
    const tidiers: (() => void)[] = [];
    const cut = (): void => void request.socket.destroy();
    const stream: ClientStream = {
      write(data) {
        if (response.writableLength > BACKLOG_BYTES) cut();
        else if (!response.writableEnded && !response.destroyed) response.write(data);
      },
      onClose: (tidy) => void tidiers.push(tidy),
    };
    whenOver(request, reply, () => tidiers.forEach((tidy) => tidy()));

    const entry = { key, response, cut, lastWords };
    const recheck = setInterval(() => void this.guard.identify(request).then((caller) => caller ?? cut()), RECHECK_MS);
    this.all.add(entry);
    stream.onClose(() => {
      clearInterval(recheck);
      this.all.delete(entry);
    });
    return stream;
  }
}
