import { expect, test } from 'vitest';
import { pastIssue, writtenStart } from '../../src/analysis/recording-time.js';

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
