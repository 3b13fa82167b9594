// Hours of broken equipment, on a simulated clock.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FailureReporter } from '../../src/outputs/failure-reporter.js';
import { DeliveryQueue } from '../../src/outputs/delivery-queue.js';

const HOUR = 3_600_000;
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function broken(limits) {
  const state = { up: false, tries: 0, done: [], said: [], alarms: [] };
  const context = { failed: (reason) => state.said.push(reason), alarm: (...alarm) => state.alarms.push(alarm) };
  const queue = new DeliveryQueue(new FailureReporter('thing', context), {
    timeoutMs: 10_000,
    ...limits,
  });
  const add = (what) =>
    queue.add({
      what,
      run: (signal) =>
        new Promise((resolve, reject) => {
          state.tries++;
          if (state.up) resolve(state.done.push(what));
          signal.addEventListener('abort', reject);
        }),
    });
  return { state, queue, add };
}

test('a day of failures, one a minute, makes at most six entries an hour and counts the rest', async () => {
  const { state, queue, add } = broken({ capacity: 10 });
  for (let minute = 0; minute < 24 * 60; minute++) {
    add('job');
    await vi.advanceTimersByTimeAsync(60_000);
  }
  await queue.close();
  expect(state.said.length).toBeLessThanOrEqual(6 * 24);
  expect(state.said.reduce((sum, line) => sum + Number(/(\d+) more failed/.exec(line)?.[1] ?? 1), 0)).toBe(24 * 60);
});

test('after an outage the job in hand and the newest that fit the queue arrive, in order', async () => {
  const { state, add } = broken({ capacity: 3, retryForMs: HOUR });
  for (const what of 'abcdef') {
    add(what);
    await vi.advanceTimersByTimeAsync(5 * 60_000);
  }
  expect(state.tries).toBeLessThan(60);
  state.up = true;
  await vi.advanceTimersByTimeAsync(41_000);
  expect(state.done.join('')).toBe('adef');
  expect(state.said).toEqual([
    'thing: a failed, and will be tried again: it took longer than 10s',
    ...['b', 'c'].map((what) => `thing: ${what} was dropped: 3 newer ones are waiting`),
  ]);
});

test('a job that has grown too old is dropped, not sent late', async () => {
  const { state, add } = broken({ capacity: 3, retryForMs: 30_000 });
  add('a');
  add('b');
  await vi.advanceTimersByTimeAsync(31_000);
  state.up = true;
  await vi.advanceTimersByTimeAsync(HOUR);
  expect([state.done, state.said.filter((line) => line.includes('dropped after 30s')).length]).toEqual([[], 2]);
});

test('equipment that stays down is an alarm until it works, and a hiccup is none', async () => {
  const { state, add } = broken({ capacity: 10, retryForMs: HOUR });
  const after = async (ms, up) => {
    await vi.advanceTimersByTimeAsync(ms);
    state.up = up;
    return state.alarms.filter(([, fault]) => fault).length;
  };
  add('first');
  expect([await after(15_000, true), await after(HOUR, false)]).toEqual([0, 0]);
  add('second');
  expect([await after(45_000, true), await after(HOUR, true), state.alarms.at(-1)]).toEqual([1, 1, ['thing']]);
});
