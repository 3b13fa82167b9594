// Opens what a job names, and tells the box how that goes. A sound card is found, waits for its turn, is opened and is
// then watched. A stream or a command needs no turn.
import { once } from 'node:events';
import type { CaptureJob, PlaybackJob } from '../protocol.js';
import { type Claim, claimDevice } from './claim.js';
import { playToCommand } from './command-player.js';
import { type Driver, MissingDevice, type Player, type Recorder, type StreamFormat } from './driver.js';
import { tell } from './tell-box.js';

/** Starting Node costs far more than looking. But only a new process reads ALSA's configuration again. */
const LOOKS_A_PROCESS = 15;
/** Soon enough to give the reason before the box takes the silence for a hang. */
const WATCH_MS = 1000;

type Open<Stream> = (claim: Claim) => Promise<Stream>;

let held: Claim | undefined;

/** When a card is unplugged, arecord blames a read and PortAudio says nothing. So the kernel's word goes first. */
export function tellFailure(error: unknown): void {
  const reason = error instanceof Error ? error.message : String(error);
  tell({ type: 'failed', reason: held?.fault() ?? reason });
}

function watchCard(claim: Claim): void {
  held = claim;
  if (!claim.isCard) return;
  setInterval(() => {
    const fault = claim.fault();
    if (fault) tellFailure(fault);
  }, WATCH_MS);
}

async function openOnce<Stream extends { channels: number }>(
  { type, device, known }: CaptureJob | PlaybackJob,
  open: Open<Stream>,
): Promise<Stream> {
  const claim = await claimDevice(device, type === 'capture' ? 'input' : 'output', known).catch((error: Error) => {
    throw new MissingDevice(error.message);
  });
  tell({ type: 'waiting' });
  await once(process, 'message');
  const stream = await open(claim).catch((error: Error) => {
    throw Object.assign(error, { message: claim.explain(error.message) });
  });
  tell({ type: 'opened', channels: Math.min(stream.channels, claim.channels), known: claim.known });
  watchCard(claim);
  return stream;
}

async function openInTurn<Stream extends { channels: number }>(
  job: CaptureJob | PlaybackJob,
  open: Open<Stream>,
): Promise<Stream> {
  for (let looks = 1; ; looks++) {
    try {
      return await openOnce(job, open);
    } catch (error) {
      if (!(error instanceof MissingDevice) || looks === LOOKS_A_PROCESS) throw error;
      tell({ type: 'missing', reason: error.message });
      await once(process, 'message');
    }
  }
}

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
