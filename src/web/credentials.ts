// The shared password and the tokens, as files under the data folder. The command line writes them and the box reads
// them for each request, so a change holds at once. Each is put in place by a rename, so that nobody needs a lock.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chown, mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { CREDENTIALS } from '../config/console.js';
import { closest } from '../same/suggest.js';
import { UsageError } from '../same/errors.js';
import { hashPassword, PasswordHash } from './password-hash.js';

const TOKEN_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]{0,39}$/u;

const Token = z.object({ name: z.string(), role: z.enum(['read-only', 'operator']), created: z.string() });
const CredentialChange = z.object({ who: z.string(), action: z.string(), reason: z.string() });

type Token = z.infer<typeof Token>;
type CredentialChange = z.infer<typeof CredentialChange>;

export const newSecret = (): string => randomBytes(32).toString('base64url');
/** A secret of 256 random bits needs no slow hash. */
export const digest = (secret: string): string => createHash('sha256').update(secret).digest('hex');

export function noSuch(kind: string, name: string, known: { name: string }[], listCommand: string): UsageError {
  const names = known.map((other) => other.name);
  const near = closest(name, names);
  const advice = near ? `Did you mean "${near}"?` : `"${listCommand}" shows them.`;
  return new UsageError(`there is no ${kind} "${name}". ${advice}`);
}

export class Credentials {
  private readonly folder: string;
  private readonly reported = new Set<string>();

  constructor(private readonly data: string) {
    this.folder = join(data, CREDENTIALS);
  }

  async setPassword(password: string, who: string): Promise<void> {
    const hash = await hashPassword(password);
    await this.noteChange(who, 'password', 'set the console password');
    await this.write('password.json', hash);
  }

  sharedPassword(): Promise<PasswordHash | undefined> {
    return this.read('password.json', PasswordHash);
  }

  /** Returns the secret, which is stored nowhere. */
  async addToken(typed: string, role: Token['role'], who: string): Promise<string> {
    const name = typed.normalize();
    if (!TOKEN_NAME.test(name)) {
      throw new UsageError('name a token with 1 to 40 letters, digits, spaces, dots or dashes, such as "automation".');
    }
    if ((await this.tokensNamed(name)).length > 0) {
      throw new UsageError(`there is already a token "${name}". Revoke it, or choose another name.`);
    }
    const secret = `endec_${newSecret()}`;
    await this.noteChange(who, 'token', `added the ${role} token "${name}"`);
    await this.write(`token-${digest(secret)}.json`, { name, role, created: new Date().toISOString() });
    return secret;
  }

  async revokeToken(name: string, who: string): Promise<void> {
    const found = await this.tokensNamed(name);
    if (found.length === 0) throw noSuch('token', name, await this.tokens(), 'endec token list');
    // Removed before it is noted, so that a full disk cannot keep a token alive.
    for (const { file } of found) await this.remove(file);
    await this.noteChange(who, 'token', `revoked the token "${found[0].name}"`);
  }

  findToken(secret: string): Promise<Token | undefined> {
    return this.read(`token-${digest(secret)}.json`, Token);
  }

  tokens(): Promise<(Token & { file: string })[]> {
    return this.readAll('token-', Token);
  }

  /**
   * Hands over each change made on the command line, oldest first. It is forgotten only once it `isSaved`. Throws if one
   * cannot be read.
   */
  async reportChanges(report: (change: CredentialChange) => void, isSaved: () => boolean): Promise<void> {
    const unreadable = [];
    for (const file of await this.filesNamed('change-')) {
      const change = await this.read(file, CredentialChange);
      if (!change && this.has(file)) unreadable.push(join(this.folder, file));
      if (!change) continue;
      if (!this.reported.has(file)) report(change);
      this.reported.add(file);
      if (isSaved()) await this.remove(file);
    }
    if (unreadable.length > 0) throw new Error(`${unreadable.join(', ')} cannot be read. Fix or remove it`);
  }

  has(file: string): boolean {
    return existsSync(join(this.folder, file));
  }

  remove(file: string): Promise<void> {
    return rm(join(this.folder, file), { force: true });
  }

  /** A file that is missing, unreadable or damaged lets nobody in. */
  async read<T>(file: string, shape: z.ZodType<T>): Promise<T | undefined> {
    try {
      return shape.parse(JSON.parse(await readFile(join(this.folder, file), 'utf8')));
    } catch {
      return undefined;
    }
  }

  async write(file: string, value: unknown): Promise<void> {
    await mkdir(dirname(this.folder), { recursive: true });
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const draft = join(this.folder, `.${randomBytes(8).toString('hex')}`);
    try {
      await writeFile(draft, `${JSON.stringify(value)}\n`, { mode: 0o600, flush: true });
      // After `sudo endec password`, the box's own user must still be able to read it.
      if (process.getuid?.() === 0) {
        const { uid, gid } = await stat(this.data);
        for (const path of [this.folder, draft]) await chown(path, uid, gid);
      }
      await rename(draft, join(this.folder, file));
    } finally {
      await rm(draft, { force: true });
    }
  }

  private async tokensNamed(name: string): Promise<(Token & { file: string })[]> {
    const plain = (spelling: string): string => spelling.normalize().toLowerCase();
    return (await this.tokens()).filter((token) => plain(token.name) === plain(name));
  }

  noteChange(who: string, action: string, what: string): Promise<void> {
    const now = new Date();
    return this.write(`change-${now.getTime()}-${randomBytes(4).toString('hex')}.json`, {
      who,
      action,
      reason: `${what} at ${now.toISOString()}`,
    });
  }

  private async filesNamed(prefix: string): Promise<string[]> {
    const files = await readdir(this.folder).catch((error: NodeJS.ErrnoException) =>
      error.code === 'ENOENT' ? [] : Promise.reject(error),
    );
    return files.filter((name) => name.startsWith(prefix)).sort();
  }

  /** Oldest first. */
  async readAll<T extends { created: string }>(prefix: string, shape: z.ZodType<T>): Promise<(T & { file: string })[]> {
    const found = [];
    for (const file of await this.filesNamed(prefix)) {
      const value = await this.read(file, shape);
      if (value) found.push({ ...value, file });
    }
    return found.sort((a, b) => a.created.localeCompare(b.created));
  }
}
