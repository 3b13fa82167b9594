import { describe, expect, it } from 'vitest';
import { AirQueue } from '../../src/devices/air-queue.js';
import { Mixer } from '../../src/devices/child/mixer.js';

const RATE = 1000;
const FADE_FRAMES = 50;
const play = (frames, value = -7) => ({ type: 'play', pcm: new Int16Array(frames).fill(value) });

const newMixer = (channels) => new Mixer(new AirQueue(RATE), RATE, channels);

/** Each channel's next `frames`, over a program of 1000 on the left and 3000 on the right. */
function mixed(mixer, frames, channels = 2) {
  const block = new Int16Array(frames * channels);
  mixer.mix(
    block,
    Int16Array.from({ length: 2 * frames }, (_, i) => (i & 1 ? 3000 : 1000)),
  );
  return Array.from({ length: channels }, (_, channel) => [...block.filter((_, i) => i % channels === channel)]);
}

function onProgram(channels = 2) {
  const mixer = newMixer(channels);
  mixed(mixer, FADE_FRAMES, channels);
  return mixer;
}

describe('the mixer', () => {
  it('fades the program out before the first sample of an alert, and holds silence after it', () => {
    const mixer = onProgram();
    mixer.queue.obey(play(10));
    const fade = Array.from({ length: FADE_FRAMES }, (_, i) => 980 - 20 * i);
    expect(mixed(mixer, 100)[0]).toEqual([...fade, ...Array(10).fill(-7), ...Array(40).fill(0)]);
  });

  it('brings the program back only when the queue has been played', () => {
    const mixer = onProgram();
    mixer.queue.obey(play(100));
    mixer.queue.obey({ type: 'release' });
    const [left, right] = mixed(mixer, 250);
    expect([left[149], right[149], left[150], left[249], right[249]]).toEqual([-7, -7, 20, 1000, 3000]);
  });

  it('plays what follows a discard, and counts what was dropped', () => {
    const mixer = newMixer(2);
    [play(500), { type: 'discard' }, play(2, 9)].forEach((order) => mixer.queue.obey(order));
    expect(mixed(mixer, 3)[1]).toEqual([9, 9, 0]);
    expect(mixer.queue.takenFrames).toBe(502);
  });

  it('closes an alert by itself when the box falls silent, and not while the box still holds the air', () => {
    const mixer = onProgram();
    mixer.queue.obey({ ...play(10), type: 'open', eom: play(20, 9).pcm });
    const seconds = (count, each = () => {}) =>
      Array.from({ length: 10 * count }, () => (each(), mixed(mixer, 100)[0])).flat();
    expect(seconds(20, () => mixer.queue.obey({ type: 'hold' })).slice(100)).toEqual(Array(19_900).fill(0));
    const abandoned = seconds(6);
    expect([abandoned.filter((sample) => sample === 9).length, abandoned.at(-1), mixer.queue.takenFrames]).toEqual([
      20, 1000, 10,
    ]);
  });

  it('plays nothing of an alert after its own EOM, and says so only once that has been played', () => {
    const mixer = onProgram();
    const { queue } = mixer;
    queue.obey({ ...play(10), type: 'open', eom: play(1000, 9).pcm });
    const before = Array.from({ length: 55 }, () => mixed(mixer, 100)[0]).flat();
    [play(300), { type: 'discard' }, { ...play(50), type: 'close' }].forEach((order) => queue.obey(order));
    expect([before.at(-1), queue.abandonment, queue.takenFrames]).toEqual([9, undefined, 10]);
    expect(mixed(mixer, 2000)[0]).not.toContain(-7);
    expect([queue.abandonment, queue.takenFrames]).toEqual([{ turn: 1, atFrames: 10 }, 360]);
    [{ type: 'release' }, play(5)].forEach((order) => queue.obey(order));
    expect([queue.abandonment, mixed(mixer, 100)[0].includes(-7)]).toEqual([undefined, true]);
  });

  it('gives a mono card both legs of the program, and a larger card the alert on every channel', () => {
    expect(mixed(onProgram(1), 1, 1)).toEqual([[2000]]);
    const mixer = newMixer(6);
    mixer.queue.obey(play(1));
    expect(mixed(mixer, 1, 6).flat()).toEqual(Array(6).fill(-7));
  });
});
