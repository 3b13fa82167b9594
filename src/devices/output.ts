// The box's end of the output. The queue itself is in the device's process; this keeps count of it.
import { toInt16 } from '../audio/pcm.js';
import { type Closable, superviseDevice } from './device.js';
import type { PlaybackJob } from './protocol.js';
import type { Air, OutputListener } from './ports.js';

type PlaybackListener = Pick<OutputListener, 'up' | 'down'> & { link(fault?: string): void };

export function openOutput(job: PlaybackJob, listener: PlaybackListener): Closable & { air: Air } {
  // Frames since the device last came up. Until the process confirms a discard, what it may have handed on still counts.
  let count: { sent: number; done: number; latency: number; discardedTo: number; keptAtDiscard: number } | undefined;

  function queuedFrames(): number {
    if (!count) return 0;
    const { sent, done, discardedTo, keptAtDiscard } = count;
    return done < discardedTo ? sent - discardedTo + keptAtDiscard : sent - done;
  }

  const device = superviseDevice(job, {
    up() {
      count = { sent: 0, done: 0, latency: 0, discardedTo: 0, keptAtDiscard: 0 };
      listener.up();
    },
    down(reason) {
      count = undefined;
      listener.down(reason);
    },
    report(report) {
      if (report.type !== 'progress' || !count) return;
      count.done = report.doneFrames;
      count.latency = report.latencyFrames;
      listener.link(report.linkFault);
    },
  });

  const air: Air = {
    play(samples) {
      if (!count) return;
      count.sent += samples.length;
      device.send({ type: 'play', pcm: toInt16(samples) });
    },
    discard() {
      if (!count) return;
      count.keptAtDiscard = Math.min(queuedFrames(), count.latency || Infinity);
      count.discardedTo = count.sent;
      device.send({ type: 'discard' });
    },
    release: () => count && device.send({ type: 'release' }),
    get queuedSeconds() {
      return queuedFrames() / job.settings.rate;
    },
  };
  return {
    air,
    close() {
      count = undefined;
      return device.close();
    },
  };
}
