// Long work on the loop that feeds the output is done in slices, and all of it waits in this one queue.
//  1. Work asks for its `turn` before each step. A step takes a few milliseconds at the most.
//  2. The loop runs one slice each time round, so audio, ticks and requests come between any two.
//  3. The slice goes to the highest priority. Work for an alert has that alert's, and equals take turns.
//     Every fourth goes to whatever has waited longest, so a short request never waits for the whole of a long job.
//  4. The station bounds the work for its alerts. A request for any other is refused while the queue `isFull`.

/** For what is no alert's work, such as a preview or a report. It is below every alert's priority. */
export const ROUTINE = -1;
/** For what is not yet known: a feed's document may be the most urgent of all, and a request may need one slice. */
export const UNRANKED = Infinity;
const SLICE_MS = 4;
const FAIR_EVERY = 4;
const MOST_WAITING = 32;

/** Each `yield` ends a step. */
export type Steps<Result = void> = Generator<void, Result>;

const waiting: { priority: number; resume(): void }[] = [];
let slices = 0;
let sliceEndMs = 0;

function nextSlice(): void {
  slices++;
  const priorities = waiting.map(({ priority }) => priority);
  const place = slices % FAIR_EVERY === 0 ? 0 : priorities.indexOf(Math.max(...priorities));
  const [next] = waiting.splice(place, 1);
  sliceEndMs = performance.now() + SLICE_MS;
  next.resume();
  if (waiting.length > 0) setImmediate(nextSlice);
}

export function isFull(): boolean {
  return waiting.length >= MOST_WAITING;
}

export async function turn(priority = ROUTINE): Promise<void> {
  if (performance.now() < sliceEndMs) return;
  if (waiting.length === 0) setImmediate(nextSlice);
  await new Promise<void>((resume) => waiting.push({ priority, resume }));
}

export async function inSlices<Result>(steps: Steps<Result>, priority = ROUTINE): Promise<Result> {
  for (;;) {
    await turn(priority);
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** For a command or the library, which have no air to feed. */
export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
