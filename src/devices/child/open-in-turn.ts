// The steps of every opening: find the card, wait for the box to give us the turn, open it, and say so.
import { once } from 'node:events';
import type { CaptureJob, PlaybackJob } from '../protocol.js';
import { type Claim, claimDevice } from './claim.js';
import { MissingDevice } from './driver.js';
import { watchCard } from './failure.js';
import { tell } from './tell-box.js';

/** Starting Node costs far more than looking. But only a new process reads ALSA's configuration again. */
const LOOKS_A_PROCESS = 15;

type Open<Stream> = (claim: Claim) => Promise<Stream>;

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

export async function openInTurn<Stream extends { channels: number }>(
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
