// The box's end of the output. The queue itself is in the device's process; this keeps count of it.
import { toInt16 } from '../audio/pcm.js';
import { type Closable, superviseDevice } from './device.js';
import type { Abandonment } from './air-queue.js';
import type { PlaybackJob, PlaybackOrder } from './protocol.js';
import type { Air, DeviceStateListener, OutputReading } from './ports.js';

/** Any order shows the process that the box is alive. */
const HOLD_EVERY_MS = 250;

type PlaybackListener = DeviceStateListener & { reading(reading: OutputReading, linkFault?: string): void };

/** Frames since the device last came up. Until its process confirms a discard, what it may have handed on counts. */
interface QueueCount {
  sent: number;
  done: number;
  latency: number;
  discardedTo: number;
  keptAtDiscard: number;
  isHeld: boolean;
  turn: number;
  abandonment?: Abandonment;
}

export function openOutput(job: PlaybackJob, listener: PlaybackListener): Closable & { air: Air } {
  let count: QueueCount | undefined;
  let lastOrderMs = 0;

  function order(what: PlaybackOrder): void {
    if (!count) return;
    if ('pcm' in what) count.sent += what.pcm.length;
    if (what.type === 'open' || what.type === 'release') count.turn++;
    count.isHeld = what.type !== 'release' && (count.isHeld || 'pcm' in what);
    lastOrderMs = performance.now();
    device.send(what);
  }

  function queuedFrames(): number {
    if (!count) return 0;
    const { sent, done, discardedTo, keptAtDiscard } = count;
    return done < discardedTo ? sent - discardedTo + keptAtDiscard : sent - done;
  }

  const device = superviseDevice(job, {
    up() {
      count = { sent: 0, done: 0, latency: 0, discardedTo: 0, keptAtDiscard: 0, isHeld: false, turn: 0 };
      listener.up();
    },
    down(reason) {
      count = undefined;
      listener.down(reason);
    },
    report(report) {
      if (report.type !== 'progress' || !count) return;
      count.done = report.doneFrames;
      count.abandonment = report.abandonment;
      count.latency = report.latencyFrames;
      listener.reading(report.reading, report.linkFault);
      if (count?.isHeld && performance.now() >= lastOrderMs + HOLD_EVERY_MS) order({ type: 'hold' });
    },
  });

  const air: Air = {
    play: (samples) => order({ type: 'play', pcm: toInt16(samples) }),
    open: (samples, eom) => order({ type: 'open', pcm: toInt16(samples), eom: toInt16(eom) }),
    close: (samples) => order({ type: 'close', pcm: toInt16(samples) }),
    discard() {
      if (!count) return;
      count.keptAtDiscard = Math.min(queuedFrames(), count.latency || Infinity);
      count.discardedTo = count.sent;
      order({ type: 'discard' });
    },
    release: () => order({ type: 'release' }),
    get droppedSeconds() {
      const isOfThisTurn = count?.abandonment?.turn === count?.turn;
      return count?.abandonment && isOfThisTurn
        ? (count.sent - count.abandonment.atFrames) / job.settings.rate
        : undefined;
    },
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
