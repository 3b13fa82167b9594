// Decodes files on every core, and gives their reports as if one core had done them in turn.
// 1. This thread is one lane, and each other lane is a worker. Files start in order.
// 2. The first unfinished file reports as it goes. What later ones report waits, and they run at most MOST_AHEAD ahead.
// 3. Files whose extracted alerts could take the same name do not run together, so the numbering is always the same.
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { decodeFile, failureLine, type FileJob, type FileReport } from './file-decoder.js';
import { extractPrefix } from './recordings.js';

/** Each lane costs some tens of megabytes, and more than this many would only wait for the disk. */
const MOST_LANES = 16;
const MOST_AHEAD = 256;

interface Lane {
  decode(job: FileJob, report: (report: FileReport) => void): Promise<void>;
  close?(): Promise<unknown> | undefined;
}

class WorkerLane implements Lane {
  private worker?: Worker;

  async decode(job: FileJob, report: (report: FileReport) => void): Promise<void> {
    const { Worker } = await import('node:worker_threads');
    this.worker ??= new Worker(new URL('./lane-worker.js', import.meta.url));
    const { worker } = this;
    await new Promise<void>((resolve) => {
      const pass = (message: FileReport): void => {
        report(message);
        if (message.type !== 'tally') return;
        worker.off('message', pass).off('error', fail);
        resolve();
      };
      const fail = (error: Error): void => {
        this.worker = undefined;
        pass({ type: 'stderr', lines: [failureLine(job.file, error)] });
        pass({ type: 'tally', seconds: 0, alerts: 0, unverified: 0, failed: true });
      };
      worker.on('message', pass).on('error', fail).postMessage(job);
    });
  }

  close(): Promise<unknown> | undefined {
    return this.worker?.terminate();
  }
}

/** Passes on each file's reports once every file before it has given its tally. */
class ReportQueue {
  /** The first file that is not finished. */
  head = 0;
  private readonly waiting = new Map<number, FileReport[]>();

  constructor(private readonly deliver: (index: number, report: FileReport) => void) {}

  add(index: number, report: FileReport): void {
    if (report.type === 'progress' && index !== this.head) return;
    if (!this.waiting.has(index)) this.waiting.set(index, []);
    this.waiting.get(index)!.push(report);
    while (this.waiting.get(this.head)?.length) {
      const next = this.waiting.get(this.head)!.shift()!;
      this.deliver(this.head, next);
      if (next.type === 'tally') this.waiting.delete(this.head++);
    }
  }
}

function shareNames(a: FileJob, b: FileJob): boolean {
  return a.options.extract !== undefined && extractPrefix(a.file).toLowerCase() === extractPrefix(b.file).toLowerCase();
}

export async function decodeInOrder(
  jobs: FileJob[],
  deliver: (job: FileJob, report: FileReport) => void,
): Promise<void> {
  // Only this thread has standard input.
  const cores = jobs.some(({ file }) => file === '-') ? 1 : Math.min(availableParallelism(), MOST_LANES);
  const idle: Lane[] = [...Array.from({ length: cores - 1 }, () => new WorkerLane()), { decode: decodeFile }];
  const running = new Map<FileJob, Promise<void>>();
  const queue = new ReportQueue((index, report) => deliver(jobs[index], report));
  for (const [index, job] of jobs.entries()) {
    const mustWait = (): boolean =>
      idle.length === 0 ||
      index - queue.head > MOST_AHEAD ||
      [...running.keys()].some((other) => shareNames(other, job));
    while (mustWait()) await Promise.race(running.values());
    const lane = idle.pop()!;
    const decoding = lane.decode(job, (report) => queue.add(index, report));
    const release = (): void => {
      running.delete(job);
      idle.push(lane);
    };
    running.set(job, decoding.then(release));
  }
  await Promise.all(running.values());
  for (const lane of idle) await lane.close?.();
}
