// Long work that cannot be cut into steps, such as a library's parser, is done in a thread that ends with it.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Job, Outcome } from './apart-worker.js';

// By way of the package's root, so that it is found from src/ too.
const WORKER = new URL('../../dist/work/apart-worker.js', import.meta.url);

/** One thread at a time, which bounds the memory. */
let previous: Promise<unknown> = Promise.resolve();

async function inThread<Result>(workerData: Job): Promise<Outcome<Result>> {
  const worker = new Worker(WORKER, { workerData, execArgv: [] });
  const [outcome] = (await once(worker, 'message')) as [Outcome<Result>];
  return outcome;
}

/** `work` must be exported under its own name by `module`, such as `cap/convert`. Its `args` and result are copied. */
export async function apart<Args extends unknown[], Result>(
  module: string,
  work: (...args: Args) => Result | Promise<Result>,
  ...args: Args
): Promise<Result> {
  const running = previous.then(() => inThread<Result>({ module, name: work.name, args })).catch(() => undefined);
  previous = running.then(() => undefined);
  const outcome = await running;
  // Where no thread can be had, a stall is better than a lost alert.
  if (!outcome) return work(...args);
  if ('error' in outcome) throw outcome.error;
  return outcome.result;
}
