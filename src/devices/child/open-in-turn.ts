// The steps of every opening: find the card, wait for the box to give us the turn, open it, and say so.
import { once } from 'node:events';
import type { CaptureJob, PlaybackJob } from '../protocol.js';
import { type Claim, claimDevice } from './claim.js';
import { watchCard } from './failure.js';
import { tell } from './tell-box.js';

export async function openInTurn<Stream extends { channels: number }>(
  { type, device, known }: CaptureJob | PlaybackJob,
  open: (claim: Claim) => Promise<Stream>,
): Promise<Stream> {
  const claim = await claimDevice(device, type === 'capture' ? 'input' : 'output', known);
  tell({ type: 'waiting' });
  await once(process, 'message');
  const stream = await open(claim).catch((error: Error) => {
    throw new Error(claim.explain(error.message), { cause: error });
  });
  tell({ type: 'opened', channels: Math.min(stream.channels, claim.channels), known: claim.known });
  watchCard(claim);
  return stream;
}
