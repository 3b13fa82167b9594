// Audio passes through buffers that lie outside JavaScript's heap. A process that makes little other garbage is
// collected so seldom that tens of megabytes of them pile up, so we ask for it.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const COLLECT_MS = 2000;
/** What outlives two young collections, as an alert's audio does, waits for a full one. */
const FULL_EVERY = 15;

export function collectBuffers(): NodeJS.Timeout {
  setFlagsFromString('--expose-gc');

  const collect = runInNewContext('gc') as (options?: { type: 'minor' }) => void;
  let count = 0;
  function collectSome(): void {
    count++;
    if (count % FULL_EVERY === 0) collect();
    else collect({ type: 'minor' });
  }
  return setInterval(collectSome, COLLECT_MS).unref();
}
