// The `console` section of station.yaml.
import { isIP } from 'node:net';
import type { z } from 'zod';
import { UsageError } from '../same/errors.js';
import { count, filePath, list, parsedBy, section } from './fields.js';

export interface ConsoleSettings {
  /** 0 takes any free port. */
  port: number;
  /** The address to listen on. */
  host: string;
  /** Host names by which browsers reach it. Addresses and `localhost` need no listing. */
  names: string[];
  tls?: { cert: string; key: string };
}

/** The folder, under the data folder, of the password, accounts, tokens and sessions. */
export const CREDENTIALS = 'console';

/** Not sessions, nor the drafts of files that are being written. */
export function isLastingCredential(name: string): boolean {
  return /^(password|(token|user)-\w+)\.json$/.test(name);
}

export const DEFAULT_CONSOLE: ConsoleSettings = { port: 8080, host: '127.0.0.1', names: [] };

const address = parsedBy((typed) => {
  const host = typed.toLowerCase() === 'localhost' ? DEFAULT_CONSOLE.host : typed;
  if (!isIP(host)) {
    throw new UsageError(
      `"${typed}" is not an address. Use one of this machine's, or 0.0.0.0 for all of them. A name goes under "names".`,
    );
  }
  return host;
});

const hostName = parsedBy((typed) => {
  if (!/^[\w-]+(\.[\w-]+)*\.?$/.test(typed)) {
    throw new UsageError(
      `"${typed}" is not a host name. Write it like endec.example.org, with no scheme, port or "*".`,
    );
  }
  return typed.toLowerCase().replace(/\.$/, '');
});

export const consoleSection: z.ZodType<ConsoleSettings> = section({
  port: count(0, 65535).default(DEFAULT_CONSOLE.port),
  host: address.default(DEFAULT_CONSOLE.host),
  names: list(hostName, 0, 100).default([]),
  tls: section({ cert: filePath, key: filePath }).optional(),
});
