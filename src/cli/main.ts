#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { Command, CommanderError } from 'commander';
import { messageOf, UsageError } from '../same/errors.js';
import { leaveRoot } from './leave-root.js';

interface CommandFile {
  register(program: Command): void;
}

// Only the command that was asked for is loaded, so that `endec decode` starts at once.
const COMMANDS = [
  'decode',
  'verify',
  'encode',
  'explain',
  'generate',
  'score',
  'cap',
  'say',
  'init',
  'check',
  'trial',
  'devices',
  'meter',
  'calibrate',
  'selftest',
  'password',
  'user',
  'token',
  'demo',
  'rehearse',
  'monitor',
  'status',
  'reload',
  'send',
  'hold-off',
  'drop',
  'abort',
  'originate',
  'mode',
  'acknowledge',
  'note',
  'log',
  'report',
  'backup',
  'restore',
];

// Node leaves each address of a host after 250 ms, which is less than a round trip by satellite. This allows for one
// lost packet there, and three dead addresses still fit within the 10 s that a connection is given.
const CONNECT_ATTEMPT_MS = 2500;
setDefaultAutoSelectFamilyAttemptTimeout(Math.max(CONNECT_ATTEMPT_MS, getDefaultAutoSelectFamilyAttemptTimeout()));

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
const program = new Command('endec')
  .description('Encodes, decodes and relays Emergency Alert System messages. Its audio triggers real decoders.')
  .version(version)
  .showSuggestionAfterError()
  .hook('preAction', leaveRoot)
  .exitOverride();

// `endec decode ... | head` is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  const asked = COMMANDS.filter((name) => name === process.argv[2]);
  for (const name of asked.length > 0 ? asked : COMMANDS) {
    const command = (await import(`./${name}.js`)) as CommandFile;
    command.register(program);
  }
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`endec: ${messageOf(error)}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
