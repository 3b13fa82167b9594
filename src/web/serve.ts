// Starts and stops the console and its API.
import { readFile } from 'node:fs/promises';
import type { AddressInfo, Socket } from 'node:net';
import { createSecureContext } from 'node:tls';
import Fastify, { type FastifyInstance } from 'fastify';
import { type ConsoleSettings, DEFAULT_CONSOLE } from '../config/console.js';
import { messageOf } from '../same/errors.js';
import { Credentials, newSecret } from './credentials.js';
import { decodeRoute } from './decode-route.js';
import { Guard } from './guard.js';
import { BODY_BYTES, limitConnections, limitPipelining } from './limits.js';
import { liveRoutes } from './live-routes.js';
import { logRoutes } from './log-routes.js';
import { metricsRoute } from './metrics.js';
import { orderRoutes } from './order-routes.js';
import { pageRoutes } from './page-routes.js';
import { answerFailure, Refusal } from './refusal.js';
import type { ServedBox } from './served-box.js';
import { Sessions } from './sessions.js';
import { signInRoutes } from './sign-in.js';
import { Streams } from './streams.js';

const IDLE_MS = 30_000;
const REQUEST_MS = 600_000;
const CHANGES_EVERY_MS = 1000;

export interface ConsoleServer {
  url: string;
  signInUrl?: string;
  close(): Promise<void>;
}

async function certificate({ cert, key }: NonNullable<ConsoleSettings['tls']>): Promise<{ cert: Buffer; key: Buffer }> {
  try {
    const pair = { cert: await readFile(cert), key: await readFile(key) };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw new Error(
      `cannot use ${cert} and ${key} for TLS: ${messageOf(error)}. Both must be PEM, and the key must have no passphrase`,
      { cause: error },
    );
  }
}

/** Any site's form can post plain text without asking first. Many clients label even an empty body as JSON. */
function takeOnlyJson(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    'application/json',
    { parseAs: 'string' },
    (request, text: string, done) => void (text ? parse(request, text, done) : done(null)),
  );
}

async function logChanges({ panel, journal }: ServedBox, credentials: Credentials): Promise<void> {
  try {
    await credentials.reportChanges(
      ({ who, action, reason }) => panel.logAction(who, action, reason),
      () => journal.isSaved,
    );
    panel.setLogFault('credentials');
  } catch (error) {
    panel.setLogFault(
      'credentials',
      `a change of password, account or token may not be in the log: ${messageOf(error)}`,
    );
  }
}

async function buildApp(box: ServedBox, settings: ConsoleSettings, link?: string): Promise<FastifyInstance> {
  const { panel, config } = box;
  const app: FastifyInstance = Fastify({
    https: settings.tls ? { ...(await certificate(settings.tls)), handshakeTimeout: IDLE_MS } : null,
    bodyLimit: BODY_BYTES,
    connectionTimeout: IDLE_MS,
    keepAliveTimeout: IDLE_MS,
    requestTimeout: REQUEST_MS,
    exposeHeadRoutes: false,
    frameworkErrors: answerFailure,
  });
  app.server.headersTimeout = IDLE_MS;
  takeOnlyJson(app);
  limitPipelining(app);
  app.setErrorHandler(answerFailure);
  app.setNotFoundHandler(() =>
    Promise.reject(new Refusal(404, 'There is no such route. They are listed in docs/api.md.')),
  );

  const credentials = new Credentials(config.data);
  const sessions = await Sessions.load(credentials);
  const guard = new Guard(credentials, sessions, settings.names);
  const streams = new Streams(guard);
  guard.protect(app);
  await pageRoutes(app);
  signInRoutes(app, { panel, sessions, link });
  liveRoutes(app, panel, streams);
  orderRoutes(app, box);
  logRoutes(app, box);
  decodeRoute(app, box);
  metricsRoute(app, panel, streams);

  const timer = setInterval(() => void logChanges(box, credentials), CHANGES_EVERY_MS).unref();
  app.addHook('onClose', async () => {
    clearInterval(timer);
    await sessions.saved;
  });
  return app;
}

async function listen(app: FastifyInstance, { host, port }: ConsoleSettings, anyPort: boolean): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    if (anyPort) return void (await app.listen({ host, port: 0 }));
    const cause = {
      EADDRINUSE: 'another program has that port. Stop it, or change console.port',
      EACCES: 'this user may not open that port. Set console.port to 1024 or above',
      EADDRNOTAVAIL: 'this machine has no such address. Check console.host',
    }[(error as NodeJS.ErrnoException).code ?? ''];
    throw new Error(`cannot listen on ${host} port ${port}: ${cause ?? messageOf(error)}`, { cause: error });
  }
}

export async function serve(box: ServedBox): Promise<ConsoleServer> {
  const { config, demo = false } = box;
  const configured = config.console ?? DEFAULT_CONSOLE;
  const settings = demo ? { ...DEFAULT_CONSOLE, port: configured.port } : configured;
  const link = demo ? newSecret() : undefined;
  const app = await buildApp(box, settings, link);
  const sockets = limitConnections(app.server);

  async function close(): Promise<void> {
    const closed = app.close();
    // No client may hold up the box's stop, and one may yet connect before the port is shut.
    app.server.on('connection', (socket: Socket) => socket.destroy());
    for (const socket of sockets) socket.destroy();
    await closed;
  }

  try {
    await listen(app, settings, demo);
  } catch (error) {
    await close();
    throw error;
  }
  const { address, family, port } = app.server.address() as AddressInfo;
  const url = `${settings.tls ? 'https' : 'http'}://${family === 'IPv6' ? `[${address}]` : address}:${port}/`;
  return { url, signInUrl: link && `${url}#link=${link}`, close };
}
