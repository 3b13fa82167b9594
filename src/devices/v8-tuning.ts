// Fits V8's compilers and collector to a process that mostly passes audio along.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const CHECK_MS = 1000;
const YOUNG_BYTES = 1e6;
/** What outlives two young collections, as an alert's audio does, waits for a full one. That costs far more. */
const FULL = { bytes: 2e6, checks: 2 };
/** What was in use at a full collection is dead once the alert is over, and the next alert would be piled on it. */
const FOLLOW_UP_CHECKS = 20;

/** Node 20 optimizes code that is little used, which costs more time and memory than it saves. Later ones lack the flag. */
export function compileSparingly(): void {
  if (process.version.startsWith('v20.')) setFlagsFromString('--interrupt-budget=700000');
}

/** Call before the process has loaded much, which is when V8 would first grow its heap. */
export function keepHeapSteady(): void {
  // V8 gives so quiet a process little room, and one alert's audio would set off several full collections.
  setFlagsFromString('--heap-growing-percent=50');
  // A busy moment would grow the young generation by 30 MB, and its dead buffers would wait for that to fill.
  setFlagsFromString('--semi-space-growth-factor=1');
  // So small a young generation is not worth waking threads for.
  setFlagsFromString('--no-parallel-scavenge');
  // Inlining gains us no speed, and each of the compiler's threads keeps the memory that its largest job took.
  setFlagsFromString('--no-turbo-inlining');
  // The baseline compiler would add machine code for each function that an alert runs, and gains us no speed either.
  setFlagsFromString('--no-sparkplug');
  compileSparingly();
}

/**
 * Audio passes through buffers that lie outside JavaScript's heap. A process that makes little other garbage is
 * collected so seldom that tens of megabytes of them pile up. So a full collection is asked for at `fullBytes`.
 */
export function collectBuffers(fullBytes = FULL.bytes): NodeJS.Timeout {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as (options?: { type: 'minor' }) => void;
  let leastBytes = Infinity;
  let checksOver = 0;
  let checksToFollowUp = Infinity;
  function collectSome(): void {
    const bytes = getHeapStatistics().external_memory;
    leastBytes = Math.min(leastBytes, bytes);
    checksOver = bytes > leastBytes + fullBytes ? checksOver + 1 : 0;
    checksToFollowUp--;
    const hasPiledUp = checksOver >= FULL.checks;
    if (hasPiledUp || checksToFollowUp === 0) {
      collect();
      checksToFollowUp = hasPiledUp ? FOLLOW_UP_CHECKS : Infinity;
      leastBytes = Infinity;
    } else if (bytes > leastBytes + YOUNG_BYTES) collect({ type: 'minor' });
  }
  return setInterval(collectSome, CHECK_MS).unref();
}
