// Stand-ins for a station's other equipment, on loopback and in scratch folders.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { relativeTo } from '../../src/config/fields.js';
import { equipment as schema } from '../../src/config/equipment.js';
import { Journal } from '../../src/journal/journal.js';
import { Places } from '../../src/journal/places.js';
import { openEquipment } from '../../src/outputs/index.js';
import { ROOT } from './needs.js';

export const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 });

/** Opens equipment from its section of station.yaml. Like the box, it publishes each failure as an entry. */
export function equip(section, folder = '.', journal = Journal.memory()) {
  const [failures, alarms, chainFaults] = [[], [], []];
  const equipment = openEquipment(
    relativeTo(folder, () => schema.parse(section)),
    {
      station: 'KXXX/FM',
      timezone: 'America/Boise',
      area: ['016001', '016027'],
      places: new Places(journal),
      alarm: (...alarm) => alarms.push(alarm),
      chainFailed: (...fault) => chainFaults.push(fault),
      chainBroken: (reason) => chainFaults.push([reason]),
      failed(reason) {
        failures.push(reason);
        equipment.publish({ type: 'system', time: new Date().toISOString(), what: 'equipment-failure', reason });
      },
    },
  );
  onTestFinished(() => equipment.close());
  return { equipment, failures, alarms, chainFaults };
}

/** Writes an executable shell script, and returns its path relative to the folder. */
export function script(folder, name, body) {
  writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return `./${name}`;
}

export function linesOf(folder, name) {
  return existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1) : [];
}

export function helperProcess(program, args, options = {}) {
  const child = spawn(program, args, { stdio: 'ignore', ...options });
  const ended = once(child, 'exit');
  const stop = (signal = 'SIGKILL') => (child.kill(signal), ended);
  onTestFinished(() => stop());
  return { child, ended, stop };
}

/** The built outputs in a process of their own, which then runs `code`. */
export function equipApart(settings, code = '', options = {}) {
  return helperProcess(
    process.execPath,
    [
      '--input-type=module',
      '-e',
      `
    import { openEquipment } from '${pathToFileURL(join(ROOT, 'dist/outputs/index.js'))}';
    const equipment = openEquipment(${JSON.stringify({ text: [], webhooks: [], ...settings })}, { station: 'KXXX/FM', timezone: 'UTC', failed() {}, alarm() {}, chainFailed() {} });
    ${code}`,
    ],
    options,
  );
}

/** Writes key.pem and cert.pem for 127.0.0.1, and returns the options of a process that trusts them. */
export function selfSign(cwd) {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  execFileSync('openssl', args.split(' '), { cwd, stdio: 'ignore' });
  return { env: { ...process.env, NODE_EXTRA_CA_CERTS: join(cwd, 'cert.pem') } };
}

export async function listen(server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** A port that was ours a moment ago, and on which nothing listens now. */
export async function closedPort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

/** `answer` gives each request's status, or nothing to leave it hanging. */
export async function webServer(answer = () => 204, port = 0) {
  const requests = [];
  const server = createHttpServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const isJson = request.headers['content-type'] === 'application/json';
    requests.push({ url: request.url, headers: request.headers, body: isJson ? JSON.parse(text) : text });
    const status = answer(requests.length);
    if (status) response.writeHead(status, { location: '/elsewhere' }).end();
  });
  return { requests, host: `127.0.0.1:${await listen(server, port)}` };
}

/** The far end of a serial line at `path`. It sends its standard input, or receives to its standard output. */
export function serialLine(path: string, role: 'send' | 'receive') {
  const script = join(import.meta.dirname, 'serial-line.py');
  return helperProcess('python3', [script, path, role], { stdio: ['pipe', 'pipe', 'inherit'] });
}
