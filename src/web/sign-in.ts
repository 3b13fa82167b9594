// Signing in and out, and the limits on guessing.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { FrontPanel } from '../box/operator/front-panel.js';
import { PERSON_NAME } from './accounts.js';
import type { Identity, WaysIn } from './answers.js';
import { digest } from './credentials.js';
import { addressOf, cookieName, personAt } from './guard.js';
import { isPasswordOf, LONGEST_PASSWORD, type PasswordHash } from './password-hash.js';
import { parseOrRefuse, Refusal } from './refusal.js';
import type { Person, Sessions } from './sessions.js';

const TRIES = 5;
const TRY_WINDOW_MS = 60_000;
/** scrypt runs one at a time, so that it leaves the other cores and Node's file threads to the box. */
const MOST_WAITING = 8;
/** The log is kept for years, and outsiders must not be able to fill it. */
const LOGGED_FAILURES = 20;
const LOG_WINDOW_MS = 3_600_000;

const SignInBody = z.strictObject({
  name: z.string().trim().normalize().regex(PERSON_NAME, 'use up to 40 letters, digits, spaces and dashes').optional(),
  password: z.string().max(LONGEST_PASSWORD).optional(),
  link: z.string().max(100).optional(),
});

/** Allows each key so many uses in a window that opens with its first. */
export class RateLimit {
  private readonly windows = new Map<string, { uses: number; endsMs: number }>();

  constructor(
    private readonly uses: number,
    private readonly windowMs: number,
  ) {}

  /** Takes one use and returns 0, or returns how long to wait. */
  take(key: string, nowMs = performance.now()): number {
    for (const [other, { endsMs }] of this.windows) {
      if (endsMs > nowMs) break;
      this.windows.delete(other);
    }
    const window = this.windows.get(key) ?? { uses: 0, endsMs: nowMs + this.windowMs };
    this.windows.set(key, window);
    window.uses++;
    return window.uses > this.uses ? window.endsMs - nowMs : 0;
  }

  forgive(key: string): void {
    this.windows.delete(key);
  }
}

interface SignInServices {
  panel: FrontPanel;
  sessions: Sessions;
  /** The demo's one-time secret. */
  link?: string;
}

export function signInRoutes(app: FastifyInstance, { panel, sessions, link }: SignInServices): void {
  const tries = new RateLimit(TRIES, TRY_WINDOW_MS);
  const loggedFailures = new RateLimit(LOGGED_FAILURES, LOG_WINDOW_MS);
  let unusedLink = link && digest(link);
  let waiting = 0;
  let lastCheck: Promise<unknown> = Promise.resolve();

  async function checkInTurn(stored: PasswordHash, password: string): Promise<boolean> {
    waiting++;
    const check = lastCheck.then(() => isPasswordOf(stored, password));
    lastCheck = check.catch(() => undefined).finally(() => waiting--);
    return check;
  }

  function takeLink(given: string): void {
    if (digest(given) !== unusedLink) {
      throw new Refusal(401, 'That link has been used, or is from another run. Start the demo again for a new one.');
    }
    unusedLink = undefined;
  }

  async function wrongPassword({ name, hasAccount }: Person, address: string): Promise<Refusal> {
    if (!(await sessions.hasAnyPassword())) {
      return new Refusal(
        401,
        'No password is set, so nobody can sign in. Run "endec user add" or "endec password" on the box.',
      );
    }
    if (loggedFailures.take('') === 0) {
      const reason = `gave a wrong password${hasAccount ? ` for the account "${name}"` : ''}`;
      panel.logAction(`someone at ${address}`, 'sign-in-refused', reason);
    }
    return new Refusal(401, 'That is not the password for that name.');
  }

  app.get('/api/sign-in', { config: { open: 'to-our-pages' } }, async (): Promise<WaysIn> => {
    return { demo: link !== undefined, hasPassword: await sessions.hasAnyPassword() };
  });

  app.post(
    '/api/sign-in',
    { config: { open: 'to-our-pages' }, bodyLimit: 4096 },
    async (request, reply): Promise<Identity> => {
      const body = parseOrRefuse(SignInBody, request.body);
      const { person, password } = await sessions.holderOf(body.name || 'operator');
      const address = addressOf(request);
      // Each password has its own count, or signing in with one's own would buy more guesses at another's.
      const guessed = `${address} ${person.hasAccount ? person.name : ''}`;
      // A try is counted before it is checked, so that many at once gain nothing.
      const waitSeconds = Math.ceil((waiting >= MOST_WAITING ? 2000 : tries.take(guessed)) / 1000);
      if (waitSeconds > 0) {
        throw new Refusal(429, `Too many tries. Wait ${waitSeconds} s.`, { 'retry-after': String(waitSeconds) });
      }

      if (body.link !== undefined && !person.hasAccount) takeLink(body.link);
      else if (!password || !(await checkInTurn(password, body.password ?? ''))) {
        throw await wrongPassword(person, address);
      }
      tries.forgive(guessed);
      setCookie(request, reply, await sessions.open(person.name, password?.salt));
      panel.logAction(personAt(person, request), 'sign-in', 'signed in');
      return { name: person.name, role: person.role };
    },
  );

  app.post('/api/sign-out', { config: { forViewers: true } }, async (request, reply) => {
    const { session, who } = request.caller;
    if (!session) throw new Refusal(400, 'A token does not sign out. End it with "endec token revoke".');
    await sessions.close(session);
    setCookie(request, reply, '; Max-Age=0');
    panel.logAction(who, 'sign-out', 'signed out');
    return { message: 'Signed out.' };
  });

  app.get('/api/me', ({ caller: { name, role } }): Identity => ({ name, role }));
}

function setCookie(request: FastifyRequest, reply: FastifyReply, value: string): void {
  // Behind a proxy that holds the certificate, only the page's origin tells of TLS.
  const secure = request.protocol === 'https' || request.headers.origin?.startsWith('https:');
  void reply.header(
    'set-cookie',
    `${cookieName(request)}=${value}; Path=/api; HttpOnly; SameSite=Strict${secure ? '; Secure' : ''}`,
  );
}
