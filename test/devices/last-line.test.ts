import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { lastLineOf } from '../../src/devices/last-line.js';

it('finds the last line that has words, among colors', () => {
  const stderr = new Readable({ read() {} });
  stderr.push('\x1b[31mError opening device\x1b[0m\n\x1b[0m');
  expect(lastLineOf(stderr)()).toBe('Error opening device');
});
