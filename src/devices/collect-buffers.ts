// Audio passes through buffers that lie outside JavaScript's heap. A process that makes little other garbage is collected
// so seldom that tens of megabytes of them pile up, so we ask for it. A young collection takes well under a millisecond.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const COLLECT_MS = 2000;

export function collectBuffers(): NodeJS.Timeout {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as (options: { type: 'minor' }) => void;
  return setInterval(() => collect({ type: 'minor' }), COLLECT_MS).unref();
}
