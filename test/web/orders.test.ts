// One intention is one order, what airs is what was shown, and the records can be finished.
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { wavBytes } from '../../src/audio/write.js';
import { parseConfig } from '../../src/config/load.js';
import { endec, scratch } from '../support/cli.js';
import { cardless } from '../support/cardless.js';
import { startMonitor } from '../support/monitor.js';
import { ROOT } from '../support/needs.js';
import { alert, header, RATE, stationYaml, studio } from '../support/rehearsal.js';
import { cookieOf, serveStage } from '../support/web.js';

const { voice, tone } = studio();
const base64 = (samples) => wavBytes(samples, RATE).toString('base64');
const hiss = (amplitude) => new Float32Array(3 * RATE).map((_, i) => amplitude * Math.sin(i * i * 1.7));
const MESSAGES = {
  drill: { event: 'DMO', say: 'This is a drill.', locations: ['Canyon, ID'], duration: '30m' },
  leave: { event: 'EVI', say: 'This is only a test of the test.', agency: 'County EOC' },
};

describe('an alert of our own', () => {
  test.each([
    ['no bytes', '', 'it is empty'],
    ['no samples', base64(new Float32Array()), 'it is silent'],
    ['zeros', base64(new Float32Array(RATE)), 'it is silent'],
    ['dither', base64(hiss(1 / 32768)), 'it is silent'],
    ['only the attention signal', base64(tone()), 'nothing but'],
    ['only another header and EOM', base64(alert(header('RWT'))), 'nothing but'],
  ])('is refused, and cannot be heard, if its audio is %s', async (_, audio, cause) => {
    const web = await serveStage();
    const refusal = { status: 400, json: { error: expect.stringContaining(cause) } };
    expect(await web.post('alerts', { event: 'DMO', audio })).toMatchObject(refusal);
    expect(await web.post('preview/audio', { audio })).toMatchObject(refusal);
    expect((await web.scene.until(20)).aired()).toEqual([]);
  });

  test('can be heard beforehand at the length that then airs, and its words are logged', async () => {
    const web = await serveStage();
    const say = 'This is a drill for Doña Ana. Nothing is wrong.';
    const { bytes } = await web.post('preview/audio', { say });
    expect(web.scene.all({ type: 'operator', action: 'originate' })).toEqual([]);
    await web.post('alerts', { event: 'DMO', say });
    const [end] = (await web.scene.until(40)).all({ type: 'transmit', phase: 'end' });
    expect((bytes.length - 44) / 2 / RATE).toBeCloseTo(end.voiceSeconds, 0);
    expect((await web.get('log/export?format=text&search=nothing+wrong')).text).toContain(say);
  });

  test('says, and logs, what the voice leaves out', async () => {
    const web = await serveStage();
    const { json } = await web.post('alerts', { event: 'DMO', say: 'This is a drill. Это учение.' });
    const caution = expect.stringContaining('cannot say "Это учение"');
    expect([json.message, web.scene.all({ action: 'originate' })[0].reason]).toEqual([caution, caution]);
    const latin = await web.post('preview/audio', { say: 'Doña Ana, Kauaʻi, 5 µm at 40°.' });
    expect(latin.headers['endec-caution']).toBeUndefined();
  });

  test('is not sent if the same has been sent since the operator began, but is once they have seen that', async () => {
    const web = await serveStage();
    const began = web.scene.status().time;
    await web.scene.until(1);
    await web.post('alerts', { event: 'RWT', unlessSentSince: began });
    await web.scene.until(70);
    expect((await web.post('alerts', { event: 'RWT', unlessSentSince: began })).json.error).toMatch(
      /^automation .* has sent this RWT since you began/,
    );
    await web.post('alerts', { event: 'DMO', unlessSentSince: began });
    await web.post('alerts', { event: 'RWT', unlessSentSince: web.scene.status().time });
    expect(
      (await web.scene.until(120))
        .aired()
        .filter((event) => event !== 'EOM')
        .sort(),
    ).toEqual(['DMO', 'RWT', 'RWT']);
  });

  test('is told from a retry by its message, even after a restart', async () => {
    const web = await serveStage();
    const order = { action: 'originate', event: 'DMO', audio: base64(voice(2)), requestId: 'one' };
    await web.scene.order(order);
    (await web.scene.until(70)).crash();
    await expect(web.scene.order({ ...order, audio: base64(voice(3)) })).rejects.toThrow('a different order');
    expect((await web.scene.order(order)).message).toContain('already carried out');
  });

  test('is followed from the queue to its end, with who aborted it', async () => {
    const web = await serveStage();
    const fate = async () => (await web.get('recent')).json.alerts[0].fate;
    await web.post('alerts', { event: 'DMO', audio: base64(voice(20)) });
    await web.scene.until(18);
    expect(await fate()).toMatchObject({ status: 'on-air', detail: '' });
    await web.post('abort');
    expect(await fate()).toMatchObject({ status: 'on-air', detail: expect.stringContaining('aborted by automation') });
    await web.scene.until(30);
    expect(await fate()).toMatchObject({ status: 'aborted', detail: expect.stringContaining('by automation') });
  });
});

describe('a saved message', () => {
  test('airs by name, takes changes, and needs its confirmation if it is live', async () => {
    const web = await serveStage({ config: { messages: MESSAGES } });
    const errorOf = async (order) => (await web.post('alerts', order)).json.error;
    expect(await errorOf({ message: 'dril' })).toContain('Did you mean drill?');
    expect(await errorOf({ message: 'drill', event: 'TOR', confirm: 'TOR', agency: 'x' })).toContain('is for DMO');
    expect(await errorOf({ message: 'leave' })).toContain('type EVI again');
    expect((await web.get('preview?message=drill&duration=1h')).json.header).toContain('-DMO-016027+0100-');
    expect((await web.post('alerts', { message: 'Drill' })).json.header).toContain('-DMO-016027+0030-');
    await web.post('alerts', { message: 'leave', confirm: 'EVI' });
    expect(web.scene.all({ action: 'originate' })).toMatchObject([
      { say: 'This is a drill.' },
      { agency: 'County EOC' },
    ]);
    expect((await web.scene.until(80)).all({ phase: 'end', outcome: 'complete', voice: true })).toHaveLength(2);
  });

  test('is not sent under the digest of a preview if its places, words or file have changed since', async () => {
    const web = await serveStage();
    const file = join(dirname(web.scene.config.file), 'drill.wav');
    const record = (seconds) => writeFileSync(file, wavBytes(voice(seconds), RATE));
    const save = (fields) => web.scene.reload({ messages: { drill: { event: 'DMO', ...fields } } });
    async function sendAfter(change) {
      const { digest } = (await web.get('preview?message=drill')).json;
      await change();
      return (await web.post('alerts', { message: 'drill', digest })).json;
    }
    record(2);
    await save({ say: 'One.' });
    for (const change of [
      () => save({ say: 'Two.' }),
      () => save({ say: 'Two.', locations: ['Canyon, ID'] }),
      () => save({ audio: file }),
      () => record(3),
    ]) {
      expect((await sendAfter(change)).error).toContain('changed since it was shown');
    }
    expect((await sendAfter(() => web.scene.until(61))).message).toContain('queued');
    expect(web.scene.all({ action: 'originate' })).toHaveLength(1);
  });

  test('is sent from the command line', async () => {
    const cwd = scratch();
    const box = await startMonitor(
      cardless(cwd, { messages: MESSAGES, output: { device: undefined, command: ['sh', '-c', 'cat >/dev/null'] } }),
    );
    expect(endec(['originate'], { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining('--message') });
    expect(endec(['originate', '--message', 'drill'], { cwd }).stdout).toContain('-DMO-016027+0030-');
    await box.event({ type: 'operator', say: 'This is a drill.' });
  });

  test.each([
    [{ a: { event: 'TOW' } }, /station.yaml:\d+: messages.a.event: unknown event "TOW"/],
    [{ a: { say: 'Hello' } }, /messages.a.event: is missing/],
    [{ a: { event: 'RMT' } }, /an RMT needs a script/],
    [{ a: { event: 'EAT' } }, /not originated/],
    [{ a: { event: 'TOR', confirm: 'TOR' } }, /confirm: cannot be saved/],
    [{ a: { event: 'DMO', duration: '20m' } }, /not a legal valid period/],
    [{ a: { event: 'DMO', locations: 'Nowhere, ID' } }, /Nowhere/],
    [{ a: { event: 'DMO', audio: 'gone.wav' } }, /there is no file/],
    [{ a: { event: 'DMO' }, A: { event: 'DMO' } }, /its own name/],
    [['drill'], /takes a name for each/],
  ])('is refused as %j', (messages, fault) => {
    expect(() => parseConfig(stationYaml({ messages }), 'station.yaml')).toThrow(fault);
  });

  test('is tried by endec check, which also warns of an event that the plan does not allow', () => {
    const cwd = scratch();
    const check = (messages) => {
      writeFileSync(join(cwd, 'station.yaml'), stationYaml({ messages, station: { plan: 'idaho' } }));
      return endec(['check'], { cwd });
    };
    writeFileSync(join(cwd, 'quiet.wav'), wavBytes(new Float32Array(RATE), RATE));
    expect(check({ quiet: { event: 'DMO', audio: 'quiet.wav' } })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/messages.quiet: .*it is silent/),
    });
    expect(check({ ...MESSAGES, watch: { event: 'TOA' } })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('drill: DMO for Canyon County, ID (016027), saying "This is a drill."'),
      stderr: expect.stringMatching(
        /^Warning: the message "watch" is for TOA, which the idaho plan does not allow.\nWarning: no sender.*\n$/,
      ),
    });
    expect(check({ both: { event: 'DMO', say: 'A drill. Учение.' } }).stderr).toContain('cannot say "Учение"');
  });
});

test('an alarm that is seen still stands, and is news again when it comes back', async () => {
  const web = await serveStage();
  const { dispatcher } = web.scene.box;
  const alarms = () => web.scene.status().alarms;
  dispatcher.setAlarm('input-down', 'lp1', 'unplugged');
  dispatcher.setAlarm('late', 'x', 'it was late');
  await web.post('alarms/acknowledge', { kind: 'input-down', subject: 'lp1' });
  await web.post('alarms/acknowledge', { kind: 'late', keep: true });
  const seenBy = expect.stringContaining('automation');
  expect(alarms()).toMatchObject([
    { headline: 'Input lp1 is down', seenBy },
    { kind: 'late', seenBy },
  ]);
  dispatcher.setAlarm('input-down', 'lp1');
  dispatcher.setAlarm('input-down', 'lp1', 'unplugged again');
  expect(alarms().at(-1).seenBy).toBeUndefined();
  dispatcher.settle();
  web.scene.crash();
  expect(alarms()).toMatchObject([{ kind: 'late', seenBy }]);
});

describe('the records', () => {
  test('take a note once through retries and a restart, and say what each is about', async () => {
    const web = await serveStage({ plays: [['lp1', alert(header('RWT'))]] });
    const [{ alert: id }] = (await web.scene.until(15)).all({ type: 'header' });
    const note = { text: 'Transmitter off', week: '2026-03-01', requestId: 'n1' };
    for (const body of [note, note, { text: 'Weak', alert: id }, { text: 'No RMT came', month: '2026-03' }]) {
      expect((await web.post('notes', body)).status).toBe(200);
    }
    expect((await web.post('notes', { ...note, text: 'Another' })).status).toBe(400);
    const { json } = await web.get('report?period=month');
    expect(json.notes.map(({ about }) => about)).toEqual([
      'our own test, week of 2026-03-01',
      expect.stringMatching(/^RWT of 2026-03-04 10:00/),
      'our own test, month of 2026-03',
    ]);
    expect([json.weeks[0].ownTest, json.monthlyTest]).toMatchObject([
      { notes: [{ text: 'Transmitter off' }] },
      { notes: [{ text: 'No RMT came' }] },
    ]);
    web.scene.crash();
    await web.scene.order({ action: 'note', ...note });
    expect(web.scene.all({ type: 'note' })).toHaveLength(3);
  });

  test('list the alerts that were not proved, page by page', async () => {
    const inputs = [
      { name: 'nwr', device: 'nwr' },
      { name: 'air', device: 'air', air_monitor: true },
    ];
    const dmo = (duration, sender?) => alert(header('DMO', { duration, ...(sender && { sender }) }));
    const plays = [
      ['nwr', dmo('0015')],
      ['nwr', dmo('0030'), 20],
      ['air', dmo('0030', 'KXXX/FM'), 24],
      ['nwr', alert(header('RWT')), 40],
      ['nwr', dmo('0045'), 60],
    ];
    const web = await serveStage({ config: { inputs }, plays, record: false });
    await web.scene.until(1200);
    const first = (await web.get('alerts?unproved=true&limit=1')).json;
    const rest = (await web.get(`alerts?unproved=true&before=${first.older}`)).json;
    expect([...first.alerts, ...rest.alerts].map((row) => row.header.split('+')[1].slice(0, 4))).toEqual([
      '0045',
      '0015',
    ]);
  });

  test('as CSV have a byte-order mark in a download or a new file, and none in a pipe', async () => {
    const web = await serveStage({ password: true });
    const session = { token: undefined, headers: { cookie: cookieOf(await web.signIn()) } };
    const opening = async (...request) => (await web.get(...request)).text.slice(0, 3);
    expect(await opening('log/export', session)).toBe('\ufeffid');
    expect(await opening('log/export?bom=true')).toBe('\ufeffid');
    expect(await opening('log/export')).toBe('id,');
    expect(await opening('log/export?format=json', session)).toMatch(/^\{/);

    const cwd = dirname(web.scene.config.file);
    writeFileSync(web.scene.config.file, stationYaml());
    for (const command of [['log'], ['decode', join(ROOT, 'fixtures/dmo-faulty.wav')]]) {
      const args = [...command, '--csv'];
      const piped = endec(args, { cwd }).stdout;
      const file = openSync(join(cwd, `${command[0]}.csv`), 'a');
      for (let runs = 0; runs < 2; runs++) endec(args, { cwd, stdio: ['ignore', file, 'ignore'] });
      closeSync(file);
      expect(piped).toMatch(/^(id|file),/);
      expect(readFileSync(join(cwd, `${command[0]}.csv`), 'utf8')).toBe(`\ufeff${piped}${piped}`);
    }
  });
});
