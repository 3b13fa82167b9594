// Decides whether a request is served at all, before its body is read. In this order:
// 1. Its Host must be an address or a name we were given, which defeats DNS rebinding.
// 2. Any route not marked `open` needs a session or a token. A path that no route serves counts as not open.
// 3. A browser may call the API only from our own pages.
// 4. A viewer or a read-only token may only GET, and sign out.
import { isIP } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { mayGiveOrders, type Role } from './answers.js';
import { type Credentials, digest } from './credentials.js';
import { Refusal } from './refusal.js';
import type { Person, Sessions } from './sessions.js';

interface Caller {
  name: string;
  role: Role;
  /** For the log. */
  who: string;
  /** The same for each request with this session or token. */
  key: string;
  /** The cookie's secret, if it came with one. */
  session?: string;
}

declare module 'fastify' {
  interface FastifyRequest {
    caller: Caller;
  }
  interface FastifyContextConfig {
    /** It needs no credentials. With `to-any-site`, another site's page may read it too. */
    open?: 'to-any-site' | 'to-our-pages';
    forViewers?: boolean;
  }
}

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self' data:",
    "media-src 'self' blob:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

/** Cookies ignore ports, so two boxes on one machine need two names. */
export const cookieName = (request: FastifyRequest): string => `endec-${request.socket.localPort}`;
export const addressOf = (request: FastifyRequest): string =>
  (request.ip ?? 'a closed connection').replace(/^::ffff:/, '');

/** For the log, where a role shows that the name is an account's. */
export function personAt({ name, role, hasAccount }: Person, request: FastifyRequest): string {
  return `${name} (${hasAccount ? `${role} account` : 'console'}, ${addressOf(request)})`;
}

export class Guard {
  constructor(
    private readonly credentials: Credentials,
    private readonly sessions: Sessions,
    private readonly names: string[],
  ) {}

  protect(app: FastifyInstance): void {
    app.decorateRequest('caller');
    app.addHook('onRequest', async (request, reply) => {
      void reply.headers(HEADERS);
      if (!this.isOurHost(request.headers.host)) {
        throw new Refusal(
          403,
          'This box does not answer to that name. Use its address, or add the name to console.names in its configuration.',
        );
      }
      const { open, forViewers } = request.routeOptions.config;
      if (!open) {
        const caller = await this.identify(request);
        if (!caller) {
          throw new Refusal(401, 'Sign in, or send a token as "Authorization: Bearer TOKEN".', {
            'www-authenticate': 'Bearer',
          });
        }
        request.caller = caller;
      }
      const reads = request.method === 'GET' || request.method === 'HEAD';
      if (open !== 'to-any-site' && isCrossSite(request)) {
        throw new Refusal(403, 'Requests from other sites are refused.');
      }
      if (open || reads || mayGiveOrders(request.caller.role) || (forViewers && request.caller.session)) return;
      throw new Refusal(403, request.caller.session ? 'A viewer can change nothing.' : 'This token is read-only.');
    });
  }

  /** Asked again and again of a request that streams, so that it ends when its credentials do. */
  async identify(request: FastifyRequest): Promise<Caller | undefined> {
    const { authorization, cookie = '' } = request.headers;
    if (authorization !== undefined) {
      const secret = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
      const token = secret && (await this.credentials.findToken(secret));
      if (!token) return undefined;
      const { name, role } = token;
      return { name, role, who: `${name} (token, ${addressOf(request)})`, key: digest(secret) };
    }
    const session = new RegExp(`(?:^|; *)${cookieName(request)}=([\\w-]+)`).exec(cookie)?.[1];
    const person = session && (await this.sessions.personOf(session));
    if (!person) return undefined;
    return { name: person.name, role: person.role, who: personAt(person, request), key: digest(session), session };
  }

  private isOurHost(host = ''): boolean {
    const [, bracketed, bare] = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/.exec(host.toLowerCase()) ?? [];
    const name = bracketed ?? bare ?? '';
    return isIP(name) !== 0 || name === 'localhost' || this.names.includes(name);
  }
}

/** Browsers set these two headers and pages cannot. Another port of this machine is another site. */
function isCrossSite({ headers }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site'];
  if (site !== undefined && site !== 'same-origin' && site !== 'none') return true;
  return headers.origin !== undefined && headers.origin.replace(/^https?:\/\//, '') !== headers.host?.toLowerCase();
}
