import { spawn } from 'node:child_process';
import { scryptSync } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseConfig } from '../../src/config/config.js';
import { Credentials } from '../../src/web/credentials.js';
import { Sessions } from '../../src/web/sessions.js';
import { RateLimit } from '../../src/web/sign-in.js';
import { endec, MAIN, scratch } from '../support/cli.js';
import { failDisk } from '../support/journal-faults.js';
import { needs } from '../support/needs.js';
import { isSharedPassword, eventually, serveStage } from '../support/web.js';

const PASSWORD = 'q7é Zk4v Xw9j Rb2n';
const STATION =
  'version: 1\nstation: { id: KXXX/FM, timezone: America/Boise, area: [016001] }\ninputs: [{ name: lp1, device: rx1 }]\noutput: { device: air }\ndata: ./data\n';

function station() {
  const cwd = scratch();
  writeFileSync(join(cwd, 'station.yaml'), STATION);
  const folder = join(cwd, 'data/console');
  const stored = () =>
    readdirSync(folder)
      .map((file) => readFileSync(join(folder, file), 'utf8'))
      .join();
  return {
    cwd,
    folder,
    stored,
    credentials: new Credentials(join(cwd, 'data')),
    run: (args, input?) => endec(args, { cwd, input }),
  };
}

test('a piped password is stored only as a scrypt hash, however the pipe encodes it', async () => {
  const { run, folder, stored, credentials } = station();
  expect(run(['password'], Buffer.from(`\ufeff${PASSWORD}\r\n`, 'utf16le'))).toMatchObject({ status: 0, stdout: '' });

  const file = join(folder, 'password.json');
  const { scrypt, salt, hash } = JSON.parse(readFileSync(file, 'utf8'));
  expect(scryptSync(PASSWORD, salt, 32, { ...scrypt, maxmem: 2 ** 27 }).toString('base64')).toBe(hash);
  expect(stored()).not.toContain('Zk4v Xw9j');
  expect([folder, file].map((path) => statSync(path).mode & 0o077)).toEqual([0, 0]);
  expect(await isSharedPassword(credentials, PASSWORD.normalize('NFD'))).toBe(true);
});

test('a password of 14 characters is refused, and a generated one is taken', async () => {
  const { run, credentials } = station();
  expect(run(['password'], 'fourteen chars\n')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/14 characters.*15 to 256/),
  });
  expect(await credentials.sharedPassword()).toBeUndefined();
  expect(await isSharedPassword(credentials, run(['password', '--generate']).stdout.trim())).toBe(true);
});

test.for([
  'the long wave is quiet',
  'passwordpassword',
  'Xq7#Transmitter9!zKv2',
  '8f#Qz!lamp#3Vx0k2w',
  'P@ssw0rd!x7#kq2Zv',
  '9x!rehtaew7Qz#4kv',
  '7Qz#4kv café 9x!p',
])('the new password %s is refused for its dictionary word', async (password) => {
  const { credentials } = station();
  await expect(credentials.setPassword(password, 'me')).rejects.toThrow(/dictionary word.*11.35\(d\).*--generate/);
  expect(await credentials.sharedPassword()).toBeUndefined();
});

test('a password with dictionary words that is already set goes on working', async () => {
  const { credentials } = station();
  const [password, salt, scrypt] = ['the long wave is quiet', 'salt', { N: 1024, r: 8, p: 1 }];
  const hash = scryptSync(password, salt, 32, scrypt).toString('base64');
  await credentials.write('password.json', { scrypt, salt, hash });
  expect(await isSharedPassword(credentials, password)).toBe(true);
});

test('at a terminal the password is asked for twice and not echoed', async (context) => {
  needs(context, 'python3');
  const { cwd, credentials } = station();
  const atTerminal = 'import pty, sys; pty.spawn(sys.argv[1:])';
  const terminal = spawn('python3', ['-c', atTerminal, process.execPath, MAIN, 'password'], { cwd });
  context.onTestFinished(() => void terminal.kill());
  const closed = once(terminal, 'close');
  let screen = '';
  terminal.stdout.on('data', (text) => (screen += text));
  for (const prompt of ['New password: ', 'Once more: ']) {
    await expect.poll(() => screen, { timeout: 60_000 }).toContain(prompt);
    terminal.stdin.write(`${PASSWORD}\r`);
  }
  await closed;
  expect(screen).not.toContain('Zk4v Xw9j');
  expect(await isSharedPassword(credentials, PASSWORD)).toBe(true);
});

test('a token is shown once, listed without its secret, and revoked by name', async () => {
  const { run, stored, credentials } = station();
  const secret = run(['token', 'add', 'automation', '--operator']).stdout.trim();
  expect(await credentials.findToken(secret)).toMatchObject({ name: 'automation', role: 'operator' });
  expect(stored()).not.toContain(secret);
  run(['token', 'add', 'keyer']);
  expect(run(['token', 'list', '--json']).events).toEqual([
    { type: 'token', name: 'automation', role: 'operator', created: expect.any(String) },
    { type: 'token', name: 'keyer', role: 'read-only', created: expect.any(String) },
  ]);
  await expect(credentials.addToken('Keyer', 'operator', 'me')).rejects.toThrow('already a token');
  await expect(credentials.addToken('a\u001b[2J', 'operator', 'me')).rejects.toThrow('name a token with');
  await expect(credentials.revokeToken('automaton', 'me')).rejects.toThrow('Did you mean "automation"?');
  expect(run(['token', 'revoke', 'automation']).status).toBe(0);
  expect(await credentials.findToken(secret)).toBeUndefined();
});

test('a damaged password file lets nobody in', async () => {
  const { credentials, folder } = station();
  await credentials.write('password.json', { scrypt: { N: 2, r: 1, p: 1 }, salt: '', hash: '' });
  expect(await isSharedPassword(credentials, '')).toBe(false);
  writeFileSync(join(folder, 'password.json'), '{');
  expect(await isSharedPassword(credentials, '')).toBe(false);
});

test('a session outlasts a restart, but not 12 idle hours or a new password', async (context) => {
  const { credentials } = station();
  await credentials.setPassword(PASSWORD, 'me');
  const secret = await (await Sessions.load(credentials)).open('Sam', (await credentials.sharedPassword()).salt);
  const restarted = await Sessions.load(credentials);
  expect(await restarted.personOf(secret)).toMatchObject({ name: 'Sam' });

  context.onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(Date.now() + 12.1 * 3_600_000);
  expect(await restarted.personOf(secret)).toBeUndefined();
  vi.useRealTimers();

  await credentials.setPassword(PASSWORD, 'me');
  expect(await restarted.personOf(secret)).toBeUndefined();
});

test('an allowance is kept for each key, and returns when its window ends', () => {
  const allowance = new RateLimit(2, 60_000);
  expect([0, 1000, 2000].map((now) => allowance.take('a', now))).toEqual([0, 0, 58_000]);
  expect(allowance.take('b', 2000)).toBe(0);
  expect(allowance.take('a', 60_000)).toBe(0);
});

test('the console is off unless configured, and then listens on loopback', () => {
  const settings = (yaml) => parseConfig(STATION + yaml, '/etc/endec/station.yaml').console;
  expect(settings('')).toBeUndefined();
  expect(settings('console: { port: 8081 }')).toEqual({ port: 8081, host: '127.0.0.1', names: [] });
  expect(settings('console: { names: Endec.Example.org., tls: { cert: a.crt, key: a.key } }')).toMatchObject({
    names: ['endec.example.org'],
    tls: { cert: '/etc/endec/a.crt', key: '/etc/endec/a.key' },
  });
  expect(() => settings('console: { host: endec.example.org }')).toThrow(/station.yaml:6.*not an address/);
  expect(() => settings('console: { names: ["https://endec.example.org"] }')).toThrow('not a host name');
  expect(() => settings('console: { port: 80800 }')).toThrow('0 to 65535');
  expect(() => settings('console: { tls: { cert: a.crt } }')).toThrow(/key.*missing/);
});

test('a change that cannot be read is an alarm, and holds up no other', async () => {
  const { scene, credentials } = await serveStage();
  const damaged = join(scene.config.data, 'console/change-0-damaged.json');
  writeFileSync(damaged, '{"who":');
  await credentials.revokeToken('keyer', 'engineer');
  await eventually(() => scene.status().alarms).toMatchObject([
    { kind: 'journal', subject: 'credentials', reason: expect.stringContaining(damaged) },
  ]);
  await eventually(() => scene.all({ action: 'token' }).length).toBe(3);
  rmSync(damaged);
  await eventually(() => scene.status().alarms).toEqual([]);
});

test('a change is kept until the journal has it on the disk', async (context) => {
  needs(context, 'prlimit');
  const { scene } = await serveStage();
  const changes = () => readdirSync(join(scene.config.data, 'console')).filter((name) => name.startsWith('change-'));
  const mend = failDisk();
  await eventually(() => scene.all({ action: 'token' }).length).toBe(2);
  expect([changes().length, scene.status().alarms.map(({ kind }) => kind)]).toEqual([2, ['journal']]);
  mend();
  await scene.until(10);
  await eventually(changes).toEqual([]);
  expect(scene.journal.query({ types: ['operator'] })).toHaveLength(2);
});
