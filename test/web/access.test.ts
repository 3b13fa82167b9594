// Who gets in, and who does not.
import { execFileSync } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { needs, ROOT } from '../support/needs.js';
import { ask, cookieOf, eventually, follow, open, PASSWORD, serveHeld, serveStage } from '../support/web.js';

const OPEN = ['GET /api/sign-in', 'POST /api/sign-in', 'GET /api/health', 'HEAD /api/health'];
/** Not the call sign of the manual's examples. */
const STATION = 'KWEB/FM';
const deeds = ({ scene }) => scene.entries.filter(({ who }) => who && who !== 'engineer');

/** Fastify announces each new server, which lets a test hear of every route that is added to it. */
async function serveWithRoutes() {
  const routes = [];
  const watch = ({ fastify }) =>
    fastify.addHook(
      'onRoute',
      ({ method, url }) =>
        void routes.push(...[method].flat().map((one) => ({ method: one, path: url, name: `${one} ${url}` }))),
    );
  subscribe('fastify.initialization', watch);
  const web = await serveHeld({ config: { station: { id: STATION } } }).finally(() =>
    unsubscribe('fastify.initialization', watch),
  );
  const statuses = async (chosen, options = {}) =>
    Object.fromEntries(
      await Promise.all(
        chosen.map(async ({ method, path, name }) => [
          name,
          (
            await open(new URL(path.replace(':alert', web.held).replace(':input', 'lp1'), web.url).href, {
              method,
              ...options,
            })
          ).statusCode,
        ]),
      ),
    );
  const api = routes.filter(({ path }) => path.startsWith('/api/'));
  return {
    web,
    statuses,
    api,
    guarded: api.filter(({ name }) => !OPEN.includes(name)),
    pages: routes.filter((route) => !api.includes(route)),
  };
}

const each = (routes, status) => Object.fromEntries(routes.map(({ name }) => [name, status]));

describe('every route', () => {
  test('is in docs/api.md, which has no other', async () => {
    const { api } = await serveWithRoutes();
    const documented = readFileSync(join(ROOT, 'docs/api.md'), 'utf8').match(/(?<=`)(GET|POST) \/api\/[^`]*/g);
    expect(new Set(api.filter(({ method }) => method !== 'HEAD').map(({ name }) => name))).toEqual(new Set(documented));
  });

  test('but sign-in and health answers 401 without good credentials', async () => {
    const { web, statuses, guarded } = await serveWithRoutes();
    const routes = [
      ...guarded,
      ...['/api/nothing', '/%61pi/status'].map((path) => ({ method: 'GET', path, name: path })),
    ];
    const cookie = `endec-${new URL(web.url).port}=${web.operator}`;
    for (const options of [
      {},
      { token: 'endec_made-up' },
      { headers: { cookie } },
      { headers: { authorization: `Basic ${web.operator}` } },
    ]) {
      expect(await statuses(routes, options)).toEqual(each(routes, 401));
    }
    expect(deeds(web)).toEqual([]);
  });

  test('lets a read-only token read, and change nothing', async () => {
    const { web, statuses, guarded } = await serveWithRoutes();
    const [reads, orders] = [true, false].map((reading) =>
      guarded.filter(({ method }) => (method === 'GET') === reading),
    );
    expect(await statuses(orders, { token: web.reader })).toEqual(each(orders, 403));
    const answers = {};
    for (const route of reads) Object.assign(answers, await statuses([route], { token: web.reader }));
    // Two need a query, and the alert has not aired.
    expect(answers).toEqual({
      ...each(reads, 200),
      'GET /api/preview': 400,
      'GET /api/places': 400,
      'GET /api/alerts/:alert/audio/aired': 404,
    });
    expect(deeds(web)).toEqual([]);
    expect(web.scene.status().held).toHaveLength(1);
  });

  test("but health refuses another site's page, even with credentials", async () => {
    const { web, statuses, api } = await serveWithRoutes();
    const routes = api.filter(({ path }) => path !== '/api/health');
    for (const headers of [
      { origin: 'http://other.invalid' },
      { origin: 'http://127.0.0.1:1' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
    ]) {
      expect(await statuses(routes, { token: web.operator, headers })).toEqual(each(routes, 403));
    }
    expect(deeds(web)).toEqual([]);
  });

  test('refuses a host name that is not listed', async () => {
    const { web, statuses, api, pages } = await serveWithRoutes();
    const routes = [...api, ...pages];
    expect(await statuses(routes, { token: web.operator, headers: { host: 'rebound.invalid' } })).toEqual(
      each(routes, 403),
    );
  });

  test('that serves a page needs no credentials, tells nothing of the station, and allows only its own script', async () => {
    const { web, pages } = await serveWithRoutes();
    expect(pages.map(({ path }) => path)).toEqual(expect.arrayContaining(['/', '/crawl']));
    for (const { method, path } of pages) {
      const { status, headers, text } = await ask(new URL(path, web.url).href, { method });
      expect(status).toBe(200);
      expect(text).not.toContain(STATION.slice(0, 4));
      expect(headers['content-security-policy'].split('; ')).toEqual(
        expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"]),
      );
      expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
      expect(headers['x-content-type-options']).toBe('nosniff');
    }
  });
});

test('addresses, localhost and listed names are answered, and names that only resemble them are not', async () => {
  const web = await serveStage({ config: { console: { names: ['endec.example.org'] } } });
  const statusOf = async (host) => (await web.get('health', { headers: { host } })).status;
  for (const host of ['localhost:80', '[::1]:8080', '127.0.0.1', 'ENDEC.example.org.:8443'])
    expect(await statusOf(host), host).toBe(200);
  for (const host of ['localhost.invalid', '127.0.0.1.invalid', 'x.endec.example.org', 'a@localhost'])
    expect(await statusOf(host), host).toBe(403);
});

test('the bodies that a form on another site can post are refused', async () => {
  const web = await serveStage();
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data; boundary=x']) {
    expect((await web.post('mode', { unattended: true }, { headers: { 'content-type': type } })).status).toBe(415);
  }
  expect(web.scene.status().unattended).toBe(false);
});

describe('signing in', () => {
  test('is impossible until a password is set', async () => {
    const web = await serveStage();
    for (const body of [{}, { password: '' }, { password: PASSWORD }])
      expect(await web.signIn(body)).toMatchObject({
        status: 401,
        json: { error: expect.stringContaining('endec password') },
      });
    expect((await web.signIn({ link: '' })).status).toBe(401);
  });

  test('gives a cookie that scripts and other sites cannot use, and that ends on signing out', async () => {
    const web = await serveStage({ password: true });
    const answer = await web.signIn();
    expect(answer.headers['set-cookie'][0]).toMatch(/; HttpOnly; SameSite=Strict$/);
    const session = { token: undefined, headers: { cookie: cookieOf(answer) } };
    expect((await web.get('me', session)).json).toEqual({ name: 'Sam', role: 'operator' });
    await web.post('sign-out', {}, session);
    expect((await web.get('me', session)).status).toBe(401);
    expect(deeds(web)).toMatchObject(
      ['sign-in', 'sign-out'].map((action) => ({ action, who: 'Sam (console, 127.0.0.1)' })),
    );
  });

  test('is allowed five tries, even all at once, and then not with the right password', async () => {
    const web = await serveStage({ password: true });
    const answers = await Promise.all(
      Array.from({ length: 7 }, () => web.signIn({ password: 'not the right password' })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
    expect(await web.signIn()).toMatchObject({
      status: 429,
      headers: { 'retry-after': expect.stringMatching(/^\d+$/) },
    });
    expect(deeds(web)).toMatchObject(Array(5).fill({ action: 'sign-in-refused', who: 'someone at 127.0.0.1' }));
    expect((await web.get('status')).status).toBe(200);
  });

  test('cannot be done under a name that the log would show as a token', async () => {
    const web = await serveStage();
    expect((await web.signIn({ name: 'automation (token, 127.0.0.1)', password: PASSWORD })).status).toBe(400);
  });
});

test('revoking a token or setting a password ends its requests and streams, and is logged', async () => {
  const web = await serveStage({ password: true });
  const callers = [{ token: web.reader }, { token: undefined, headers: { cookie: cookieOf(await web.signIn()) } }];
  const streams = await Promise.all(callers.map((caller) => follow(`${web.url}api/events`, caller)));
  expect(streams.map(({ response }) => response.statusCode)).toEqual([200, 200]);
  await web.credentials.revokeToken('keyer', 'chief');
  await web.credentials.setPassword(`${PASSWORD}-7q`, 'chief');
  for (const caller of callers) expect((await web.get('status', caller)).status).toBe(401);
  await Promise.all(streams.map(({ closed }) => closed));
  await eventually(() => web.scene.all({ who: 'chief' }).map(({ action }) => action)).toEqual(['token', 'password']);
});

test('with a certificate it speaks only TLS and marks its cookie Secure, and a bad one is named', async (context) => {
  needs(context, 'openssl');
  const [cert, key] = ['endec.crt', 'endec.key'].map((name) => join(scratch(), name));
  const subject = ['-subj', '/CN=endec', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    [
      'req',
      '-x509',
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:P-256',
      '-nodes',
      ...subject,
      '-keyout',
      key,
      '-out',
      cert,
    ],
    { stdio: 'ignore' },
  );
  const web = await serveStage({ password: true, config: { console: { tls: { cert, key } } } });
  expect(web.url).toMatch(/^https:/);
  expect((await web.signIn(undefined, { ca: readFileSync(cert) })).headers['set-cookie'][0]).toMatch(/; Secure$/);
  await expect(ask(`${web.url.replace('https', 'http')}api/health`)).rejects.toThrow();
  await expect(serveStage({ config: { console: { tls: { cert: key, key } } } })).rejects.toThrow(
    /cannot use .*endec.key.* for TLS/,
  );
});
