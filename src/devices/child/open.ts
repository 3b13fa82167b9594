// Opens what a job names. A sound card waits for its turn, which a stream or a command does not need.
import type { CaptureJob, PlaybackJob } from '../protocol.js';
import { playToCommand } from './command-player.js';
import type { Driver, Player, Recorder, StreamFormat } from './driver.js';
import { openInTurn } from './open-in-turn.js';
import { tell } from './tell-box.js';

async function openAtOnce<Stream extends { channels: number }>(open: () => Promise<Stream>): Promise<Stream> {
  tell({ type: 'opening' });
  const stream = await open();
  tell({ type: 'opened', channels: stream.channels });
  return stream;
}

export function openRecorder(
  driver: Driver,
  job: CaptureJob,
  format: StreamFormat,
  channels: number,
): Promise<Recorder> {
  const { stream } = job;
  // Loaded on demand, so that a card's process does without HTTP and TLS.
  if (stream) return openAtOnce(async () => (await import('./stream-recorder.js')).recordStream(stream, format));
  return openInTurn(job, (claim) => driver.record(claim, format, channels));
}

export function openPlayer(driver: Driver, job: PlaybackJob, format: StreamFormat): Promise<Player> {
  const { command } = job;
  if (command) return openAtOnce(() => playToCommand(command, format));
  return openInTurn(job, (claim) => driver.play(claim, format));
}
