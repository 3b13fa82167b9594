// A logger cuts its files by the clock, wherever an alert may be.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { endec, MAIN } from '../support/cli.js';
import { broadcastWav, folderOf, loggerFiles } from '../support/logger.js';
import { needs } from '../support/needs.js';
import { header, RATE, START, studio } from '../support/rehearsal.js';

const { alert, pause, join: joined } = studio();
const RMT = alert(header('RMT'), { seconds: 50 });
const RMT_SECONDS = RMT.length / RATE;
const FLAGS = ['--timezone', 'America/Boise'];

/** Whole minutes, with an alert that begins so many seconds in. */
const minutesWith = (at, minutes) => joined(pause(at), RMT, pause(60 * minutes - at - RMT_SECONDS));
const decode = (files, ...flags) => endec(['decode', '.', ...FLAGS, ...flags], { cwd: folderOf(files) });

test('an alert is one alert wherever the join falls in it', () => {
  // In the preamble, the first burst, the second, the tone, the voice and the first EOM.
  const cuts = [0.1, 0.6, 2.4, 9, 30, RMT_SECONDS - 3.8];
  const logs = cuts.map((cut, logger) => loggerFiles(`lp${logger}`, minutesWith(120 - cut, 4)));
  const { events, stderr } = decode(Object.assign({}, ...logs), '--json', '--bursts');
  for (const [logger, cut] of cuts.entries()) {
    const own = events.filter(({ file }) => file.startsWith(`lp${logger}/`));
    expect(own.map(({ type }) => type)).toEqual(['header', 'attention', 'eom', ...Array(6).fill('burst')]);
    expect((Date.parse(own[0].time) - START) / 1000).toBeCloseTo(120 - cut, 1);
  }
  expect(stderr).toContain('24 files, 0.40 hours, 6 alerts, 0 failures.');
});

test('each event has the name and the times of the file that it is in', () => {
  const audio = joined(minutesWith(55, 3), alert(header('RWT')), pause(5));
  const { events } = decode(loggerFiles('lp1', audio), '--json');
  expect(events.map(({ type, file, at, time }) => [type, file.slice(-8), Math.floor(at), time.slice(11, 19)])).toEqual([
    ['header', '1000.wav', 55, '17:00:55'],
    ['attention', '1001.wav', 0, '17:01:00'],
    ['eom', '1002.wav', 0, '17:02:00'],
    ['header', '1003.wav', 0, '17:03:00'],
    ['eom', '1003.wav', 5, '17:03:05'],
  ]);
});

test('a missing file, or another logger, does not supply the EOM', () => {
  const [first, second] = Object.values(loggerFiles('', minutesWith(30, 2)));
  const { stdout } = decode(
    {
      'gap/LOG_20260304_1000.wav': first,
      'gap/LOG_20260304_1002.wav': second,
      'mixed/20260304_1000_lp1.wav': first,
      'mixed/20260304_1001_lp2.wav': second,
      'two/20260304_1000_lp1.wav': first,
      'two/20260304_1000_lp2.wav': first,
      'two/20260304_1001_lp1.wav': second,
      'wave/a.wav': broadcastWav(first, '2026-03-0410:00:00'),
      'wave/b.wav': broadcastWav(second, '2026-03-0410:01:02'),
      'year/2025-12-31/LOG_20251231_2359.wav': first,
      'year/2026-01-01/LOG_20260101_0000.wav': second,
    },
    '--csv',
  );
  const rows = stdout.trim().split('\r\n').slice(1);
  expect(rows.map((row) => `${row.split(',')[0]} ${/,(yes|no),ZCZC/.exec(row)[1]}`)).toEqual([
    'gap/LOG_20260304_1000.wav no',
    'mixed/20260304_1000_lp1.wav no',
    'two/20260304_1000_lp1.wav yes',
    'two/20260304_1000_lp2.wav no',
    'wave/a.wav yes',
    'year/2025-12-31/LOG_20251231_2359.wav yes',
  ]);
});

test('a damaged file after an alert fails under its own name', () => {
  const files = { ...loggerFiles('lp1', minutesWith(30, 2)), 'lp1/LOG_20260304_1001.wav': 'RIFF1234WAVE' };
  const { status, stdout, stderr } = decode(files);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^endec: lp1\/LOG_20260304_1001.wav: [^\n]*\n$/)]);
  expect(stdout).toContain('2 files, 0.02 hours, 1 alert, 1 failure.');
});

test('an alert that crosses a join is saved once and whole, on one core or all', (context) => {
  needs(context, 'taskset');
  const files = loggerFiles('lp1', joined(minutesWith(119, 5), minutesWith(10, 3)));
  const [one, all] = [['taskset', '-c', '0'], []].map((prefix) => {
    const cwd = folderOf(files);
    const command = [...prefix, process.execPath, MAIN, 'decode', '--extract', 'out', 'lp1', ...FLAGS];
    const output = execFileSync('sh', ['-c', '"$@" 2>&1', 'sh', ...command], { cwd, encoding: 'utf8' });
    const saved = readdirSync(join(cwd, 'out')).filter((name) => name.endsWith('.wav'));
    return { output, saved: saved.map((name) => [name, statSync(join(cwd, 'out', name)).size / 2 / RATE]) };
  });
  expect(one.saved).toEqual([
    ['LOG_20260304_1001_0-59_RMT.wav', expect.closeTo(RMT_SECONDS, 0)],
    ['LOG_20260304_1005_0-10_RMT.wav', expect.closeTo(RMT_SECONDS, 0)],
  ]);
  expect(one.output.match(/^lp1.*wav$/gm)).toEqual(Object.keys(files));
  expect(all).toEqual(one);
});
