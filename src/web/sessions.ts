// Who is signed in. Sessions outlast a restart, so that a studio's console still sounds for the next held alert.
import { z } from 'zod';
import { Accounts } from './accounts.js';
import type { Identity } from './answers.js';
import { type Credentials, digest, newSecret } from './credentials.js';
import type { PasswordHash } from './password-hash.js';

const HOUR_MS = 3_600_000;
/** An open console counts as use. */
const IDLE_LIMIT_MS = 12 * HOUR_MS;
const MOST_SESSIONS = 50;
const FILE = 'sessions.json';

/** `stamp` is that of the password it was opened under: setting another ends the session. */
const Session = z.object({ name: z.string(), stamp: z.string().optional(), usedMs: z.number() });
type Session = z.infer<typeof Session>;

export interface Person extends Identity {
  /** False for a name that was only typed in, with the shared password. */
  hasAccount: boolean;
}

export class Sessions {
  saved = Promise.resolve();
  private readonly accounts: Accounts;

  private constructor(
    private readonly credentials: Credentials,
    private readonly byDigest: Map<string, Session>,
  ) {
    this.accounts = new Accounts(credentials);
  }

  static async load(credentials: Credentials): Promise<Sessions> {
    return new Sessions(credentials, new Map(await credentials.read(FILE, z.array(z.tuple([z.string(), Session])))));
  }

  /** Who a name stands for, and the one password that signs it in: its account's if it has one, or the shared one. */
  async holderOf(name: string): Promise<{ person: Person; password?: PasswordHash }> {
    const hasAccount = this.accounts.isTaken(name);
    if (!hasAccount) {
      return { person: { name, role: 'operator', hasAccount }, password: await this.credentials.sharedPassword() };
    }
    const account = await this.accounts.find(name);
    return { person: { name: account?.name ?? name, role: account?.role ?? 'viewer', hasAccount }, password: account };
  }

  async hasAnyPassword(): Promise<boolean> {
    return (await this.credentials.sharedPassword()) !== undefined || (await this.accounts.list()).length > 0;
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

  async personOf(secret: string): Promise<Person | undefined> {
    const session = this.byDigest.get(digest(secret));
    if (!session) return undefined;
    const { person, password } = await this.holderOf(session.name);
    if (session.stamp !== password?.salt) return undefined;
    const idleMs = Date.now() - session.usedMs;
    if (idleMs > IDLE_LIMIT_MS) return undefined;
    if (idleMs > HOUR_MS / 4) {
      session.usedMs = Date.now();
      void this.save();
    }
    return person;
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
