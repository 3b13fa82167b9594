import { afterEach, describe, expect, it, vi } from 'vitest';
import { FlapWatch } from '../../src/devices/flap-watch.js';
import { watchTiming } from '../../src/devices/timing-watch.js';

afterEach(() => vi.restoreAllMocks());

/**
 * Three minutes of blocks of 100 ms. `arrival` gives the time of each from when it was due, or nothing if it is lost.
 */
function rateAlarms(arrival) {
  const changes = [];
  let time = 0;
  function wrongRate(reason) {
    if (Boolean(reason) !== Boolean(changes.at(-1))) changes.push(reason);
  }
  vi.spyOn(performance, 'now').mockImplementation(() => time);
  const listener = watchTiming({ samples() {}, lostSamples() {} }, wrongRate, false);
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

/** A minute of blocks of 100 ms. `arrival` gives the time of each from when it was due, or nothing if it is lost. */
function losses(arrival, reopenAtMs?) {
  const found = [];
  let time = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => time);
  const listener = watchTiming({ up() {}, samples() {}, lostSamples: () => found.push(time) }, () => {}, false);
  for (let due = 0; due < 60_000; due += 100) {
    if (due === reopenAtMs) listener.up();
    time = arrival(due);
    if (time !== undefined) listener.samples(new Float32Array(800), 8000);
  }
  return found;
}

const between = (ms, from, to) => ms >= from && ms < to;

describe('counting samples against the clock', () => {
  it('reports a gap once', () =>
    expect(losses((due) => (between(due, 21_000, 21_800) ? undefined : due))).toHaveLength(1));
  it('keeps reporting a source at half the rate that it claims', () =>
    expect(losses((due) => 2 * due).length).toBeGreaterThan(20));
  it('allows a slow clock', () => expect(losses((due) => 1.01 * due)).toEqual([]));
  it('allows audio that comes in bursts', () => expect(losses((due) => 1200 * Math.ceil(due / 1200))).toEqual([]));
  it('allows a stall of the box after which all arrives', () =>
    expect(losses((due) => (between(due, 20_000, 40_000) ? 40_000 : due))).toEqual([]));
  it('does not count an outage again', () =>
    expect(losses((due) => (between(due, 20_000, 30_000) ? undefined : due), 30_000)).toEqual([]));
});

describe('an alarm', () => {
  afterEach(() => vi.useRealTimers());

  /** What a person would be sent, for outages that are so many seconds apart. */
  function pages(apartSeconds, outages) {
    vi.useFakeTimers();
    const sent = [];
    const page = (what) => sent.at(-1) !== what && sent.push(what);
    const watch = new FlapWatch({ up: (unsteady) => unsteady || page('cleared'), down: () => page('raised') });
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
