// Decodes files on every core, and gives their reports as if one core had done them in turn.
// 1. One file is decoded on this thread, and the others in workers. Files start in order.
// 2. The first unfinished file reports as it goes. What later ones report waits, and they run at most MOST_AHEAD ahead.
// 3. Files whose extracted alerts could take the same name do not run together, so the numbering is always the same.
// 4. A job takes its logger's next file if an alert runs on into it. That file's own job is then void.
// Each core gets a whole file. Parts would read differently at the cuts, so the result would depend on the cores.
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { decodeFile, failureLine, type FileJob, type FileReport } from './file-decoder.js';
import type { NextFiles } from './joined-files.js';
import { extractPrefix } from './recordings.js';
import type { SeriesPlace } from './series.js';

/** Each thread costs some tens of megabytes, and more than this many would only wait for the disk. */
const MOST_THREADS = 16;
const MOST_AHEAD = 256;
/** The most files that one job may take. */
const MOST_JOINED = 256;

type Places = (SeriesPlace | undefined)[];

export function threadCount(): number {
  return Math.min(availableParallelism(), MOST_THREADS);
}

interface DecodingThread {
  decode: typeof decodeFile;
  close?(): Promise<unknown> | undefined;
}

class WorkerThread implements DecodingThread {
  private worker?: Worker;

  async decode(job: FileJob, report: (report: FileReport) => void, isKept: Promise<boolean>): Promise<void> {
    const { Worker } = await import('node:worker_threads');
    this.worker ??= new Worker(new URL('./decode-worker.js', import.meta.url));
    const { worker } = this;
    let isDone = false;
    await new Promise<void>((resolve) => {
      const pass = (message: FileReport): void => {
        report(message);
        if (message.type !== 'tally') return;
        isDone = true;
        worker.off('message', pass).off('error', fail);
        resolve();
      };
      const fail = (error: Error): void => {
        this.worker = undefined;
        pass({ type: 'stderr', lines: [failureLine(job.file, error)] });
        pass({ type: 'tally', files: 1, seconds: 0, alerts: 0, unverified: 0, failed: true });
      };
      worker.on('message', pass).on('error', fail).postMessage(job);
      void isKept.then((answer) => isDone || worker.postMessage(answer));
    });
  }

  close(): Promise<unknown> | undefined {
    return this.worker?.terminate();
  }
}

/** The indexes of up to `count` files that come after one in its series. */
function following(places: Places, index: number, count: number): number[] {
  const indexes: number[] = [];
  for (let next = places[index]?.next; next !== undefined && indexes.length < count; next = places[next]?.next) {
    indexes.push(next);
  }
  return indexes;
}

function nextFilesOf(jobs: FileJob[], places: Places, index: number): NextFiles | undefined {
  const place = places[index];
  const indexes = following(places, index, MOST_JOINED);
  const files = indexes.map((next) => ({ file: jobs[next].file, startMs: places[next]!.startMs }));
  return place && { startMs: place.startMs, files };
}

/** Passes on each file's reports once every file before it has given its tally. */
class ReportQueue {
  /** The first file that is not finished. */
  head = 0;
  readonly voided = new Set<number>();
  private readonly waiting = new Map<number, FileReport[]>();
  private readonly undecided = new Map<number, (isKept: boolean) => void>();

  constructor(
    private readonly places: Places,
    private readonly deliver: (report: FileReport) => void,
  ) {}

  /** For a job that is not yet void. Once it is the head, no other can take its file. */
  async isKept(index: number): Promise<boolean> {
    if (index === this.head || !this.places[index]?.hasPrevious) return true;
    return new Promise((resolve) => this.undecided.set(index, resolve));
  }

  add(index: number, report: FileReport): void {
    if (this.voided.has(index) || (report.type === 'progress' && index !== this.head)) return;
    if (!this.waiting.has(index)) this.waiting.set(index, []);
    this.waiting.get(index)!.push(report);
    while (this.waiting.get(this.head)?.length) {
      const next = this.waiting.get(this.head)!.shift()!;
      this.deliver(next);
      if (next.type === 'tally') this.finishHead(next.files);
    }
  }

  private finishHead(files: number): void {
    for (const taken of following(this.places, this.head, files - 1)) {
      this.voided.add(taken);
      this.undecided.get(taken)?.(false);
    }
    do {
      this.waiting.delete(this.head);
      this.undecided.delete(this.head);
      this.head++;
    } while (this.voided.has(this.head));
    this.undecided.get(this.head)?.(true);
  }
}

function shareNames(a: FileJob, b: FileJob): boolean {
  return a.options.extract !== undefined && extractPrefix(a.file).toLowerCase() === extractPrefix(b.file).toLowerCase();
}

export async function decodeInOrder(
  jobs: FileJob[],
  places: Places,
  deliver: (report: FileReport) => void,
): Promise<void> {
  // Only this thread has standard input.
  const cores = jobs.some(({ file }) => file === '-') ? 1 : threadCount();
  const idle: DecodingThread[] = [
    ...Array.from({ length: cores - 1 }, () => new WorkerThread()),
    { decode: decodeFile },
  ];
  const running = new Map<FileJob, Promise<void>>();
  const queue = new ReportQueue(places, deliver);
  for (const [index, job] of jobs.entries()) {
    const mustWait = (): boolean =>
      idle.length === 0 ||
      index - queue.head > MOST_AHEAD ||
      [...running.keys()].some((other) => shareNames(other, job));
    while (mustWait()) await Promise.race(running.values());
    if (queue.voided.has(index)) continue;
    const thread = idle.pop()!;
    const nextFiles = nextFilesOf(jobs, places, index);
    const decoding = thread.decode({ ...job, nextFiles }, (report) => queue.add(index, report), queue.isKept(index));
    const release = (): void => {
      running.delete(job);
      idle.push(thread);
    };
    running.set(job, decoding.then(release));
  }
  await Promise.all(running.values());
  for (const thread of idle) await thread.close?.();
}
