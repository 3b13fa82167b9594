// What is kept of a password, the shared one or an account's.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { UsageError } from '../same/errors.js';

/** §11.35(d). */
const SHORTEST_PASSWORD = 15;
export const LONGEST_PASSWORD = 256;
/** 32 MB of memory, three times over. */
const COST = { N: 2 ** 15, r: 8, p: 3 };

/** The salt is new whenever the password is set, so it is also the stamp that sessions are opened under. */
export const PasswordHash = z.object({
  scrypt: z.object({ N: z.int(), r: z.int(), p: z.int() }),
  salt: z.string(),
  hash: z.base64().length(44),
});
export type PasswordHash = z.infer<typeof PasswordHash>;

function stretch(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, { ...cost, maxmem: 2 ** 27 }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

/** Throws if the rules do not allow the password. */
export async function hashPassword(password: string): Promise<PasswordHash> {
  const length = [...password.normalize('NFC')].length;
  if (length < SHORTEST_PASSWORD || password.length > LONGEST_PASSWORD) {
    throw new UsageError(
      `that password has ${length} characters. It needs ${SHORTEST_PASSWORD} to ${LONGEST_PASSWORD} (47 CFR 11.35(d)); --generate makes one.`,
    );
  }
  // The dictionaries are large, and the box itself never needs them.
  const { hasDictionaryWord } = await import('./dictionary-words.js');
  if (hasDictionaryWord(password)) {
    const fault = 'that password holds a dictionary word, a name or a common password, which 47 CFR 11.35(d) bars';
    throw new UsageError(`${fault}. Use random characters; --generate makes one.`);
  }
  const salt = randomBytes(32).toString('base64url');
  return { scrypt: COST, salt, hash: (await stretch(password, salt, COST)).toString('base64') };
}

export async function isPasswordOf(stored: PasswordHash, password: string): Promise<boolean> {
  return timingSafeEqual(await stretch(password, stored.salt, stored.scrypt), Buffer.from(stored.hash, 'base64'));
}
