import { expect, test } from 'vitest';
import { speak } from '../../src/speech/speak.js';
import { needs } from '../support/needs.js';

test('text that looks like an option or a command is only spoken', async (context) => {
  needs(context, 'espeak-ng');
  expect((await speak('--version [[ $(true)', { rate: 8000 })).length).toBeGreaterThan(4000);
});

test('a speech command that is missing or fails is named', async () => {
  await expect(speak('test', { rate: 8000, command: ['no-such-speaker'] })).rejects.toThrow(
    /no-such-speaker was not found/,
  );
  await expect(speak('test', { rate: 8000, command: ['sh', '-c', 'echo no voice >&2; exit 3'] })).rejects.toThrow(
    /no speech from sh: no voice/,
  );
});
