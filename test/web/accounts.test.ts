// Named accounts, and the chief operator's signature.
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { endec } from '../support/cli.js';
import { alert, header, stationYaml } from '../support/rehearsal.js';
import { ask, cookieOf, eventually, follow, OWN_PASSWORD, PASSWORD, serveStage } from '../support/web.js';

const ACCOUNTS = { Pat: 'chief', Lee: 'operator', Vic: 'viewer' };

async function serveAccounts(options = {}) {
  const web = await serveStage({ password: true, accounts: ACCOUNTS, ...options });
  const cwd = dirname(web.scene.config.file);
  writeFileSync(web.scene.config.file, stationYaml());
  const as = async (name, password = OWN_PASSWORD) => ({
    token: undefined,
    headers: { cookie: cookieOf(await web.signIn({ name, password })) },
  });
  return { ...web, as, user: (args, input?) => endec(['user', ...args], { cwd, input }) };
}

describe('an account', () => {
  test('is added, listed, given a new password and removed from the command line, and each change is logged', async () => {
    const web = await serveAccounts({ accounts: {}, password: false });
    const added = web.user(['add', 'Pat Doe', '--role', 'chief', '--generate']);
    const password = added.stdout.trim().split(/\s+/).at(-1);
    expect((await web.signIn({ name: 'pat doe', password })).json).toEqual({ name: 'Pat Doe', role: 'chief' });
    expect(web.user(['list', '--json']).events).toMatchObject([{ type: 'user', name: 'Pat Doe', role: 'chief' }]);

    const session = await web.as('Pat Doe', password);
    expect(web.user(['password', 'Pat Doe'], `${OWN_PASSWORD}\n`).status).toBe(0);
    expect((await web.get('me', session)).status).toBe(401);
    expect((await web.signIn({ name: 'Pat Doe', password })).status).toBe(401);
    expect((await web.get('me', await web.as('Pat Doe'))).status).toBe(200);

    expect(web.user(['remove', 'Pat Do'])).toMatchObject({ status: 2, stderr: expect.stringContaining('"Pat Doe"?') });
    expect(web.user(['remove', 'Pat Doe']).status).toBe(0);
    await eventually(() => web.scene.all({ action: 'user' }).map(({ reason }) => reason.split(' ')[0])).toEqual([
      'added',
      'set',
      'removed',
    ]);
  });

  test.each([
    [['add', 'pat.', '--role', 'viewer', '--generate'], 'already an account "Pat"'],
    [['add', '...', '--role', 'viewer', '--generate'], 'name an account with'],
    [['add', '../x', '--role', 'viewer', '--generate'], 'name an account with'],
    [['add', 'Kim', '--role', 'boss', '--generate'], 'chief, operator, viewer'],
    [['add', 'Kim', '--generate'], '--role'],
    [['add', 'Kim', '--role', 'viewer'], '15 to 256'],
  ])('is not made by %j', async (args, cause) => {
    const web = await serveAccounts({ accounts: { Pat: 'chief' }, password: false });
    expect(web.user(args, 'short\n')).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
    expect(web.user(['list', '--json']).events).toHaveLength(1);
  });

  test('keeps the shared password from its name, however that is spelled, and even if its file is damaged', async () => {
    const web = await serveAccounts({ accounts: { Pat: 'chief' } });
    for (const name of ['Pat', ' PAT ', 'P.a t', 'Pát']) {
      expect((await web.signIn({ name, password: PASSWORD })).status, name).toBe(401);
    }
    expect((await web.signIn({ name: 'Sam', password: OWN_PASSWORD })).status).toBe(401);
    expect((await web.signIn()).json).toEqual({ name: 'Sam', role: 'operator' });

    const folder = join(web.scene.config.data, 'console');
    writeFileSync(
      join(
        folder,
        readdirSync(folder).find((file) => file.startsWith('user-')),
      ),
      '{',
    );
    expect((await web.signIn({ name: 'Pat', password: PASSWORD })).status).toBe(401);
  });

  test('ends a session that the shared password opened under its name before it was made', async () => {
    const web = await serveAccounts({ accounts: {} });
    const borrowed = await web.as('Kim', PASSWORD);
    web.user(['add', 'Kim', '--role', 'chief', '--generate']);
    expect((await web.get('me', borrowed)).status).toBe(401);
  });

  test("gains no more guesses at another's password by signing in", async () => {
    const web = await serveAccounts();
    const guess = async () => (await web.signIn({ name: 'Pat', password: 'wrong' })).status;
    for (let tries = 0; tries < 5; tries++) await guess();
    await web.as('Vic');
    expect(await guess()).toBe(429);
  });

  test('is named with its role in the log, and loses its sessions and streams when it is removed', async () => {
    const web = await serveAccounts();
    const lee = await web.as('Lee');
    const stream = await follow(`${web.url}api/events`, lee);
    await web.post('mode', { unattended: true }, lee);
    expect(web.scene.all({ action: 'mode' })).toMatchObject([{ who: 'Lee (operator account, 127.0.0.1)' }]);
    web.user(['remove', 'Lee']);
    expect((await web.get('status', lee)).status).toBe(401);
    await stream.closed;
  });

  test("a viewer's reads everything, changes nothing, and can sign out", async () => {
    const web = await serveAccounts();
    const vic = await web.as('Vic');
    expect((await web.get('report', vic)).status).toBe(200);
    for (const path of ['alerts', 'mode', 'abort', 'notes', 'alarms/acknowledge', 'report/sign', 'decode']) {
      expect((await web.post(path, {}, vic)).status, path).toBe(403);
    }
    expect((await web.post('sign-out', {}, vic)).status).toBe(200);
  });
});

describe('a signature', () => {
  test("is a chief's alone, and a retry adds no second", async () => {
    const web = await serveAccounts();
    for (const caller of [{}, await web.as('Lee'), await web.as('Sam', PASSWORD)]) {
      expect((await web.post('report/sign', {}, caller)).status).toBe(403);
    }
    const pat = await web.as('Pat');
    const week = { period: 'week', date: '2026-03-04' };
    const answers = await Promise.all([1, 2].map(() => web.post('report/sign', week, pat)));
    expect(answers.map(({ status }) => status)).toEqual([200, 200]);
    expect(web.scene.all({ type: 'signature' })).toMatchObject([{ who: 'Pat', period: 'week', date: '2026-03-01' }]);
    expect((await web.get('report')).json.signatures).toEqual([{ who: 'Pat', time: '2026-03-04T17:00:00.000Z' }]);
    expect((await web.get('report?date=last')).json.signatures).toEqual([]);
    expect((await web.get('report?period=month')).json).toMatchObject({
      signatures: [],
      weeks: [{ signatures: [{ who: 'Pat' }] }, {}, {}, {}, {}],
    });
    expect((await web.post('report/sign', { date: '2026-04-01' }, pat)).status).toBe(400);
    await ask(`${web.url}api/report/sign?period=month&date=last`, { method: 'POST', ...pat });
    expect((await web.get('report?period=month&date=2026-02')).json.signatures).toHaveLength(1);
  });

  test('marks what is added to its week afterward, until the week is signed again', async () => {
    const web = await serveAccounts({ plays: [['nwr', alert(header('DMO')), 1]] });
    const pat = await web.as('Pat');
    await web.post('notes', { text: 'Before' });
    await web.post('report/sign', {}, pat);
    await web.post('notes', { text: 'After' });
    await web.post('notes', { text: 'Of another week', week: '2026-02-22' });
    await web.scene.until(30);
    const { json } = await web.get('report');
    expect(json.notes.map(({ text, afterSigning }) => [text, afterSigning])).toEqual([
      ['Before', undefined],
      ['After', true],
    ]);
    expect(json).toMatchObject({ transmissions: [{ event: 'DMO', afterSigning: true }], addedAfterSigning: 2 });
    const { text } = await web.get('report?format=text');
    expect(text).toMatch(/After\s+\[ADDED\s+AFTER\s+SIGNING\][^]*Signed by Pat, chief operator, 2026-03-04 10:00/);

    await web.post('report/sign', {}, pat);
    expect((await web.get('report')).json).toMatchObject({ signatures: [{}, {}], addedAfterSigning: 0 });
  });

  test('is only for the report that was reviewed, through a retry too', async () => {
    const web = await serveAccounts();
    const pat = await web.as('Pat');
    const { lastEntry } = (await web.get('report')).json;
    await web.post('notes', { text: 'Unread' });
    for (let tries = 0; tries < 2; tries++) await web.post('report/sign', { lastEntry }, pat);
    expect((await web.get('report')).json).toMatchObject({ signatures: [{}], notes: [{ afterSigning: true }] });
    await web.post('report/sign', { lastEntry: 1e9 }, pat);
    await web.post('notes', { text: 'Later' });
    expect((await web.get('report')).json.notes.map(({ afterSigning }) => afterSigning)).toEqual([undefined, true]);
  });

  test('that is given before its week is over is asked for again, even within the hour', async () => {
    const web = await serveAccounts({ start: Date.parse('2026-03-07T23:59:50-07:00'), record: false });
    const pat = await web.as('Pat');
    await web.post('report/sign', {}, pat);
    await web.scene.until(20);
    expect((await web.get('report?date=last')).json).toMatchObject({
      signedEarly: true,
      unsignedWeeks: ['2026-03-01'],
    });
    expect((await web.get('report?date=last&format=text')).text).toContain('signed before the week was over');
    await web.post('report/sign', { date: 'last' }, pat);
    expect((await web.get('report?date=last')).json).toMatchObject({ signedEarly: false, unsignedWeeks: [] });
  });

  test('takes its week off the list of those that are unsigned', async () => {
    const web = await serveAccounts({ record: false });
    (await web.scene.until(1)).crash(15 * 86_400);
    await web.close();
    await web.reopen();
    expect((await web.get('report')).json.unsignedWeeks).toEqual(['2026-03-08', '2026-03-01']);
    await web.post('report/sign', { date: 'last' }, await web.as('Pat'));
    expect((await web.get('report')).json.unsignedWeeks).toEqual(['2026-03-01']);
  });
});
