import { describe, expect, it } from 'vitest';
import { watchShortfall } from '../../src/devices/shortfall.js';

/** A minute of blocks of 100 ms. `arrival` gives the time of each from when it was due, or nothing if it is lost. */
function losses(arrival, reopenAtMs?) {
  const found = [];
  let time = 0;
  const listener = watchShortfall({ up() {}, samples() {}, lostSamples: () => found.push(time) }, () => time);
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
