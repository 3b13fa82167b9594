import { Settings } from 'luxon';
import { expect, onTestFinished, test } from 'vitest';
import { clockOf, latestDate, pastIssue, writtenStart } from '../../src/analysis/recording-time.js';

test.each([
  ['KXXX_2026-03-04_17-30-15.mp3', '2026-03-04T17:30:15'],
  ['20260304-1730.wav', '2026-03-04T17:30:00'],
  ['20260304173015.wav', '2026-03-04T17:30:15'],
  ['20260304_1700-1800.wav', '2026-03-04T17:00:00'],
  ['20260304_090000-1000.wav', '2026-03-04T09:00:00'],
  ['20260304_1700_20260304_1800.wav', '2026-03-04T17:00:00'],
  ['2026-03-04T17:30:15-07:00.wav', '2026-03-04T17:30:15-07:00'],
  ['SDR_20260304_173015Z_162550000Hz.wav', '2026-03-04T17:30:15Z'],
  ['2026-03-04 17h30m15s.wav', '2026-03-04T17:30:15'],
  ['Audio 2026-03-04 at 5.30.15 PM.m4a', '2026-03-04T17:30:15'],
  ['03-04-2026 12.05 am.wav', '2026-03-04T00:05:00'],
  ['2026-03-04 1200 AM 1240.wav', '2026-03-04T12:00:00'],
  ['2026-03-04 1700 AM.wav', '2026-03-04T17:00:00'],
  ['logs/2026/03/04/1700.mp3', '2026-03-04T17:00:00'],
  ['export 2026-05-01 0900/2026-03-04 1700.mp3', '2026-03-04T17:00:00'],
  ['export 2026-05-01 0900/a.mp3', undefined],
  ['2026-03-04 5.30.15 p.m..wav', '2026-03-04T17:30:15'],
  ['3-4-2026 5-30 PM.wav', '2026-03-04T17:30:00'],
  ['2026-03-04_Wed_1730.wav', '2026-03-04T17:30:00'],
  ['20260304_173015123.wav', '2026-03-04T17:30:15'],
  ['2026-03-04_1730_Z100.wav', '2026-03-04T17:30:00'],
  ['2026-03-04_1730_Z-Rock.wav', '2026-03-04T17:30:00'],
  ['2026-03-04_1730_UTC.wav', '2026-03-04T17:30:00Z'],
  ['2026-03-04_1730_GMT-0500.wav', '2026-03-04T17:30:00-05:00'],
  ['2026-03-04_1730_UTC-5.wav', '2026-03-04T17:30:00-05:00'],
  ['2026-03-04T17:30-05:00.wav', '2026-03-04T17:30:00-05:00'],
  ['2026-03-04 17:30:15+00:00.wav', '2026-03-04T17:30:15+00:00'],
  ['2026-03-04 09:00-10:00.wav', '2026-03-04T09:00:00'],
  ['2026-03-04_1230_AM_1240.wav', '2026-03-04T12:30:00'],
  ['2026-03-04/1240AM_1700.wav', undefined],
  ['2026-03-04_1035FM_1700.wav', undefined],
  ['2026-03-04_2026-03-05.wav', undefined],
  ['2026-03-04.wav', undefined],
  ['2026-03-04 take 2.wav', undefined],
  ['2026-03-04 162.550.wav', undefined],
  ['2026-02-30_1700.wav', undefined],
  ['2026-03-04_2561.wav', undefined],
  ['19700101_000012.wav', undefined],
])('%s began at %s', (name, iso) => {
  expect(writtenStart(`/${name}`)?.iso).toBe(iso);
});

test.each([
  ['0631730', '2026-12-24', '2026-03-04'],
  ['3652359', '2027-01-01', '2026-12-31'],
  ['0010001', '2026-12-31', '2027-01-01'],
  ['3661200', '2026-12-31', '2024-12-31'],
])('a header stamped %s, recorded by %s, is from %s', (stamp, recorded, day) => {
  const issued = pastIssue(`ZCZC-EAS-DMO-016001+0015-${stamp}-KXXX/FM -`, Date.parse(recorded));
  expect(new Date(issued).toISOString()).toContain(day);
});

test.each(['2026-07-01', '2026-12-24'])(
  'on %s, a start in the hour that repeats is the first of the two',
  async (day) => {
    const { now } = Settings;
    onTestFinished(() => void (Settings.now = now));
    Settings.now = () => Date.parse(day);
    Settings.resetCaches();
    const clock = await clockOf(writtenStart('/2026-11-01_0130.wav'), 'America/Boise');
    expect(clock(0).local).toBe('2026-11-01T01:30:00-06:00');
  },
);

test.each([
  ['/logs/2024-03/a.wav', '2024-03-31'],
  ['/logs/2024/02/a.wav', '2024-02-29'],
  ['/logs/2024/03/04/a.wav', '2024-03-04'],
  ['/logs/id20400101.wav', '2026-12-24'],
])('%s was recorded by %s', (file, day) => {
  expect(new Date(latestDate(file, Date.parse('2026-12-24'))).toISOString()).toContain(day);
});
