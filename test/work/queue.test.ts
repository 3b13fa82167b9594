import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { inSlices, isFull, ROUTINE } from '../../src/work/queue.js';

let nowMs = 1e9;
let done: string[];

/** Each step takes a whole slice, by a clock that the test moves. */
function* job(name: string, steps: number) {
  for (let step = 0; step < steps; step++) {
    nowMs += 100;
    done.push(name);
    yield;
  }
}

beforeEach(() => {
  done = [];
  nowMs += 100;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
});

test('the loop turns between any two slices, however many jobs there are', async () => {
  const jobs = Promise.all(['a', 'b', 'c'].map((name) => inSlices(job(name, 4))));
  for (let before = 0; done.length < 12; before = done.length) {
    await nextTurn();
    expect(done.length - before).toBeLessThanOrEqual(1);
  }
  await jobs;
});

test('the most urgent alert has three slices in four, and routine work is not starved', async () => {
  await Promise.all([
    inSlices(job('preview', 20), ROUTINE),
    inSlices(job('watch', 20), 1),
    inSlices(job('warning', 20), 2),
  ]);
  const first = done.slice(0, 16);
  expect(first.filter((name) => name === 'warning')).toHaveLength(12);
  expect(first).toContain('preview');
});

test('a job that fails takes no other with it', async () => {
  function* failing() {
    yield* job('failing', 1);
    throw new Error('no good');
  }
  const results = await Promise.allSettled([inSlices(failing()), inSlices(job('other', 5))]);
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
});

test('the queue is full only while many jobs wait', async () => {
  const jobs = Promise.all(Array.from({ length: 32 }, () => inSlices(job('report', 1))));
  expect(isFull()).toBe(true);
  await jobs;
  expect(isFull()).toBe(false);
});
