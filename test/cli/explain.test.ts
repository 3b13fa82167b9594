import { expect, test } from 'vitest';
import { endec } from '../support/cli.js';

const HEADER = 'ZCZC-WXR-RWT-016001+0030-3652350-KXXX    -';
const explain = (...args) =>
  endec(['explain', '--now', '2027-01-01', ...args], { env: { ...process.env, TZ: 'America/Boise' } });

test('gives the sentence in local time, then each field', () => {
  const { stdout } = explain(HEADER);
  expect(stdout).toMatch(
    /^The National Weather Service has issued a Required Weekly Test for Ada County, ID, from 4:50 PM until 5:20 PM MST on December 31, 2026/,
  );
  expect(stdout).toMatch(/^Issued +3652350 +day 365, 23:50 UTC$/m);
});

test('reads a header pasted without quotes after a prefix, in the time zone asked for', () => {
  expect(explain('EAS:', ...HEADER.split(/ +/), '--json', '--timezone', 'utc').events).toMatchObject([
    {
      type: 'explanation',
      header: HEADER,
      problems: [],
      expires: '2027-01-01T00:20:00.000Z',
      text: expect.stringContaining('12:20 AM UTC'),
    },
  ]);
});

test('explains a damaged header as far as it goes, and keeps its control characters from the terminal', () => {
  const { status, stdout } = explain('ZCZC-WXR-RWT-016001+0030-K\x1b[2J-');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Problem +the issue time \(JJJHHMM\) is missing/)]);
  expect(stdout).not.toContain('\x1b');
});

test.each([
  ['is not a header', 'hello'],
  ['end of a message', 'EAS: NNNN'],
  ['the limit is 1000', HEADER.repeat(30)],
])('refuses with status 2: %s', (message, text) => {
  expect(explain(text)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
