// An audit of a logger's folders, as they are.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inTimeOrder } from '../../src/analysis/series.js';
import { wavBytes } from '../../src/audio/write.js';
import { RecordingReader } from '../../src/box/rehearsal/recording-reader.js';
import { rehearse } from '../../src/box/rehearsal/run.js';
import { parseConfig } from '../../src/config/load.js';
import { announce } from '../support/announcer.js';
import { ffmpeg, sine } from '../support/audio.js';
import { endec, scratch } from '../support/cli.js';
import { broadcastWav, folderOf, loggerFiles } from '../support/logger.js';
import { needs } from '../support/needs.js';
import {
  decodeAir,
  header,
  RATE,
  START,
  stationYaml,
  studio,
  rehearse as rehearseInFull,
} from '../support/rehearsal.js';

const { alert, bursts, tone, pause, join: joined } = studio();
const STATION = {
  inputs: [
    { name: 'lp1', device: 'lp1', silence: '1m' },
    { name: 'air', device: 'air', air_monitor: true, silence: '1m' },
  ],
  output: undefined,
};
const MINUTE = sine(300, 60, RATE, 0.1);
const program = (seconds) => joined(...Array(Math.ceil(seconds / 60)).fill(MINUTE)).subarray(0, seconds * RATE);
const wav = (seconds) => wavBytes(program(seconds), RATE);
const secondOf = (time) => time && Math.round((Date.parse(time) - START) / 1000);
const ofType = (events, type) => events.filter((entry) => entry.type === type);
const gapsOf = (events) =>
  events
    .filter(({ what }) => what === 'unrecorded')
    .map(({ input, time, until }) => [input, secondOf(time), secondOf(until)]);
const alarmsOf = (events) => ofType(events, 'alarm').map(({ kind, state, time }) => [kind, state, secondOf(time)]);

function programWith(samples, at, seconds) {
  const all = program(seconds);
  all.set(samples, Math.round(at * RATE));
  return all;
}

function audit(files, ...flags) {
  const cwd = folderOf({ ...files, 'station.yaml': stationYaml(STATION) });
  const folders = ['lp1', 'air'].filter((input) => Object.keys(files).some((file) => file.startsWith(input)));
  const plays = folders.map((input) => `${input}=${input}`);
  return endec(['rehearse', '--json', ...flags, '--play', ...plays], {
    cwd,
    env: { ...process.env, TZ: 'Asia/Tokyo' },
  });
}

test('an alert that crosses files is proved, at the times that their names or headers give', () => {
  const message = [tone(), pause(), announce(1, 22), pause(), bursts('NNNN')];
  const spoken = (sender) => joined(bursts(header('DMO', { sender })), ...message);
  const source = programWith(spoken('KYYY/AM'), 119.4, 240);
  const relay = programWith(spoken('KXXX/FM'), 160, 240);
  // This logger stamps its last file two seconds late, in the middle of the message.
  const starts = ['10:00:00', '10:01:00', '10:02:00', '10:03:02'];
  const air = Object.values(loggerFiles('', relay)).map((bytes, index) => [
    `air/take${9 - index}.wav`,
    broadcastWav(bytes, `2026-03-04${starts[index]}`),
  ]);
  const { status, stderr, events } = audit({ ...loggerFiles('lp1', source), ...Object.fromEntries(air) });
  expect([status, stderr, gapsOf(events), alarmsOf(events)]).toEqual([0, '', [], []]);
  const signals = events.filter(({ type }) => type === 'header' || type === 'eom');
  expect(signals.map(({ type, input, at }) => `${input} ${type} ${at.toFixed(1)}`)).toEqual([
    ...decodeAir(source, RATE).map(({ type, at }) => `lp1 ${type} ${at.toFixed(1)}`),
    ...decodeAir(relay, RATE).map(({ type, at }) => `air ${type} ${at.toFixed(1)}`),
  ]);
  expect(ofType(events, 'confirmation')).toMatchObject([{ input: 'air', voiceShare: 1 }]);
});

test('a missing file is named as missing, and is no silence', () => {
  const { events } = audit(
    {
      'lp1/LOG_20260304_1000.wav': wavBytes(programWith(alert(header('DMO')), 30, 1200), RATE),
      'air/LOG_20260304_1001.wav': wav(60),
      'air/LOG_20260304_1010.wav': wav(420),
    },
    '--report',
  );
  expect(gapsOf(events)).toEqual([
    ['air', 0, 60],
    ['air', 120, 600],
    ['air', 1020, undefined],
  ]);
  expect(ofType(events, 'alarm')).toMatchObject([
    { kind: 'not-heard', reason: expect.stringContaining('not recorded') },
  ]);
  expect(ofType(events, 'report')[0].missingRecordings).toHaveLength(3);
});

test('level alarms come and go when they would if the box heard every sample', async () => {
  const audio = joined(program(75), pause(100), program(70), sine(300, 5, RATE, 1), program(110));
  const { entries } = await rehearseInFull(360, { config: STATION, plays: [['lp1', audio]], record: false });
  expect(alarmsOf(entries).map(([kind]) => kind)).toEqual(['silence', 'silence', 'clipping', 'clipping']);
  expect(alarmsOf(audit(loggerFiles('lp1', audio)).events)).toEqual(alarmsOf(entries));
});

test('strays, overlaps and damage are named, and the rest is audited', () => {
  const first = wavBytes(programWith(alert(header('RWT')), 50, 90), RATE);
  const { status, stderr, events } = audit({
    'lp1/LOG_20260304_1000.wav': first,
    'lp1/LOG_20260304_100010.wav': wav(5),
    // Its first 45 seconds repeat the end of the first, with the test.
    'lp1/LOG_20260304_100045.wav': wavBytes(programWith(alert(header('RWT')), 5, 73), RATE),
    'lp1/LOG_20260304_1002.wav': 'RIFF1234WAVE',
    'lp1/LOG_20260304_1003.wav': wav(60),
    'lp1/promo.wav': wav(1),
    'lp1/Thumbs.db': 'pictures',
  });
  expect(status).toBe(0);
  expect(stderr).toMatch(/promo.wav is left out: it does not say when it begins/);
  expect(stderr).toMatch(/1002.wav cannot be read: the WAV file ends before/);
  expect(stderr).toMatch(/100010.wav is left out: lp1\/LOG_20260304_1000.wav covers/);
  expect(stderr).not.toContain('Thumbs');
  expect(ofType(events, 'header').map(({ at }) => Math.round(at))).toEqual([50]);
  expect(gapsOf(events)).toEqual([['lp1', 118, 180]]);
  expect(events.at(-1).reason).toContain('LOG_20260304_1002.wav cannot be read');
});

/** In this process, where only one file can be surveyed at a time. */
async function auditHere(files, request = {}) {
  const cwd = folderOf(files);
  const config = parseConfig(stationYaml(STATION), join(cwd, 'station.yaml'));
  const entries = [];
  const progress = [];
  const listener = {
    onEntry: (entry) => entries.push(entry),
    onProgress: (name, _, fraction) => progress.push([name.replace(cwd, ''), fraction]),
    onWarning() {},
  };
  await rehearse(config, { plays: [`lp1=${cwd}`], ...request }, listener);
  return { entries, progress };
}

test('--start and --for choose a part, and only its files are read', async () => {
  const files = {
    'LOG_20260304_0900.wav': 'damaged',
    'LOG_20260304_1000.wav': wavBytes(programWith(alert(header('RWT')), 40, 60), RATE),
    'LOG_20260304_1100.wav': 'damaged',
  };
  const { entries, progress } = await auditHere(files, { start: START + 30_000, lengthMs: 120_000 });
  expect(ofType(entries, 'header').map(({ at }) => Math.round(at))).toEqual([10]);
  expect(gapsOf(entries)).toEqual([['lp1', 60, 3600]]);
  expect([...new Map(progress)]).toEqual([
    ['/LOG_20260304_1000.wav', 1],
    ['rehearsing', 1],
  ]);
});

test.for([
  [{ 'notes.txt': 'March' }, {}, 'there is no audio in it'],
  [{ 'a.wav': wav(1) }, {}, 'no file says when it begins'],
  [{ 'a/20260304_1000.wav': wav(1), 'b/20260304_1000.wav': wav(1) }, {}, 'Give each input a folder of its own'],
  [{ '20060304_1000.wav': wav(1), '20260304_1000.wav': wav(1) }, {}, 'Choose a part with --start and --for'],
  [{ '20260304_1000.wav': wav(1) }, { start: START + 60_000 }, 'Their files begin at 2026-03-04 10:00:00 MST'],
  [{}, { plays: ['lp1=.@5m'] }, 'Each file in it plays at its own'],
  [{}, { plays: [] }, '--for is needed'],
])('refuses, and says why: %#', async ([files, request, cause]) => {
  await expect(auditHere(files, request)).rejects.toThrow(cause);
});

test.for([
  ['forward', ['20260308_0100', '20260308_0300', '20260308_0400']],
  ['back', ['20261101_0000', '20261101_0100', '20261101_0100 (2)', '20261101_0200']],
])('hourly files stay an hour apart when the clocks go %s', async ([, names]) => {
  const files = names.map((name) => `LOG_${name}.wav`);
  const timed = await inTimeOrder(files.toSorted(), 'America/Boise');
  const hours = timed.map(({ file, startMs }) => [file, (startMs - timed[0].startMs) / 3_600_000]);
  expect(hours).toEqual(files.map((file, hour) => [file, hour]));
});

test.for([
  ['MP3', 'b.mp3', ['-b:a', '32k']],
  ['24-bit stereo WAV', 'b.wav', ['-ac', '2', '-c:a', 'pcm_s24le']],
])('a recording that is opened part way in keeps its times: %s', async ([, name, flags], context) => {
  needs(context, 'ffmpeg');
  const file = join(scratch(), name);
  ffmpeg(['-i', '-', '-ar', '11025', ...flags, file], wavBytes(programWith(alert(header('RWT')), 40, 55), RATE));
  async function headerAt(opensAt) {
    const reader = await RecordingReader.open(file, RATE, opensAt * RATE);
    const [{ at }] = decodeAir(await reader.read(35 * RATE, 15 * RATE), RATE);
    await reader.close();
    return at;
  }
  expect(await headerAt(35)).toBeCloseTo(await headerAt(0), 1);
});
