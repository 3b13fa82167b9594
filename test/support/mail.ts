// Debian's aiosmtpd, on loopback.
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { helperProcess, until } from './equipment.js';
import { needs } from './needs.js';

/** Debian's own, which has its packages. */
export const PYTHON = '/usr/bin/python3';
export const pythonPackage = (name) => `/usr/lib/python3/dist-packages/${name}`;

/** For TLS, `cwd` has the files of `selfSign`. */
export async function mailServer(context, mode = 'plain', cwd = '.') {
  needs(context, pythonPackage('aiosmtpd'));
  const { child } = helperProcess(PYTHON, [join(import.meta.dirname, 'smtp.py'), mode], {
    cwd,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const said = [];
  createInterface(child.stdout).on('line', (line) => said.push(JSON.parse(line)));
  const { port } = await until(() => said[0]);
  const mails = () => said.filter(({ subject }) => subject);
  return {
    host: `127.0.0.1:${port}`,
    mails,
    subjects: () => mails().map(({ subject }) => subject),
    passwords: () => said.flatMap(({ password }) => password ?? []),
  };
}
