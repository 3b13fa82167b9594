// Named accounts, each with its own password and role. They lie among the other credentials, one file each.
import { z } from 'zod';
import { UsageError } from '../same/errors.js';
import { type Credentials, digest, noSuch } from './credentials.js';
import { hashPassword, PasswordHash } from './password-hash.js';

const ROLES = ['chief', 'operator', 'viewer'] as const;
/** What a person may sign in as. */
export const PERSON_NAME = /^[\p{L}\p{M}\p{N} .,'’_-]{0,40}$/u;
const PREFIX = 'user-';

const Account = PasswordHash.extend({ name: z.string(), role: z.enum(ROLES), created: z.string() });
export type Account = z.infer<typeof Account>;

/** Names that would be taken for each other in the log, such as "Pat Doe" and "pat.doe", are one name. */
function lettersOf(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function fileOf(name: string): string {
  return `${PREFIX}${digest(lettersOf(name))}.json`;
}

export class Accounts {
  constructor(private readonly credentials: Credentials) {}

  /** Even by an account whose file is damaged. */
  isTaken(name: string): boolean {
    return this.credentials.has(fileOf(name));
  }

  find(name: string): Promise<Account | undefined> {
    return this.credentials.read(fileOf(name), Account);
  }

  list(): Promise<Account[]> {
    return this.credentials.readAll(PREFIX, Account);
  }

  /** `askPassword` is called only once the name is known to be good. */
  async add(typed: string, role: Account['role'], askPassword: () => Promise<string>, who: string): Promise<void> {
    const name = typed.trim().normalize();
    if (!PERSON_NAME.test(name) || lettersOf(name) === '') {
      throw new UsageError('name an account with 1 to 40 letters, digits, spaces, dots or dashes, such as "pat".');
    }
    if (this.isTaken(name)) {
      const taken = (await this.find(name))?.name ?? name;
      throw new UsageError(`there is already an account "${taken}". Remove it, or choose another name.`);
    }
    const hash = await hashPassword(await askPassword());
    await this.credentials.noteChange(who, 'user', `added the ${role} account "${name}"`);
    await this.credentials.write(fileOf(name), { name, role, created: new Date().toISOString(), ...hash });
  }

  async setPassword(name: string, askPassword: () => Promise<string>, who: string): Promise<void> {
    const account = await this.find(name);
    if (!account) throw await this.unknown(name);
    const hash = await hashPassword(await askPassword());
    await this.credentials.noteChange(who, 'user', `set the password of the account "${account.name}"`);
    await this.credentials.write(fileOf(name), { ...account, ...hash });
  }

  async remove(typed: string, who: string): Promise<void> {
    if (!this.isTaken(typed)) throw await this.unknown(typed);
    const name = (await this.find(typed))?.name ?? typed;
    // Removed before it is noted, so that a full disk cannot keep an account alive.
    await this.credentials.remove(fileOf(name));
    await this.credentials.noteChange(who, 'user', `removed the account "${name}"`);
  }

  private async unknown(name: string): Promise<UsageError> {
    if (this.isTaken(name)) return new UsageError(`the account "${name}" cannot be read. Remove it, and add it again.`);
    return noSuch('account', name, await this.list(), 'endec user list');
  }
}
