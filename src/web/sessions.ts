// Who is signed in. Sessions outlast a restart, so that a studio's console still sounds for the next held alert.
import { z } from 'zod';
import { type Credentials, digest, newSecret } from './credentials.js';

const HOUR_MS = 3_600_000;
/** An open console counts as use. */
const IDLE_LIMIT_MS = 12 * HOUR_MS;
const MOST_SESSIONS = 50;
const FILE = 'sessions.json';

/** `stamp` is that of the password it was opened under: setting another signs everyone out. */
const Session = z.object({ name: z.string(), stamp: z.string().optional(), usedMs: z.number() });
type Session = z.infer<typeof Session>;

export class Sessions {
  saved = Promise.resolve();

  private constructor(
    private readonly credentials: Credentials,
    private readonly byDigest: Map<string, Session>,
  ) {}

  static async load(credentials: Credentials): Promise<Sessions> {
    return new Sessions(credentials, new Map(await credentials.read(FILE, z.array(z.tuple([z.string(), Session])))));
  }

  /** Returns the cookie's secret. */
  async open(name: string, stamp: string | undefined): Promise<string> {
    const secret = newSecret();
    this.byDigest.set(digest(secret), { name, stamp, usedMs: Date.now() });
    const byUse = [...this.byDigest].sort(([, a], [, b]) => b.usedMs - a.usedMs);
    for (const [key] of byUse.slice(MOST_SESSIONS)) this.byDigest.delete(key);
    await this.save();
    return secret;
  }

  async nameOf(secret: string): Promise<string | undefined> {
    const session = this.byDigest.get(digest(secret));
    if (!session || session.stamp !== (await this.credentials.passwordStamp())) return undefined;
    const idleMs = Date.now() - session.usedMs;
    if (idleMs > IDLE_LIMIT_MS) return undefined;
    if (idleMs > HOUR_MS / 4) {
      session.usedMs = Date.now();
      void this.save();
    }
    return session.name;
  }

  async close(secret: string): Promise<void> {
    this.byDigest.delete(digest(secret));
    await this.save();
  }

  /** A full disk must not keep the operator out: the session then lasts until the box stops. */
  private save(): Promise<void> {
    // The demo's link opens a session under no password, and that one is never stored.
    const lasting = (): unknown => [...this.byDigest].filter(([, session]) => session.stamp !== undefined);
    this.saved = this.saved.then(() => this.credentials.write(FILE, lasting())).catch(() => undefined);
    return this.saved;
  }
}
