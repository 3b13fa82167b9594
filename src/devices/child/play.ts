// Feeds a device without pause, at the device's own pace, and tells the box how much of its audio has left.
import { type Abandonment, AirQueue } from '../air-queue.js';
import { receiveProgram } from '../program-link.js';
import { HEARTBEAT_SECONDS, type DeviceOrder, type PlaybackJob } from '../protocol.js';
import { tell } from './tell-box.js';
import { realTimeCheck, stallCheck } from './clock-checks.js';
import type { Driver } from './driver.js';
import { ElasticBuffer } from './elastic.js';
import { openPlayer } from './open.js';
import { Mixer } from './mixer.js';
import { OutputMeter } from './output-meter.js';

/** Between reports while an alert plays. Its end is reported at once. */
const PROGRESS_SECONDS = 0.1;

export async function play(driver: Driver, job: PlaybackJob): Promise<never> {
  const { program } = job;
  const { rate, bufferFrames } = job.settings;
  const delayFrames = Math.round(((program?.delayMs ?? 0) * rate) / 1000);
  const elastic = program && new ElasticBuffer(rate, bufferFrames, delayFrames, program.blockFrames);
  let linkFault: string | undefined;
  if (program && elastic) {
    receiveProgram(
      program.link,
      (stereo) => elastic.push(stereo),
      (fault) => (linkFault = fault),
    );
  }

  const player = await openPlayer(driver, job, { rate, blockFrames: bufferFrames });
  const queue = new AirQueue<Int16Array>(rate);
  const mixer = new Mixer(queue, rate, player.channels);
  process.on('message', (order: DeviceOrder) => {
    if (order.type !== 'begin') queue.obey(order);
  });
  const block = new Int16Array(bufferFrames * player.channels);
  const stereo = elastic && new Int16Array(2 * bufferFrames);
  const keepsTime = realTimeCheck(rate);
  const hasStalled = stallCheck(rate);
  // For each block that may still be in the device, how the queue stood at its end.
  const inDevice: { doneFrames: number; abandonment?: Abandonment }[] = [];
  let meter = new OutputMeter();
  let toldFrames = 0;
  let sinceToldFrames = Infinity;

  for (;;) {
    // A captured frame waits half a block on average before we have it.
    if (program) elastic?.allowFor(player.usualLatencyFrames + program.blockFrames / 2);
    if (stereo) elastic?.pull(stereo);
    mixer.mix(block, stereo);
    meter.push(bufferFrames / rate, block, elastic?.isPlaying ? stereo : undefined);
    inDevice.push({ doneFrames: queue.takenFrames, abandonment: queue.abandonment });
    const written = await player.write(block);
    const wasLate = !player.waitsForUs && hasStalled(player.latencyFrames, performance.now());
    const hadRunDry = wasLate || written.hadRunDry;
    // A device may stumble as it starts, before anything has been played.
    if (hadRunDry && sinceToldFrames < Infinity) meter.hasRunDry = true;
    const isCard = keepsTime(bufferFrames, player.latencyFrames);

    // Buffers fill even in a dead device, so the box hears nothing from us until a first block has come out of them.
    if ((inDevice.length - 1) * bufferFrames < player.latencyFrames) continue;
    const [{ doneFrames, abandonment }] = inDevice.splice(0, 1);
    sinceToldFrames += bufferFrames;
    const hasMoved = doneFrames !== toldFrames;
    const hasEnded = hasMoved && doneFrames === queue.takenFrames;
    const isDue =
      hasEnded || meter.hasRunDry || sinceToldFrames >= (hasMoved ? PROGRESS_SECONDS : HEARTBEAT_SECONDS) * rate;
    if (!isCard || !isDue) continue;
    const latencyFrames = player.latencyFrames + bufferFrames;
    if (tell({ type: 'progress', doneFrames, abandonment, latencyFrames, reading: meter.reading, linkFault }, 1)) {
      meter = new OutputMeter();
      toldFrames = doneFrames;
      sinceToldFrames = 0;
    }
  }
}
