// A name with an accent is one name wherever it is given, whether the accent is part of its letter or typed after it.
import { describe, expect, test } from 'vitest';
import { readPlay } from '../../src/box/rehearsal/plays.js';
import { alert, header } from '../support/rehearsal.js';
import { open, OWN_PASSWORD, PASSWORD, serveStage } from '../support/web.js';

const JOINED = 'caf\u00e9';
const APART = 'cafe\u0301';

describe.each([
  ['joined', 'apart', JOINED, APART],
  ['apart', 'joined', APART, JOINED],
  ['apart', 'apart', APART, APART],
])('a name that is set up %s and then typed %s', (_first, _second, setUp, typed) => {
  const inUrl = encodeURIComponent(typed);

  test('finds its input in a cue, the log, a note, an alarm and the audio', async () => {
    const web = await serveStage({
      config: { inputs: [{ name: setUp, device: 'rx1' }], rules: [] },
      plays: [[JOINED, alert(header('RWT'))]],
    });
    await web.scene.until(20);
    expect(readPlay(`${typed}=rwt.wav`, web.scene.config).name).toBe(JOINED);
    expect((await web.get(`log/export?format=text&input=${inUrl}`)).text).toContain('RWT');
    await web.post('notes', { text: 'The receiver was off.', input: typed });
    expect(web.scene.all({ type: 'note' })).toMatchObject([{ input: JOINED }]);
    web.scene.box.dispatcher.log({ type: 'alarm', kind: 'silence', state: 'raised', subject: JOINED, reason: '' });
    expect((await web.post('alarms/acknowledge', { kind: 'silence', subject: typed })).status).toBe(200);
    const audio = await open(`${web.url}api/inputs/${inUrl}/audio`, { token: web.reader });
    expect(audio.statusCode).toBe(200);
  });

  test('finds its saved message, account and token', async () => {
    const web = await serveStage({
      config: { messages: { [setUp]: { event: 'DMO' } } },
      accounts: { [setUp]: 'viewer' },
    });
    expect((await web.post('alerts', { message: typed })).json.header).toContain('DMO');
    expect((await web.signIn({ name: typed, password: OWN_PASSWORD })).json).toEqual({ name: JOINED, role: 'viewer' });
    const secret = await web.credentials.addToken(setUp, 'read-only', 'engineer');
    await expect(web.credentials.addToken(typed, 'read-only', 'engineer')).rejects.toThrow('already a token');
    await web.credentials.revokeToken(typed, 'engineer');
    expect(await web.credentials.findToken(secret)).toBeUndefined();
  });
});

test('whoever signs in with the shared password has one spelling in the log', async () => {
  const web = await serveStage({ password: true });
  expect((await web.signIn({ name: APART, password: PASSWORD })).json.name).toBe(JOINED);
});
