// What people are still owed when the box stops, and what they are told of a crash.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { backUp } from '../../src/box/backup/backup.js';
import { restore } from '../../src/box/backup/restore.js';
import { lastAlive, markAlive } from '../../src/journal/alive-mark.js';
import { Journal } from '../../src/journal/journal.js';
import { NotificationWriter } from '../../src/outputs/people/notification-writer.js';
import { decide } from '../../src/station/decide.js';
import { Station } from '../../src/station/station.js';
import { MAIN, scratch } from '../support/cli.js';
import { alarm, note, system } from '../support/entries.js';
import { until, webServer } from '../support/equipment.js';
import { mailServer } from '../support/mail.js';
import { startMonitor } from '../support/monitor.js';
import { copyOf, mailTo, T, telling } from '../support/people.js';
import { RATE, stationYaml } from '../support/rehearsal.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const later = (ms) => Date.parse(T) + ms;
const LAST = alarm(T, 'feed-down', 'raised');

async function chatServer() {
  const chat = { isUp: true, titles: [] };
  const { requests, host } = await webServer((count) => {
    if (chat.isUp) chat.titles.push(requests[count - 1].headers.title.replace('KXXX/FM: ', ''));
    return chat.isUp ? 200 : 503;
  });
  const hook = (path = 's3cret', user = '') => ({ url: `http://${user}${host}/${path}`, format: 'ntfy' });
  return Object.assign(chat, { requests, hook });
}

async function run(section, folder, ...entries) {
  const box = telling(section, folder);
  box.log(...entries);
  await box.stop();
  return box;
}

/** A start, which is given time to send all that it owes. */
async function toldAtStart(chat, webhooks, folder) {
  Object.assign(chat, { isUp: true, titles: [] });
  const box = telling({ webhooks }, folder);
  box.log(LAST);
  await until(() => chat.titles.some((title) => title.includes('feed-down')));
  await box.stop();
  return chat.titles.filter((title) => !title.startsWith('ALARM feed-down'));
}

async function withUnsent(...entries) {
  const [chat, folder] = [await chatServer(), scratch()];
  chat.isUp = false;
  await run({ webhooks: chat.hook() }, folder, ...entries);
  return { chat, folder };
}

describe('what was not sent', () => {
  test('goes at the next start as one digest, with the report apart, and never again', async () => {
    const report = { ...system(T, 'report'), report: { title: 'EAS report', body: 'All is well.' } };
    const { chat, folder } = await withUnsent(report, copyOf('RMT', 'a'), alarm(T, 'silence', 'raised', 'lp1'));
    expect(await toldAtStart(chat, chat.hook(), folder)).toEqual([
      'Digest of 1 alert: Required Monthly Test; 1 alarm change: ALARM silence (lp1)',
      'EAS report',
    ]);
    expect(await toldAtStart(chat, chat.hook(), folder)).toEqual([]);
  });

  test('is found however many restarts and weeks ago it was', async () => {
    const { chat, folder } = await withUnsent(copyOf('RMT', 'a'), alarm(T, 'silence', 'raised', 'lp1'));
    const days = Array.from({ length: 60 }, (_, day) => copyOf('RWT', `day-${day}`, {}, later((day + 1) * DAY)));
    await run({ webhooks: chat.hook() }, folder, ...days);
    expect(await toldAtStart(chat, chat.hook(), folder)).toEqual([
      'Digest of 61 alerts: Required Monthly Test, Required Weekly Test (60); 1 alarm change: ALARM silence (lp1)',
    ]);
  });

  test('follows an address to a new password and a new place in the list, and is not for a new address', async () => {
    const { chat, folder } = await withUnsent(copyOf('RMT', 'a'));
    chat.requests.length = 0;
    await run({ webhooks: [chat.hook('new'), chat.hook('s3cret', 'box:s3cret@')] }, folder);
    expect(new Set(chat.requests.map(({ url }) => url))).toEqual(new Set(['/s3cret']));
    expect(readFileSync(join(folder, 'journal.told'), 'utf8')).not.toMatch(/s3cret|127\.0/);
  });

  test.for([
    ['was taken out for a time', (folder) => run({}, folder)],
    ['has a garbled place', (folder) => writeFileSync(join(folder, 'journal.told'), '{"a')],
  ])('is not sent to a destination that %s', async ([, meanwhile]) => {
    const { chat, folder } = await withUnsent(copyOf('RMT', 'a'));
    await meanwhile(folder);
    expect(await toldAtStart(chat, chat.hook(), folder)).toEqual([]);
  });

  test('outlasts a mail server that refuses the sign-in', async (context) => {
    const [server, folder] = [await mailServer(context), scratch()];
    const refused = telling({ email: mailTo(`smtp://box:s3cret@${server.host}`) }, folder);
    refused.log(copyOf('RMT', 'a'));
    await until(() => refused.failures.length > 0);
    await refused.stop();
    telling({ email: mailTo(`smtp://${server.host}`) }, folder);
    expect((await until(() => server.mails()[0])).subject).toContain('Required Monthly Test');
  });

  test.for([401, 403])('outlasts a webhook that answers %i', async (status) => {
    const { requests, host } = await webServer((count) => (requests[count - 1].headers.authorization ? 200 : status));
    const [hook, folder] = [
      (user) => ({ webhooks: { url: `http://${user}${host}/topic`, format: 'ntfy' } }),
      scratch(),
    ];
    await run(hook(''), folder, copyOf('RMT', 'a'));
    await run(hook('box:s3cret@'), folder);
    expect(requests.at(-1).headers).toMatchObject({ authorization: expect.any(String) });
  });

  test('is owed to each recipient apart, even by way of another mail server', async (context) => {
    const [server, other, folder] = [await mailServer(context), await mailServer(context), scratch()];
    const to = ['full@example.org', 'engineer@example.org'];
    const first = telling({ email: mailTo(`smtp://${server.host}`, { to }) }, folder);
    first.log(copyOf('RMT', 'a'), LAST);
    await until(() => server.mails().length === 2);
    await first.stop();
    expect(first.failures).toEqual([expect.stringContaining('tried again: the server refused full@example.org: 452')]);
    const second = telling({ email: mailTo(`smtp://${other.host}`, { to }) }, folder);
    second.log(copyOf('DMO', 'b'));
    await until(() => other.mails().length > 0 && second.failures.length > 0);
    expect(second.failures).toEqual([
      expect.stringMatching(/a digest of delayed notifications failed.*full@example.org/),
    ]);
    expect(other.mails()).toMatchObject([{ to: [to[1]], subject: expect.stringContaining('Demo Warning for') }]);
  });

  test('includes what a crash caught being gathered, but not what overtook it', async () => {
    const [chat, folder] = [await chatServer(), scratch()];
    const flaps = Array.from({ length: 6 }, (_, n) => alarm(T, 'silence', n % 2 ? 'cleared' : 'raised'));
    const box = telling({ webhooks: chat.hook() }, folder);
    box.log(flaps, copyOf('RMT', 'a'));
    const told = join(folder, 'journal.told');
    const read = () => (existsSync(told) ? readFileSync(told, 'utf8') : '');
    const atCrash = await until(() => read().includes('"after":8,"owed":[5,6]') && read());
    await box.stop();
    writeFileSync(told, atCrash);
    expect(await toldAtStart(chat, chat.hook(), folder)).toEqual(['Digest of 2 alarm changes: cleared silence']);
  });
});

test('messages go while their places cannot be written, which is logged, and go again after a restart', async () => {
  const [chat, folder] = [await chatServer(), scratch()];
  await run({ webhooks: chat.hook() }, folder);
  mkdirSync(join(folder, 'journal.told.new'));
  const { failures } = await run({ webhooks: chat.hook() }, folder, copyOf('RMT', 'a'));
  expect(failures[0]).toContain('cannot record which were sent');
  expect(chat.titles).toEqual(['Required Monthly Test for Ada County, ID']);
  expect(await toldAtStart(chat, chat.hook(), folder)).toEqual(['Required Monthly Test for Ada County, ID']);
  expect(chat.requests[1].headers['idempotency-key']).toBe(chat.requests[0].headers['idempotency-key']);
});

test('a restored journal is not sent again', async () => {
  const { chat, folder } = await withUnsent(copyOf('RMT', 'a'));
  const [configFile, backup] = [join(scratch(), 'station.yaml'), join(scratch(), 'backup.tgz')];
  writeFileSync(configFile, stationYaml({ data: folder }));
  await backUp(configFile, backup, false);
  await restore(backup, { configFile, overwrite: true, who: 'engineer' });
  expect(await toldAtStart(chat, chat.hook(), folder)).toEqual([]);
});

describe('a crash', () => {
  const start = system(T, 'start');
  test.for([
    ['a start', [start], undefined, 'The box was down for 2h'],
    ['a quiet hour', [start], later(HOUR), 'The box was down for 1h'],
    ['a note made while it was down', [start, note(later(HOUR), 'no power')], later(-DAY), 'The box was down for 2h'],
    ['a clock that is behind', [system(later(DAY), 'start')], undefined, expect.stringContaining('an unknown time')],
    ['a stop', [start, system(T, 'stop'), system(T, 'equipment-failure')], later(HOUR), undefined],
    ['only a note', [note(T, 'installed')], undefined, undefined],
    ['a restored backup of a running box', [start, system(later(HOUR), 'restore')], later(HOUR), undefined],
  ])('is told rightly, or not at all, after %s', ([, entries, lastAlive, title]) => {
    const station = new Station({ settings: { id: 'KXXX/FM' } });
    station.replay(entries);
    const [entry] = decide(station.at(later(2 * HOUR)), { type: 'start', lastAlive });
    const time = new Date(later(2 * HOUR)).toISOString();
    expect(new NotificationWriter({ timezone: 'UTC' }).write({ ...entry, time })?.title).toEqual(title);
    expect(entry.reason.includes('without warning')).toBe(title !== undefined);
  });

  test('is marked as one of a loop only if the start before it followed one too', () => {
    const crashed = { ...start, downSince: T };
    const again = ([last, afterMs]) => {
      const station = new Station({ settings: { id: 'KXXX/FM' } });
      station.replay([last]);
      return decide(station.at(later(afterMs)), { type: 'start' })[0].crashedAgain;
    };
    expect(
      [
        [crashed, MINUTE],
        [crashed, HOUR],
        [start, MINUTE],
      ].map(again),
    ).toEqual([true, undefined, undefined]);
  });

  test('in a loop is gathered with its alarms for five minutes, and holds up no alert', async () => {
    const [chat, folder] = [await chatServer(), scratch()];
    const began = Date.now();
    const crashAt = (ms) => ({ ...system(new Date(ms).toISOString(), 'start'), downSince: T, crashedAgain: true });
    for (let count = 0; count < 3; count++) await run({ webhooks: chat.hook() }, folder, crashAt(began), LAST);
    expect(chat.titles).toEqual([]);
    const clock = vi.spyOn(Date, 'now').mockReturnValue(began + 5 * MINUTE);
    await run({ webhooks: chat.hook() }, folder).finally(() => clock.mockRestore());
    expect(chat.titles).toEqual([expect.stringMatching(/^Digest/)]);
    await run({ webhooks: chat.hook() }, folder, crashAt(began), copyOf('RMT', 'a'));
    expect(chat.titles.at(-1)).toContain('Required Monthly Test');
  });

  test('is timed by a mark that the running box keeps fresh', async () => {
    const folder = scratch();
    writeFileSync(join(folder, 'journal.alive'), '');
    utimesSync(join(folder, 'journal.alive'), 1, 1);
    vi.useFakeTimers({ toFake: ['setInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    markAlive(folder);
    vi.advanceTimersByTime(MINUTE / 2);
    vi.useRealTimers();
    await expect.poll(() => lastAlive(folder)).toBeGreaterThan(Date.now() - MINUTE);
  });

  test('of a real box is told after the alarm that it left unsent', async () => {
    const [chat, folder] = [await chatServer(), scratch()];
    const [config, data] = [join(folder, 'station.yaml'), join(folder, 'data')];
    const inputs = [{ name: 'lp1', command: ['false'], rate: RATE }];
    const equipment = { webhooks: { ...chat.hook(), alarms: ['input-down'], report: false } };
    writeFileSync(config, stationYaml({ inputs, output: undefined, equipment }));
    await promisify(execFile)(process.execPath, [MAIN, 'note', '-c', config, 'installed']);
    chat.isUp = false;
    const box = await startMonitor(config);
    await until(() => chat.requests.length > 0 && existsSync(join(data, 'journal.told')));
    await box.stop('SIGKILL');
    chat.isUp = true;
    await startMonitor(config);
    await until(() => chat.titles.length >= 2);
    expect(chat.titles.slice(0, 2)).toEqual([
      expect.stringMatching(/^ALARM input-down \(lp1\)/),
      expect.stringMatching(/^The box was down for \d+m?s$/),
    ]);
    const journal = Journal.read(data);
    const starts = journal.query({ types: ['system'] }).filter(({ what }) => what === 'start');
    journal.close();
    expect(starts.map(({ downSince }) => downSince)).toEqual([undefined, expect.any(String)]);
  });
});
