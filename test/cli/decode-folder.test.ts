// "What aired last month?": folders, times of day, years and spreadsheets.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeAudio } from '../../src/analysis/decode-pass.js';
import { concat } from '../../src/audio/pcm.js';
import { wavBytes } from '../../src/audio/write.js';
import { ffmpeg } from '../support/audio.js';
import { endec, MAIN } from '../support/cli.js';
import { broadcastWav, folderOf } from '../support/logger.js';
import { kept } from '../support/formats.js';
import { needs, ROOT } from '../support/needs.js';
import { Dice } from '../support/simulator/dice.js';
import { alert, RATE, silence } from '../support/simulator/sender.js';

const [RWT, RMT] = ['rwt.wav', 'rmt.mp3'].map((name) => readFileSync(join(ROOT, 'fixtures', name)));
const late = (seconds, header = 'ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -') =>
  wavBytes(concat([silence(seconds), alert(header, new Dice(1))]), RATE);
const headers = ({ events }) => events.filter(({ type }) => type === 'header');

test('a folder gives the audio under it in order, passes over the rest, and ends with a count', () => {
  const cwd = folderOf({
    'a/10.mp3': RMT,
    'a/9.WAV': RWT,
    'a/._9.WAV': 'attributes',
    'a/broken.wav': RWT.subarray(0, 30),
    'b/no-extension': RWT,
    'notes.txt': 'March',
  });
  symlinkSync(cwd, join(cwd, 'b/circle'));
  execFileSync('mkfifo', [join(cwd, 'pipe.wav')]);
  const { status, stdout, stderr } = endec(['decode', '.'], { cwd });
  expect(stdout.split('\n').filter((line) => /^\w/.test(line))).toEqual([
    'a/9.WAV',
    'a/10.mp3',
    'b/no-extension',
    '4 files, 0.01 hours, 3 alerts, 1 failure; skipped 3 that are not audio.',
  ]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^endec: a\/broken.wav: .*cut short.*\n$/)]);
});

test('alerts that were extracted into the folder are not counted again', () => {
  const cwd = folderOf({ 'log.wav': RWT });
  endec(['decode', '.', '--extract', 'alerts'], { cwd });
  expect(endec(['decode', '.', '--extract', 'alerts'], { cwd }).stdout).toContain('1 file, 0.00 hours, 1 alert,');
});

test('one core and all of them print and save the same, though a later file is done first', (context) => {
  needs(context, 'taskset');
  const files = {
    '0/log.wav': late(900),
    '1/short.wav': RWT,
    '2/log.wav': late(900.5),
    '3/bad.wav': '',
    '4/log.mp3': RMT,
  };
  const [one, all] = [['taskset', '-c', '0'], []].map((prefix) => {
    const cwd = folderOf(files);
    const command = [...prefix, process.execPath, MAIN, 'decode', '--json', '--bursts', '--extract', 'out', '.'];
    const output = execFileSync('sh', ['-c', '"$@" 2>&1; true', 'sh', ...command], { cwd, encoding: 'utf8' });
    const saved = readdirSync(join(cwd, 'out')).filter((name) => name.endsWith('.json'));
    return { output, saved: saved.map((name) => [name, readFileSync(join(cwd, 'out', name), 'utf8')]) };
  });
  expect(one.saved).toHaveLength(4);
  expect(all).toEqual(one);
});

test('an alert has its time of day where the start is known, and says how', () => {
  const cwd = folderOf({
    'a 2020-01-01 0000.wav': broadcastWav(RWT, '2025:03:0410-30-00'),
    'b_20250309_015950.wav': late(20),
    'c 2025-03-04 1730Z.wav': broadcastWav(RWT, '0000-00-0000:00:00'),
    'd.wav': RWT,
  });
  const decode = (...flags) => endec(['decode', '.', '--timezone', 'America/Boise', ...flags], { cwd });
  expect(headers(decode('--json')).map(({ time, timeSource }) => [time?.slice(0, 18), timeSource])).toEqual([
    ['2025-03-04T17:30:0', 'broadcast-wav'],
    ['2025-03-09T09:00:1', 'file-name'],
    ['2025-03-04T17:30:0', 'file-name'],
    [undefined, undefined],
  ]);
  // The clocks went forward during the second recording.
  expect(decode().stdout).toMatch(/Heard 2025-03-09 03:00:1\d MDT, by the time in the file's name/);
});

test("a header is from the file's date or before it, unless --now says otherwise", () => {
  const cwd = folderOf({ '2023-12-20/a.wav': RWT, 'b.wav': RWT, 'c.wav': RWT });
  utimesSync(join(cwd, 'b.wav'), 0, new Date('2021-12-01'));
  utimesSync(join(cwd, 'c.wav'), 0, 0);
  const years = (...flags) =>
    headers(endec(['decode', '.', '--json', ...flags], { cwd })).map(({ text }) => Number(/, (\d{4}) /.exec(text)[1]));
  const [named, changed, undated] = years();
  expect([named, changed]).toEqual([2023, 2021]);
  const daysAgo = (Date.now() - Date.UTC(undated, 0, 63, 17, 30)) / 86_400_000;
  expect(daysAgo).toBeGreaterThan(-2.1);
  expect(daysAgo).toBeLessThan(366);
  expect(years('--now', '2030-12-01')).toEqual([2031, 2031, 2031]);
});

test('--csv gives one row an alert, and nothing in it that a spreadsheet would run', () => {
  const cwd = folderOf({
    '=cmd,"x" 2025-03-04 10.30.00.wav': late(2, 'ZCZC-EAS-DMO-016001-016027+0015-0631730-@SUM(A1)-'),
    'quiet.wav': wavBytes(silence(1), RATE),
  });
  const { stdout, stderr } = endec(['decode', '.', '--csv', '--timezone', 'America/Boise'], { cwd });
  const [heading, row, end] = stdout.split('\r\n');
  const cells = [...`${row},`.matchAll(/("(?:[^"]|"")*"|[^,"]*),/g)].map(([, cell]) => cell);
  expect(Object.fromEntries(heading.split(',').map((name, column) => [name, cells[column]]))).toMatchObject({
    file: `"'=cmd,""x"" 2025-03-04 10.30.00.wav"`,
    time: expect.stringMatching(/^2025-03-04T10:30:0\d-07:00$/),
    time_source: 'file-name',
    event: 'DMO',
    places: '"Ada County, ID; Canyon County, ID"',
    issued: '2025-03-04T17:30:00Z',
    sender: "'@SUM(A1)",
    validation: 'valid',
    eom: 'yes',
  });
  expect([cells.length, end]).toEqual([heading.split(',').length, '']);
  expect(stderr).toContain('2 files');
});

test('a recording that links lead to is read once, under its own name', () => {
  const cwd = folderOf({ 'march/a.wav': RWT, '-': RWT });
  symlinkSync('march', join(cwd, 'latest'));
  symlinkSync('march/a.wav', join(cwd, 'latest.wav'));
  expect(headers(endec(['decode', '--json', '.'], { cwd })).map(({ file }) => file)).toEqual(['./-', 'march/a.wav']);
});

test('what cannot be read in a folder says why', (context) => {
  needs(context, 'ffmpeg');
  const cwd = folderOf({});
  writeFileSync(Buffer.from(join(cwd, 'caf\xe9.wav'), 'latin1'), RWT);
  symlinkSync('self.wav', join(cwd, 'self.wav'));
  ffmpeg(['-f', 'lavfi', '-i', 'color=s=16x16:d=0.1', join(cwd, 'mute.mp4')]);
  const { stderr } = endec(['decode', '.'], { cwd });
  expect(stderr).toMatch(/not in UTF-8.*mute.mp4: it has no sound track.*self.wav: it is a link that leads back/s);
});

test('an MP3 with a damaged part says that later times are early, and one that is only joined does not', () => {
  const cwd = folderOf({
    'damaged.mp3': Buffer.concat([RMT, Buffer.alloc(20_000), RMT]),
    'joined.mp3': Buffer.concat([RMT, RMT]),
  });
  expect(endec(['decode', '.'], { cwd }).stderr).toMatch(/^damaged.mp3: A damaged part[^\n]*\n$/);
});

test('stereo that is joined on to a mono MP3 keeps the alerts of its right leg', () => {
  const cwd = folderOf({ 'joined.mp3': Buffer.concat([RMT, kept('rwt-right-leg.mp3')]) });
  expect(endec(['decode', '--plain', 'joined.mp3'], { cwd }).stdout).toMatch(/RMT.*RWT/s);
});

test('an extracted alert has the same length however the audio arrives', async () => {
  const wav = wavBytes(concat([alert('ZCZC-EAS-DMO-016001+0015-0631730-KXXX/FM -', new Dice(1)), silence(2)]), RATE);
  async function extracted(chunkBytes) {
    async function* chunks() {
      for (let at = 0; at < wav.length; at += chunkBytes) yield wav.subarray(at, at + chunkBytes);
    }
    const lengths = [];
    await decodeAudio(chunks(), {
      keepAudio: true,
      onTransmission: ({ audio }) => void lengths.push(audio().samples.length),
    });
    return lengths;
  }
  expect(await extracted(1000)).toEqual([(await extracted(wav.length))[0]]);
});
