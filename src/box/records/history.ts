// The journal from a given entry on, each with its alert's verdict of the moment, in slices.
import { attempt } from '../../journal/faults.js';
import type { Journal } from '../../journal/journal.js';
import type { Plant } from '../../station/situation.js';
import { type Logged, Station } from '../../station/station.js';
import { turn } from '../../work/queue.js';

const PAGE_ENTRIES = 50;

/** Before it, a restart replays only the entries that are still in force. */
function startOfUnbrokenRun(replayed: Logged[]): number {
  return replayed.findLastIndex(({ id = 0 }, index) => replayed[index - 1]?.id !== id - 1);
}

/** All that this start has `replayed` is given, and before it whatever older entries come `after` that id. */
export async function* history(
  journal: Journal,
  plant: Plant,
  replayed: Logged[],
  after: number,
): AsyncGenerator<Logged> {
  const recent = replayed.slice(startOfUnbrokenRun(replayed));
  const before = recent.at(0)?.id ?? 0;
  const station = new Station(plant);
  for (let last = after; last + 1 < before;) {
    await turn();
    // A journal that cannot be read has its alarm, which must get through.
    const page = attempt(() => journal.query({ after: last, before, limit: PAGE_ENTRIES })) ?? [];
    yield* station.replay(page);
    last = page.at(-1)?.id ?? before;
  }
  for (const logged of recent) {
    await turn();
    yield logged;
  }
}
