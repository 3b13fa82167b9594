// A stream's delay and its alarms, on a clock of our own.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { openCapture } from '../../src/devices/capture.js';
import { StreamPacer } from '../../src/devices/child/stream-pacer.js';
import { openAudioChain } from '../../src/devices/index.js';

vi.mock('../../src/devices/capture.js');
afterEach(() => vi.restoreAllMocks());

const RATE = 100;

/**
 * `sentBy` gives the seconds of audio that a server has offered by each second. They pass through the pacer to the
 * watches of an input.
 */
function run(seconds, sentBy, mayCatchUp = true) {
  const alarms = new Set();
  const listener = { up() {}, down() {}, samples() {}, lostSamples: () => alarms.add('lost-samples') };
  const wrongRate = (reason) => reason && alarms.add('wrong-rate');
  openAudioChain({ settings: {}, inputs: [{ source: { url: 'http://127.0.0.1/' }, listener, wrongRate }] });
  const [input] = vi.mocked(openCapture).mock.lastCall[2].inputs;
  const pacer = new StreamPacer(RATE, RATE / 10, mayCatchUp);
  let [ms, sent, played, longestGapMs, lastMs, isWhole] = [0, 0, 0, 0, 0, true];
  vi.spyOn(performance, 'now').mockImplementation(() => ms);
  for (; ms < seconds * 1000; ms += 50) {
    while (!pacer.isFull && sent < RATE * sentBy(ms / 1000)) {
      pacer.push(
        Int16Array.from({ length: RATE / 2 }, () => sent++),
        ms,
      );
    }
    for (const block of pacer.pull(ms)) {
      isWhole &&= block.every((sample, index) => (sample & 0xffff) === ((played + index) & 0xffff));
      played += block.length;
      [longestGapMs, lastMs] = [Math.max(longestGapMs, ms - lastMs), ms];
      input.listener.samples(new Float32Array(block.length), RATE);
    }
  }
  const playedSeconds = played / RATE;
  return { isWhole, longestGapMs, playedSeconds, behindSeconds: sentBy(seconds) - playedSeconds, alarms: [...alarms] };
}

describe('an input', () => {
  test.for([
    [16, 6],
    [32, 8],
    [260, 45],
  ])('catches up on a burst of %i s within %i s, with no loss, gap or alarm', ([burst, within]) => {
    expect(run(within, (time) => burst + time).behindSeconds).toBeLessThan(3.5);
    const { longestGapMs, ...rest } = run(300, (time) => burst + time);
    expect(longestGapMs).toBeLessThan(200);
    expect(rest).toMatchObject({ isWhole: true, alarms: [] });
  });

  test.for([2, 6, 10])('keeps its reserve when audio comes %i s at a time', (piece) =>
    expect(run(120, (time) => 2 * piece + piece * Math.floor(time / piece)).longestGapMs).toBeLessThan(200),
  );

  test('takes a file in real time, once it is plainly no burst', () => {
    const playedBy = (seconds) => run(seconds, () => 3600).playedSeconds;
    expect(playedBy(160) - playedBy(60)).toBeCloseTo(100, 0);
  });

  /** Nothing arrives for the last `length` seconds of every `period`. */
  const paused = (time, period, length) => Math.min(time, period * Math.floor(time / period) + period - length);

  test.for([
    ['a pause of the network', (time) => 2 + (time > 20 && time < 23 ? 20 : time)],
    ['a pause of the encoder, which is never made up', (time) => 2 + Math.min(time, Math.max(20, time - 3))],
    ['a pause every 15 s', (time) => 2 + paused(time, 15, 3.5)],
    ['a link that is slow for 40 s', (time) => 2 + (time > 20 && time < 60 ? 20 + 0.7 * (time - 20) : time)],
  ])('raises no alarm for %s', ([, sentBy]) => {
    const { longestGapMs, behindSeconds, ...rest } = run(305, sentBy);
    expect(longestGapMs).toBeGreaterThan(200);
    expect(behindSeconds).toBeLessThan(4.5);
    expect(rest).toMatchObject({ isWhole: true, alarms: [] });
  });

  test.for([44_100 / 48_000, 48_000 / 44_100])('still raises wrong-rate at %f times its rate', (speed) =>
    expect(run(240, (time) => 4 + speed * time).alarms).toEqual(['wrong-rate']),
  );
});

test('the program is never hurried', () =>
  expect(run(60, (time) => 20 + time, false).playedSeconds).toBeCloseTo(60, 0));
