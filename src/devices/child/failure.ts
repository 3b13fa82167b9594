// Tells the box why this process cannot go on. When a card is unplugged, arecord blames a read and PortAudio says
// nothing.
import type { Claim } from './claim.js';
import { tell } from './tell-box.js';

/** Soon enough to give the reason before the box takes the silence for a hang. */
const WATCH_MS = 1000;

let held: Claim | undefined;

export function tellFailure(error: unknown): void {
  const reason = error instanceof Error ? error.message : String(error);
  tell({ type: 'failed', reason: held?.fault() ?? reason });
}

export function watchCard(claim: Claim): void {
  held = claim;
  if (!claim.isCard) return;
  setInterval(() => {
    const fault = claim.fault();
    if (fault) tellFailure(fault);
  }, WATCH_MS);
}
