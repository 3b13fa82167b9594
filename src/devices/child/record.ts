// Reads a device, sending the monitored channels to the box and the program to the output.
import { Socket } from 'node:net';
import { sendProgram } from '../program-link.js';
import { HEARTBEAT_SECONDS, AUDIO_FD, type CaptureJob } from '../protocol.js';
import { tell } from './tell-box.js';
import { realTimeCheck } from './clock-checks.js';
import type { Driver } from './driver.js';
import { openRecorder } from './open.js';

/** A card's buffer holds four periods, and some cards have little memory. */
const PERIODS_A_BATCH = 3;
/** Kept for a box that has stalled. */
const BACKLOG_SECONDS = 120;

/** `wanted` are counted from 1. One that the device lacks is silent. */
function pick(block: Int16Array, channels: number, wanted: number[]): Int16Array {
  const isWhole = wanted.length === channels && wanted.every((channel, index) => channel === index + 1);
  if (isWhole) return block;
  const frames = block.length / channels;
  const picked = new Int16Array(frames * wanted.length);
  for (const [index, channel] of wanted.entries()) {
    if (channel > channels) continue;
    for (let frame = 0; frame < frames; frame++) {
      picked[frame * wanted.length + index] = block[frame * channels + channel - 1];
    }
  }
  return picked;
}

export async function record(driver: Driver, job: CaptureJob): Promise<never> {
  const { channels: wanted, program } = job;
  const { rate, bufferFrames } = job.settings;
  // Waking a process costs more than the samples do, and the decoder is in no such hurry as the program.
  const batchFrames = Math.max(bufferFrames, Math.round(HEARTBEAT_SECONDS * rate));
  const backlogBytes = 2 * wanted.length * BACKLOG_SECONDS * rate;
  // Always whole pairs: asked for one channel, a driver mixes both into it.
  const pairs = Math.ceil(Math.max(2, ...wanted) / 2);
  const periodFrames = Math.max(bufferFrames, Math.ceil(batchFrames / PERIODS_A_BATCH));
  const format = { rate, blockFrames: program?.blockFrames ?? periodFrames };
  const { channels, run } = await openRecorder(driver, job, format, 2 * pairs);
  const stereo = [1, Math.min(2, channels)];
  const toBox = new Socket({ fd: AUDIO_FD, readable: false });
  const toOutput = program && sendProgram(program.link);
  // A stream is paced by us, and may rightly hurry.
  const keepsTime = job.stream ? () => true : realTimeCheck(rate);
  let batch: Uint8Array[] = [];
  let frames = 0;
  let lost: 'overflow' | 'backlog' | undefined;

  function sendBatch(): void {
    // Once some is dropped, all is until the box has caught up, so that it hears of the gap where the gap lies.
    const isBackedUp = toBox.writableLength > (lost === 'backlog' ? 0 : backlogBytes);
    if (wanted.length === 0) {
      tell({ type: 'alive' }, 1);
    } else if (isBackedUp) {
      lost = 'backlog';
    } else {
      // A stream loses whole seconds.
      if (lost) tell({ type: 'lost', isLong: lost === 'backlog' || job.stream !== undefined });
      lost = undefined;
      toBox.write(batch.length === 1 ? batch[0] : Buffer.concat(batch));
    }
    batch = [];
    frames = 0;
  }

  function take(block: Int16Array | 'lost'): void {
    if (block === 'lost') {
      lost ??= 'overflow';
      return;
    }
    const blockFrames = block.length / channels;
    const isCard = keepsTime(blockFrames, batchFrames);
    toOutput?.(pick(block, channels, stereo));
    if (wanted.length > 0) {
      const picked = pick(block, channels, wanted);
      batch.push(new Uint8Array(picked.buffer, picked.byteOffset, picked.byteLength));
    }
    frames += blockFrames;
    if (isCard && frames >= batchFrames) sendBatch();
  }

  return run(take, program?.blockFrames ?? batchFrames);
}
