import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { alarm, note } from '../support/entries.js';
import { closedPort, equip, equipApart, listen, selfSign, until, webServer } from '../support/equipment.js';
import { needs } from '../support/needs.js';

const T = '2026-03-04T17:30:00.000Z';

test('entries of the chosen types are posted in order, with the credentials in the URL', async () => {
  const { host, requests } = await webServer();
  const { equipment, failures } = equip({ webhooks: { url: `http://me:p%40ss@${host}/eas?key=1`, types: 'note' } });
  for (const entry of [note(T, 'one'), alarm(T, 'silence', 'raised'), note(T, 'dós')]) equipment.publish(entry);
  await until(() => requests.length === 2);
  expect(requests.map(({ body }) => body)).toEqual(
    [note(T, 'one'), note(T, 'dós')].map((entry) => ({ station: 'KXXX/FM', ...entry })),
  );
  expect(requests[0]).toMatchObject({
    url: '/eas?key=1',
    headers: { 'content-type': 'application/json', authorization: `Basic ${btoa('me:p@ss')}` },
  });
  expect(failures).toEqual([]);
});

test('a passing failure is retried under the same key, and logged once without the secrets', async () => {
  const { host, requests } = await webServer((n) => [503, 429][n - 1] ?? 200);
  const { equipment, failures } = equip({ webhooks: `http://me:secret@${host}/secret?secret` });
  equipment.publish(note(T, 'one'));
  await until(() => requests.length === 4);
  expect(requests.map(({ body }) => body.type)).toEqual(['note', 'note', 'note', 'system']);
  expect(requests.map(({ headers }) => headers['idempotency-key'] === requests[0].headers['idempotency-key'])).toEqual([
    true,
    true,
    true,
    false,
  ]);
  expect(failures).toEqual([
    `webhook 1 (${host}): the note entry of ${T} failed, and will be tried again: the server answered 503`,
  ]);
});

test.each([404, 307])("%i is final, and two such webhooks do not feed on each other's failures", async (status) => {
  const { host, requests } = await webServer(() => status);
  const { equipment, failures } = equip({ webhooks: [`http://${host}/1`, `http://${host}/2`] });
  equipment.publish(note(T, 'one'));
  await until(() => requests.length >= 6);
  await equipment.close();
  expect([requests.length, failures.length, requests.some(({ url }) => url === '/elsewhere')]).toEqual([6, 2, false]);
});

test('a hung server and a dead one hold up neither a third nor the stop', async () => {
  const [hung, good] = [await webServer(() => undefined), await webServer()];
  const hosts = [hung.host, `127.0.0.1:${await closedPort()}`, good.host];
  const { equipment, failures } = equip({ webhooks: hosts.map((host) => ({ url: `http://${host}`, types: 'note' })) });
  for (const text of ['one', 'two']) equipment.publish(note(T, text));
  await until(() => good.requests.length === 2 && hung.requests.length === 1);
  await equipment.close();
  expect(
    failures
      .filter((line) => line.includes('dropped'))
      .map((line) => line.slice(0, 9))
      .sort(),
  ).toEqual(['webhook 1', 'webhook 1', 'webhook 2', 'webhook 2']);
});

test('over TLS, a server is used only once its certificate is trusted', async (context) => {
  needs(context, 'openssl');
  const folder = scratch();
  const trusting = selfSign(folder);
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name)));
  const paths = [];
  const url = `https://127.0.0.1:${await listen(createServer({ key, cert }, (request, response) => response.end(void paths.push(request.url))))}`;
  const { equipment, failures } = equip({ webhooks: `${url}/untrusted` });
  equipment.publish(note(T, 'one'));
  expect(await until(() => failures[0])).toContain('self-signed certificate');
  await equipApart(
    { webhooks: [{ url: `${url}/trusted` }] },
    `equipment.publish(${JSON.stringify(note(T, 'one'))})`,
    trusting,
  ).ended;
  expect(paths).toEqual(['/trusted']);
});
