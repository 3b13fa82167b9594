// The steps of every opening: find the card, wait for the box to give us the turn, open it, and say so.
import { once } from 'node:events';
import type { CaptureJob, PlaybackJob } from '../protocol.js';
import { type Claim, claimDevice } from './claim.js';
import { tell, tellFailure } from './tell-box.js';

/** Soon enough to give the reason before the box takes the silence for a hang. */
const WATCH_MS = 1000;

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
  // PortAudio says nothing when its card goes.
  setInterval(() => {
    const fault = claim.fault();
    if (fault) tellFailure(fault);
  }, WATCH_MS);
  return stream;
}
