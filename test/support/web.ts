// The console's server on the real box, whose clock the test moves.
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { Accounts } from '../../src/web/accounts.js';
import { Credentials } from '../../src/web/credentials.js';
import { isPasswordOf } from '../../src/web/password-hash.js';
import { serve } from '../../src/web/serve.js';
import { alert, header, stage } from './rehearsal.js';

export const PASSWORD = 'q7Zk-4vXw-9jRb-2nTx';
export const OWN_PASSWORD = 'x4Jq-8zKv-3wQb-7mZj';
export const PATIENTLY = { timeout: 60_000, interval: 20 };
const RULES = [
  { events: ['DMO'], inputs: ['nwr'], action: 'auto' },
  { events: ['DMO'], action: 'manual' },
];

/** Resolves with the answer unread. Unlike `fetch`, it lets a test set Host and Origin. */
export function open(
  url,
  { method = 'GET', token, headers = {}, json, body = json && JSON.stringify(json), ...options } = {},
) {
  const all = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(json && { 'content-type': 'application/json' }),
    ...headers,
  };
  return new Promise((resolve, reject) => {
    const send = url.startsWith('https') ? httpsRequest : httpRequest;
    const request = send(url, { method, headers: all, agent: false, ...options }, (response) =>
      resolve(response.on('error', () => {})),
    );
    request.on('error', reject).end(body);
    onTestFinished(() => void request.destroy());
  });
}

export async function ask(url, options = {}) {
  const response = await open(url, options);
  const bytes = await buffer(response);
  const json = response.headers['content-type']?.startsWith('application/json') ? JSON.parse(bytes) : undefined;
  return { status: response.statusCode, headers: response.headers, bytes, text: bytes.toString(), json };
}

export async function isSharedPassword(credentials, password) {
  const stored = await credentials.sharedPassword();
  return stored !== undefined && isPasswordOf(stored, password);
}

/** `stage`'s options, and `accounts` as roles by name. A DMO airs at once from `nwr`, and is held from any other input. */
export async function serveStage({ config = {}, password = false, accounts = {}, ...options } = {}) {
  const scene = await stage({
    disk: true,
    config: { rules: RULES, ...config, console: { port: 0, ...config.console } },
    ...options,
  });
  const credentials = new Credentials(scene.config.data);
  if (password) await credentials.setPassword(PASSWORD, 'engineer');
  for (const [name, role] of Object.entries(accounts)) {
    await new Accounts(credentials).add(name, role, async () => OWN_PASSWORD, 'engineer');
  }
  const operator = await credentials.addToken('automation', 'operator', 'engineer');
  const reader = await credentials.addToken('keyer', 'read-only', 'engineer');
  const start = (settings) =>
    serve({ panel: scene.box.panel, journal: scene.journal, config: { ...scene.config, console: settings } });
  let server = await start(scene.config.console);
  onTestFinished(() => server.close());
  const { url } = server;

  return {
    scene,
    credentials,
    operator,
    reader,
    url,
    close: () => server.close(),
    reopen: async () => (server = await start({ ...scene.config.console, port: Number(new URL(url).port) })),
    get: (path, options = {}) => ask(`${url}api/${path}`, { token: reader, ...options }),
    post: (path, json = {}, options = {}) =>
      ask(`${url}api/${path}`, { method: 'POST', token: operator, json, ...options }),
    metric: async (name) =>
      Number(
        (await ask(`${url}api/metrics`, { token: reader })).text
          .split('\n')
          .find((line) => line.startsWith(`endec_${name} `))
          ?.split(' ')
          .at(-1),
      ),
    signIn: (json = { name: 'Sam', password: PASSWORD }, options = {}) =>
      ask(`${url}api/sign-in`, { method: 'POST', json, ...options }),
  };
}

/** A DMO with two seconds of voice has come in on `lp1`, and is held. Its id is `held`. */
export async function serveHeld(options = {}, seconds = 25) {
  const web = await serveStage({ plays: [['lp1', alert(header('DMO'), { seconds: 2 })]], ...options });
  await web.scene.until(seconds);
  return { ...web, held: web.scene.status().held[0].alert };
}

/** Reads an event stream as it comes. `events` grows, and `closed` resolves at its end. */
export async function follow(url, options) {
  const response = await open(url, options);
  const events = [];
  let rest = '';
  response.setEncoding('utf8').on('data', (text) => {
    const blocks = (rest + text).split('\n\n');
    rest = blocks.pop();
    for (const [name, data] of blocks.map((block) => block.split('\n')))
      events.push({ name: name.slice('event: '.length), data: JSON.parse(data.slice('data: '.length)) });
  });
  const all = (wanted) => events.filter(({ name }) => name === wanted).map(({ data }) => data);
  return { response, events, all, closed: new Promise((resolve) => response.on('close', resolve)) };
}

export const eventually = (read) => expect.poll(read, PATIENTLY);
export const cookieOf = ({ headers }) => headers['set-cookie'][0].split(';')[0];
