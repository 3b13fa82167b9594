// Reads a device, sending the monitored channels to the box and the programme to the output.
import { sendProgramme } from '../programme-link.js';
import type { CaptureJob } from '../protocol.js';
import { tell } from './tell-box.js';
import { realTimeCheck } from './real-time-check.js';
import type { Driver } from './driver.js';

/** Waking a process costs more than the samples do, and the decoder is in no such hurry as the programme. */
const BATCH_SECONDS = 0.08;
/** Kept for a box that has stalled. */
const BACKLOG_SECONDS = 30;

function pick(blocks: Int16Array[], frames: number, channels: number, wanted: number[]): Int16Array {
  const picked = new Int16Array(frames * wanted.length);
  let at = 0;
  for (const block of blocks) {
    for (let start = 0; start < block.length; start += channels) {
      for (let index = 0; index < wanted.length; index++) picked[at++] = block[start + wanted[index]];
    }
  }
  return picked;
}

export async function record(
  driver: Driver,
  { settings: { rate, bufferFrames }, device, channels: wanted, link }: CaptureJob,
): Promise<never> {
  const batchFrames = Math.max(bufferFrames, Math.round(BATCH_SECONDS * rate));
  // Always whole pairs: asked for one channel, a driver mixes both into it.
  const pairs = Math.ceil(Math.max(2, ...wanted) / 2);
  const format = { device, rate, blockFrames: link ? bufferFrames : batchFrames };
  const { channels, blocks } = driver.record(format, 2 * pairs);
  const toOutput = link === undefined ? undefined : sendProgramme(link);
  const keepsTime = realTimeCheck(rate);
  let batch: Int16Array[] = [];
  let frames = 0;
  let lostBefore = false;

  for await (const block of blocks) {
    if (block === 'lost') {
      lostBefore = true;
      continue;
    }
    const blockFrames = block.length / channels;
    const isCard = keepsTime(blockFrames, batchFrames);
    toOutput?.(channels === 2 ? block : pick([block], blockFrames, channels, [0, Math.min(1, channels - 1)]));
    batch.push(block);
    frames += blockFrames;
    if (!isCard || frames < batchFrames) continue;
    const picked = wanted.map((channel) =>
      channel <= channels ? pick(batch, frames, channels, [channel - 1]) : undefined,
    );
    const sent = tell({ type: 'samples', channels: picked, lostBefore }, (BACKLOG_SECONDS * rate) / batchFrames);
    lostBefore = !sent;
    batch = [];
    frames = 0;
  }
  throw new Error('its stream ended');
}
