import { expect, test } from 'vitest';
import { apart } from '../../src/work/apart.js';

/** Named as a function of the package, to show which of the two was called. */
const printable = (text) => `${text} on the loop`;

test('does the work in a thread, and passes on its failure', async () => {
  expect(await apart('same/text', printable, 'a\nb')).toBe('a b');
  await expect(apart('same/text', printable, undefined)).rejects.toThrow(TypeError);
});

test('does the work on the loop if the thread cannot be started', async () => {
  expect(await apart('same/absent', printable, 'done')).toBe('done on the loop');
});
