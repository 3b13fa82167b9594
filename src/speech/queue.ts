// All the speech of this process is made one message at a time, since each takes much memory and a core.
//  1. The highest rank goes first, and of equals the one that asked first.
//  2. One that is being made gives way to any that comes to outrank it, and begins again when its turn comes.

/** Compared number by number, and a missing one is the lowest. It is asked anew at each choice, so it may change. */
export type Rank = () => number[];

interface Job {
  rank: Rank;
  begin(): void;
  attempt?: AbortController;
}

const REVIEW_MS = 500;

const jobs = new Set<Job>();

function highestFirst(a: number[], b: number[]): number {
  const place = (a.length > b.length ? a : b).findIndex((_, at) => a[at] !== b[at]);
  return place < 0 ? 0 : (b.at(place) ?? -Infinity) - (a.at(place) ?? -Infinity);
}

function choose(): void {
  const all = [...jobs];
  const first = all.sort((a, b) => highestFirst(a.rank(), b.rank())).at(0);
  const running = all.find(({ attempt }) => attempt);
  if (!running) first?.begin();
  else if (running !== first) running.attempt?.abort();
}

/** `make` must stop when its signal says so, and may then be called again. */
export function inSpeechQueue<Made>(
  make: (signal: AbortSignal) => Promise<Made>,
  rank: Rank,
  signal: AbortSignal = new AbortController().signal,
): Promise<Made> {
  return new Promise<Made>((resolve, reject) => {
    signal.throwIfAborted();
    const job: Job = { rank, begin: () => void attempt() };
    function leave(): void {
      jobs.delete(job);
      signal.removeEventListener('abort', withdraw);
    }
    function withdraw(): void {
      if (job.attempt) return job.attempt.abort();
      leave();
      reject(signal.reason as Error);
    }
    async function attempt(): Promise<void> {
      const own = (job.attempt = new AbortController()).signal;
      const review = setInterval(choose, REVIEW_MS).unref();
      try {
        resolve(await make(own));
        leave();
      } catch (error) {
        const hasGivenWay = own.aborted && !signal.aborted;
        if (!hasGivenWay) {
          leave();
          reject(signal.aborted ? (signal.reason as Error) : (error as Error));
        }
      }
      clearInterval(review);
      job.attempt = undefined;
      choose();
    }
    signal.addEventListener('abort', withdraw);
    jobs.add(job);
    choose();
  });
}
