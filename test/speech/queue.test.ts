import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inSpeechQueue } from '../../src/speech/queue.js';

function jobs() {
  const log = [];
  const ask = (name, rank, { signal, fails = false } = {}) =>
    inSpeechQueue(
      async (own) => {
        log.push(`${name} begins`);
        await sleep(1, undefined, { signal: own }).finally(() => log.push(`${name} ${own.aborted ? 'stops' : 'ends'}`));
        if (fails) throw new Error('no voice');
        return name;
      },
      () => rank,
      signal,
    );
  return { log, ask, ended: () => log.filter((line) => line.endsWith('ends')).map((line) => line[0]) };
}

test('makes one at a time, by rank and then by arrival', async () => {
  const { log, ask } = jobs();
  await Promise.all([ask('a', [1, 5]), ask('b', [0, 9]), ask('c', [1, 5]), ask('d', [1]), ask('e', [1, -2])]);
  expect(log).toEqual([...'acedb'].flatMap((name) => [`${name} begins`, `${name} ends`]));
});

test('what is being made gives way to a higher rank, and begins again', async () => {
  const { log, ask } = jobs();
  expect(await Promise.all([ask('a', [1]), ask('b', [1]), ask('c', [2])])).toEqual(['a', 'b', 'c']);
  expect(log).toEqual(['a begins', 'a stops', 'c begins', 'c ends', 'a begins', 'a ends', 'b begins', 'b ends']);
});

test('a rank may rise while it waits', async () => {
  const { ask, ended } = jobs();
  const rank = [0];
  const all = Promise.all([ask('a', [1]), ask('b', [1]), ask('c', rank)]);
  rank[0] = 2;
  await all;
  expect(ended()).toEqual(['a', 'c', 'b']);
});

test('one that fails, or is no longer wanted, holds up no other', async () => {
  const { ask, ended } = jobs();
  const stop = new AbortController();
  const { signal } = stop;
  const asked = [ask('a', [1], { signal }), ask('b', [1], { signal }), ask('c', [1], { fails: true }), ask('d', [1])];
  stop.abort(new Error('canceled'));
  const outcomes = await Promise.allSettled([...asked, ask('e', [1], { signal })]);
  expect(outcomes.map(({ value, reason }) => value ?? reason.message)).toEqual([
    'canceled',
    'canceled',
    'no voice',
    'd',
    'canceled',
  ]);
  expect(ended()).toEqual(['c', 'd']);
});

test('one whose rank rises does not wait for one that hangs', async () => {
  const stop = new AbortController();
  const hung = inSpeechQueue(
    (signal) => sleep(600_000, undefined, { signal }),
    () => [1],
    stop.signal,
  );
  const rank = [0];
  const risen = jobs().ask('a', rank);
  rank[0] = 2;
  expect(await risen).toBe('a');
  stop.abort(new Error('canceled'));
  await expect(hung).rejects.toThrow('canceled');
});
