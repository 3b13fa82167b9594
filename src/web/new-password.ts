// Where a new password comes from: the keyboard, a pipe or chance.
import { randomBytes } from 'node:crypto';
import { createInterface } from 'node:readline';
import { decodeText } from '../same/text.js';
import { UsageError } from '../same/errors.js';
import { hasDictionaryWord } from './dictionary-words.js';

const MOST_PIPED_BYTES = 4096;

/** 96 random bits, in groups that can be read out. */
export function randomPassword(): string {
  const digits = randomBytes(12).toString('hex');
  const password = digits.replace(/.{4}(?!$)/g, '$&-');
  // Hexadecimal can spell "face".
  return hasDictionaryWord(password) ? randomPassword() : password;
}

async function typed(): Promise<string> {
  // With no output, nothing is echoed.
  const keyboard = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  const lines = keyboard[Symbol.asyncIterator]();
  async function ask(prompt: string): Promise<string> {
    process.stderr.write(prompt);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw new UsageError('canceled. The password is unchanged.');
    return line.value;
  }
  try {
    const password = await ask('New password: ');
    if ((await ask('Once more: ')) !== password) throw new UsageError('the two differ. The password is unchanged.');
    return password;
  } finally {
    keyboard.close();
  }
}

async function piped(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > MOST_PIPED_BYTES) break;
  }
  return decodeText(bytes).split(/[\r\n]/)[0];
}

export function readPassword(): Promise<string> {
  return process.stdin.isTTY ? typed() : piped();
}
