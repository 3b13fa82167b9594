// E-mail and chat messages, as their servers receive them.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Journal } from '../../src/journal/journal.js';
import { WeeklyReport } from '../../src/box/records/weekly-report.js';
import { Outbox } from '../../src/outputs/people/outbox.js';
import { Audience, RestartClears } from '../../src/outputs/people/audience.js';
import { NotificationWriter } from '../../src/outputs/people/notification-writer.js';
import { wavBytes } from '../../src/audio/write.js';
import { jsonLines, MAIN, scratch } from '../support/cli.js';
import { alarm, headerAt, heard, system, verdicts } from '../support/entries.js';
import { closedPort, listen, selfSign, until, webServer } from '../support/equipment.js';
import { copyOf, mailTo, T, telling } from '../support/people.js';
import { mailServer } from '../support/mail.js';
import { startMonitor } from '../support/monitor.js';
import { alert, header, RATE, stage, stationYaml, studio } from '../support/rehearsal.js';

const [MINUTE, DAY] = [60_000, 86_400_000];
const CONTEXT = { station: 'KXXX/FM', timezone: 'America/Boise', area: ['016001'], failed() {}, alarm() {} };
const HOSTILE =
  '@everyone <!channel> <@U1> *bold* [link](http://example.org) `x` & é\r\nBcc: spy@example.org\r\n.\r\n# ';

describe('e-mail', () => {
  test('tells once of each alert in our area, and of each alarm as it comes and goes', async (context) => {
    const server = await mailServer(context);
    const folder = scratch();
    const earlier = Journal.open(folder);
    earlier.append(copyOf('RWT', 'before-restart'));
    earlier.close();
    const { log, failures } = telling({ email: mailTo(`smtp://${server.host}`) }, folder);
    log(
      copyOf('RWT', 'after-restart'),
      copyOf('DMO', 'lone', { validation: 'unverified' }),
      copyOf('DMO', 'elsewhere', { header: headerAt(T, 'DMO', { place: '030001' }) }),
      copyOf('DMO', 'stale', { header: headerAt('2026-03-01', 'DMO') }),
      copyOf('RMT', 'first'),
      copyOf('RMT', 'second', { header: headerAt(T, 'RMT', { sender: 'KZZZ/NWS' }) }),
      heard(T, 'relay', 'air', 'RMT', { airMonitor: true }),
      heard(T, 'only-on-air', 'air', 'DMO', { airMonitor: true }),
      alarm(T, 'silence', 'raised', 'lp1'),
      alarm(T, 'silence', 'cleared', 'lp1'),
    );
    await until(() => server.subjects().at(-1)?.includes('Cleared'));
    expect(server.subjects()).toEqual([
      'KXXX/FM: Required Monthly Test for Ada County, ID',
      'KXXX/FM: Practice/Demo Warning for Ada County, ID',
      'KXXX/FM: ALARM silence (lp1): it was raised',
      'KXXX/FM: Cleared silence (lp1): it was cleared',
    ]);
    expect(server.mails()[0].text).toMatch(/on lp1 at 2026-03-04 10:30:00 MST.*only logs it\.\n\nZCZC-EAS-RMT/);
    expect(failures).toEqual([]);
  });

  test('is narrowed as asked, tries again when told to, and takes no header from outside text', async (context) => {
    const server = await mailServer(context);
    const choices = { to: 'gray@example.org', alerts: ['RMT'], alarms: ['feed-down'], report: 'off' };
    const { equipment, log, failures } = telling({ email: mailTo(`smtp://${server.host}`, choices) });
    const hostile = { ...alarm(T, 'feed-down', 'raised'), reason: HOSTILE.slice(-40) };
    log(copyOf('DMO', 'a'), alarm(T, 'silence', 'raised'), copyOf('RMT', 'b'), hostile);
    await until(() => server.mails().length === 2);
    const [rmt, fault] = server.mails();
    expect(rmt.subject).toContain('Monthly');
    expect(fault).toMatchObject({ to: ['gray@example.org'], headers: rmt.headers });
    expect(fault.subject).toContain('é Bcc: spy@example.org');
    expect(equipment.wantsReports).toBe(false);
    expect(failures).toEqual([expect.stringMatching(/will be tried again.*451/)]);
  });

  test.for([
    ['plain', 'smtp', 'offers no TLS, so the password was not sent'],
    ['plain', 'smtps', 'does not begin with TLS on this port'],
    ['starttls', 'smtp', 'self-signed certificate'],
  ])('sends no password to a %s server that it cannot trust, by %s', async ([mode, scheme, cause], context) => {
    const folder = scratch();
    selfSign(folder);
    const server = await mailServer(context, mode, folder);
    const { log, failures } = telling({ email: mailTo(`${scheme}://box:s3cret@${server.host}`) });
    log(copyOf('RMT', 'a'));
    await until(() => failures.length > 0);
    expect(failures[0]).toContain(cause);
    expect([server.passwords(), server.mails()]).toEqual([[], []]);
  });

  test('reports a recipient who is refused, and does not send twice to the rest', async (context) => {
    const server = await mailServer(context);
    const to = ['nobody@example.org', 'engineer@example.org'];
    const { log, failures } = telling({ email: mailTo(`smtp://${server.host}`, { to }) });
    log(copyOf('RMT', 'a'), copyOf('DMO', 'b'));
    await until(() => failures.length === 2 && server.mails().length >= 2);
    expect(failures[0]).toContain('failed: the server refused nobody@example.org');
    expect(new Set(server.subjects()).size).toBe(server.mails().length);
  });

  test.for([
    [
      ['gray@example.org', 'engineer@example.org'],
      ['engineer@example.org', 'gray@example.org'],
    ],
    [['nobody@example.org', 'gray@Example.ORG'], ['gray@example.org']],
    [
      ['engineer@example.org', 'gray@bücher.example'],
      ['engineer@example.org', 'gray@xn--bcher-kva.example'],
    ],
  ])('tries a graylisted recipient again, and nobody else: %j', async ([to, reached], context) => {
    const server = await mailServer(context);
    const { log, stop } = telling({ email: mailTo(`smtp://${server.host}`, { to }) });
    log(copyOf('RMT', 'a'));
    await until(() => server.mails().length >= reached.length);
    await stop();
    expect(server.mails().map(({ to }) => to)).toEqual(reached.map((address) => [address]));
  });

  test("comes from a running box: last week's report at the start, then an alert", async (context) => {
    const [server, folder] = [await mailServer(context), scratch()];
    const journal = Journal.open(join(folder, 'data'));
    journal.append([system(Date.now() - 20 * DAY, 'stop')]);
    journal.close();
    const audio = studio().join(alert(header('DMO', { issued: Date.now() })), studio().pause(60));
    writeFileSync(join(folder, 'lp1.raw'), wavBytes(audio, RATE).subarray(44));
    const inputs = [{ name: 'lp1', command: ['cat', join(folder, 'lp1.raw')], rate: RATE }];
    const equipment = { email: mailTo(`smtp://${server.host}`, { alarms: false }) };
    writeFileSync(join(folder, 'station.yaml'), stationYaml({ inputs, output: undefined, equipment }));
    await startMonitor(join(folder, 'station.yaml'));
    await until(() => server.mails().length === 2);
    expect(server.subjects().toSorted()).toEqual([
      expect.stringMatching(/^KXXX\/FM: EAS report for the week of [\d-]+: 2 MISSED$/),
      'KXXX/FM: Practice/Demo Warning for Ada County, ID',
    ]);
  });
});

test('the report goes out once, as the week ends in the station', async () => {
  const scene = await stage({ start: Date.parse('2026-03-01T06:50Z'), record: false });
  const sent = [];
  scene.box.panel.onEntry((entry) => entry.report && sent.push(entry.report.title));
  const report = new WeeklyReport(scene.box.dispatcher, scene.box.records, () => scene.config, undefined);
  for (const [seconds, count] of [
    [599, 0],
    [600, 1],
    [700, 1],
  ]) {
    await scene.until(seconds);
    report.tick();
    scene.box.dispatcher.settle();
    expect(sent).toHaveLength(count);
  }
  expect(sent).toEqual(['EAS report for the week of 2026-02-22']);
});

describe('a chat webhook', () => {
  async function received(format, text) {
    const { requests, host } = await webServer();
    const { log } = telling({ webhooks: { url: `http://${host}/hook`, format } });
    const [{ header, ...arrival }, decision] = copyOf('RMT', 'a');
    const cap = { ...arrival, type: 'cap', result: 'accepted', header, text };
    log(cap, decision, { ...alarm(T, 'feed-down', 'raised'), reason: HOSTILE });
    await until(() => requests.length === 2);
    return requests;
  }
  const LONG = `${HOSTILE} 🌪️`.repeat(200);

  test('slack gets text within its limit, with nothing that mentions or links', async () => {
    const [{ body }] = await received('slack', LONG);
    expect(body.text).toMatch(/^KXXX\/FM: Required Monthly Test[^]*ZCZC-EAS-RMT[^]*&lt;!channel&gt;[^]*in the log/);
    expect(body.text).not.toMatch(/[<>]|@\w|&(?!amp;|lt;|gt;)|\p{Cs}/u);
    expect(body.text.length).toBeLessThanOrEqual(4000);
    expect(body.mrkdwn).toBe(false);
  });

  test('discord gets escaped text within its limit, and no leave to mention', async () => {
    const [{ body }] = await received('discord', LONG);
    expect(body.content).toContain('\\*bold\\*');
    expect(body.content.replace(/\\./g, '')).not.toMatch(/[*`[<#\\]|@\w|\p{Cs}/u);
    expect(body.content.length).toBeLessThanOrEqual(2000);
    expect(body.allowed_mentions).toEqual({ parse: [] });
  });

  test('discord is asked in the version that counts in seconds, to answer once it has the message', async () => {
    const server = await webServer();
    const { log } = telling({
      webhooks: { url: `http://${server.host}/api/webhooks/1/key?thread_id=2`, format: 'discord' },
    });
    log(copyOf('RMT', 'a'));
    expect((await until(() => server.requests[0])).url).toBe('/api/v10/webhooks/1/key?thread_id=2&wait=true');
  });

  test('ntfy gets plain text within its limit, and a title that is one header', async () => {
    const [rmt, fault] = await received('ntfy', LONG);
    expect(rmt.headers).toMatchObject({
      title: 'KXXX/FM: Required Monthly Test for Ada County, ID',
      priority: 'default',
    });
    expect(Buffer.byteLength(rmt.body)).toBeLessThanOrEqual(4096);
    expect(rmt.body).toContain('*bold*');
    const title = Buffer.from(/^=\?UTF-8\?B\?(.*)\?=$/.exec(fault.headers.title)[1], 'base64').toString();
    expect(title).toMatch(/^KXXX\/FM: ALARM feed-down: @everyone.*$/);
    expect(fault.headers.priority).toBe('high');
  });

  test('waits as long as Retry-After asks', async () => {
    const times = [];
    const port = await listen(
      createServer((request, response) => {
        times.push(performance.now());
        response.writeHead(times.length === 1 ? 429 : 200, { 'retry-after': '1.2' }).end();
      }),
    );
    const { log } = telling({ webhooks: { url: `http://127.0.0.1:${port}/`, format: 'discord' } });
    log(copyOf('RMT', 'a'));
    await until(() => times.length === 2);
    expect(times[1] - times[0]).toBeGreaterThan(1100);
  });
});

describe('a digest', () => {
  function audience() {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const letters = [];
    const channel = {
      name: 'list',
      spacingMs: 0,
      readers: ['all'],
      send: async (letter) => String(letters.push(letter)),
    };
    const outbox = new Outbox(
      channel,
      CONTEXT,
      () => ({ after: 0, owed: [] }),
      () => {},
    );
    outbox.start();
    const people = new Audience(outbox, { alerts: true, alarms: true, report: true }, CONTEXT);
    const writer = new NotificationWriter(CONTEXT);
    const logged = verdicts();
    async function log(entries, thenMs = 0) {
      for (const { entry, about } of logged(entries)) people.take(entry, writer.write(entry, about));
      await vi.advanceTimersByTimeAsync(thenMs);
    }
    return { letters, channel, people, log };
  }
  const nth = (event, n) => copyOf(event, `${event}-${n}`, { header: headerAt(Date.parse(T) + n * MINUTE, event) });

  test('gathers a storm without losing an alert, lets a national one by, and ends with the storm', async () => {
    const { letters, log } = audience();
    for (let n = 0; n < 100; n++) await log(nth('DMO', n), 6000);
    await log(nth('NPT', 0));
    expect(letters.at(-1).subject).toContain('Nationwide Test');
    await log([], 20 * MINUTE);
    expect(letters.length).toBeLessThan(15);
    const counts = letters.map(({ subject }) => Number(/Digest of (\d+) alerts: Practice/.exec(subject)?.[1] ?? 1));
    expect(counts.reduce((sum, count) => sum + count)).toBe(101);
    await log(nth('RMT', 0));
    expect(letters.at(-1).subject).toContain('Monthly');
  });

  test('is what a destination gets after it has been down for days, with the national test apart', async () => {
    const { letters, channel, log } = audience();
    const { send } = channel;
    channel.send = () => Promise.reject(new Error('it is down'));
    for (let n = 0; n < 3; n++) await log([...nth('DMO', n), alarm(T, 'silence', n % 2 ? 'cleared' : 'raised')], DAY);
    await log(nth('NPT', 0), 10 * MINUTE);
    channel.send = send;
    await log([], MINUTE);
    expect(letters.map(({ subject }) => subject)).toEqual([
      'KXXX/FM: Digest of 3 alerts: Practice/Demo Warning (3); 3 alarm changes: ALARM silence',
      expect.stringContaining('Nationwide Test'),
    ]);
  });

  test('gathers a flapping alarm, holds up nothing else, and at a stop says how it stands', async () => {
    const { letters, people, log } = audience();
    for (let n = 0; n < 301; n++) await log(alarm(T, 'silence', n % 2 ? 'cleared' : 'raised', 'lp1'), MINUTE);
    await log([alarm(T, 'output-down', 'raised'), ...nth('RMT', 0)]);
    expect(letters.slice(-2)).toMatchObject([{ subject: expect.stringContaining('ALARM output-down') }, {}]);
    await people.close();
    expect(letters.length).toBeLessThan(20);
    expect(letters.at(-1).subject).toMatch(/alarm changes: ALARM silence \(lp1\)$/);
    expect(letters.at(-1).body).toMatch(/^silence \(lp1\) changed \d+ times.*\n.*was raised at/);
  });
});

test("a start's clearing of a fault is told only if the fault stays away", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const told = [];
  const [clears, writer] = [
    new RestartClears(
      ({ title }) => told.push(title),
      () => {},
    ),
    new NotificationWriter(CONTEXT),
  ];
  const entries = [
    system(T, 'start'),
    alarm(T, 'silence', 'cleared', 'remains'),
    { ...alarm(T, 'equipment', 'cleared', 'mended'), reason: 'mended: it works' },
    alarm(T, 'input-down', 'raised', 'new'),
    alarm(T, 'input-down', 'cleared', 'new'),
    alarm(Date.parse(T) + 2 * MINUTE, 'silence', 'raised', 'remains'),
  ];
  for (const entry of entries) clears.pass(entry, writer.write(entry));
  expect(told.splice(0)).toEqual([
    'ALARM input-down (new): it was raised',
    'Cleared input-down (new): it was cleared',
    'ALARM silence (remains): it was raised',
  ]);
  await vi.advanceTimersByTimeAsync(5 * MINUTE);
  expect(told).toEqual(['Cleared equipment (mended): it works']);
});

describe('endec trial', () => {
  function trial(equipment, cwd = scratch(), options = {}) {
    writeFileSync(join(cwd, 'station.yaml'), stationYaml({ equipment }));
    return new Promise((resolve) =>
      execFile(process.execPath, [MAIN, 'trial', '--json'], { cwd, ...options }, (error, stdout, stderr) =>
        resolve({ status: error?.code ?? 0, results: jsonLines(stdout), printed: stdout + stderr }),
      ),
    );
  }

  test('says what each target answered, and keeps their secrets', async (context) => {
    const folder = scratch();
    const trusting = selfSign(folder);
    const [mail, good, gone] = [
      await mailServer(context, 'smtps', folder),
      await webServer(),
      await webServer(() => 404),
    ];
    const webhooks = [
      { url: `http://${good.host}/s3cret`, format: 'slack' },
      { url: `http://${gone.host}/s3cret`, format: 'ntfy' },
      `http://${good.host}/s3cret`,
      `http://127.0.0.1:${await closedPort()}/s3cret`,
    ];
    const { status, results, printed } = await trial(
      { email: mailTo(`smtps://box:s3cret%2F@${mail.host}`), webhooks },
      folder,
      trusting,
    );
    expect(results.map(({ ok, answer }) => [ok, answer])).toEqual([
      [true, '250 queued'],
      [true, '204 No Content'],
      [false, 'the server answered 404'],
      [true, '204 No Content'],
      [false, expect.stringMatching(/nothing is listening at that address and port .*ECONNREFUSED/)],
    ]);
    await until(() => mail.mails().length > 0);
    expect([status, mail.passwords(), mail.subjects()]).toEqual([1, ['s3cret/'], ['KXXX/FM: Trial notification']]);
    expect(printed).not.toContain('s3cret');
  });

  test('does not repeat a password that the server quotes', async (context) => {
    const folder = scratch();
    const trusting = selfSign(folder);
    const mail = await mailServer(context, 'starttls', folder);
    const { results } = await trial({ email: mailTo(`smtp://box:wrong-s3cret@${mail.host}`) }, folder, trusting);
    expect(results).toMatchObject([{ ok: false, answer: expect.stringContaining('535 *** is not the password') }]);
  });
});
