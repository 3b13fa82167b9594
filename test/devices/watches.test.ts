import { afterEach, describe, expect, it, vi } from 'vitest';
import { watchRate } from '../../src/devices/rate-watch.js';
import { RelapseWatch } from '../../src/devices/relapse-watch.js';

/**
 * Three minutes of blocks of 100 ms. `arrival` gives the time of each from when it was due, or nothing if it is lost.
 */
function rateAlarms(arrival) {
  const changes = [];
  let time = 0;
  function wrongRate(reason) {
    if (Boolean(reason) !== Boolean(changes.at(-1))) changes.push(reason);
  }
  const listener = watchRate({ samples() {} }, wrongRate, { now: () => time });
  for (let due = 0; due < 180_000; due += 100) {
    time = arrival(due);
    if (time !== undefined) listener.samples(new Float32Array(800), 8000);
  }
  return changes;
}

describe('a source', () => {
  it.for([
    [2, /16000 samples a second or more, not 8000/],
    [48000 / 44100, /8700 samples a second or more/],
    [44100 / 48000, /about 7[34]00 samples a second/],
    [0.5, /about 4000 samples a second/],
  ])('at %f times its rate raises one alarm', ([speed, reason]) =>
    expect(rateAlarms((due) => due / speed)).toEqual([expect.stringMatching(reason)]),
  );

  it('clears it when it keeps time again', () =>
    expect(rateAlarms((due) => (due < 80_000 ? due / 2 : due - 40_000))).toEqual([expect.any(String), undefined]));

  it.for([
    ['a slow clock', (due) => 1.01 * due],
    ['bursts', (due) => 1200 * Math.ceil(due / 1200)],
    ['a buffer given all at once', (due) => Math.max(0, due - 10_000)],
    ['a stall of the box', (due) => (due > 20_000 && due < 45_000 ? 45_000 : due)],
    ['one gap', (due) => (due > 21_000 && due < 22_200 ? undefined : due)],
  ])('raises none for %s', ([, arrival]) => expect(rateAlarms(arrival)).toEqual([]));
});

describe('an alarm', () => {
  afterEach(() => vi.useRealTimers());

  /** What a person would be sent, for outages that are so many seconds apart. */
  function pages(apartSeconds, outages) {
    vi.useFakeTimers();
    const sent = [];
    const page = (what) => sent.at(-1) !== what && sent.push(what);
    const watch = new RelapseWatch(
      (unsteady) => unsteady || page('cleared'),
      () => page('raised'),
    );
    for (let outage = 0; outage < outages; outage++) {
      watch.down('it stalled');
      watch.up();
      vi.advanceTimersByTime(1000 * apartSeconds);
    }
    return sent;
  }

  it.for([5, 240])('stands for a source that fails every %i s all night, and clears once it is steady', (seconds) => {
    const sent = pages(seconds, 200);
    expect(sent).toEqual(['raised', 'cleared', 'raised', 'cleared', 'raised']);
    vi.advanceTimersByTime(600_000);
    expect(sent.slice(5)).toEqual(['cleared']);
  });

  it('clears at once after each rare outage', () => expect(pages(3600, 5)).toHaveLength(10));
});
