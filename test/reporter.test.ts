import { expect, test } from 'vitest';
import { whatWasLeftOut } from './support/reporter.js';

const ended = (state: string, ...lacks: string[]) => ({ result: () => ({ state }), meta: () => ({ lacks }) });

test('a run that lacked nothing adds nothing to its totals', () => {
  expect(whatWasLeftOut([ended('passed'), ended('failed'), ended('skipped')])).toEqual([]);
});

test('a run says what it left out, and the one command that installs it', () => {
  const tests = [
    ended('skipped', 'sox', 'ffmpeg'),
    ended('skipped', 'ffmpeg'),
    ended('passed', 'direwolf'),
    ended('skipped', '../shared', 'ffmpeg'),
  ];
  expect(whatWasLeftOut(tests)).toEqual([
    'Skipped 2 tests for want of: ffmpeg (2), sox (1).',
    'Ran 1 test in a weaker form for want of: direwolf (1).',
    'To install all of these on Debian or Ubuntu, run: .ci/install',
    "Skipped 1 test of other people's samples, which may not be copied into this repository.",
  ]);
});
