// The thread in which `apart` has one function called.
import { parentPort, workerData } from 'node:worker_threads';

export interface Job {
  module: string;
  name: string;
  args: unknown[];
}

export type Outcome<Result = unknown> = { result: Result } | { error: unknown };

const { module, name, args } = workerData as Job;
const functions = (await import(`../${module}.js`)) as Record<string, (...args: unknown[]) => unknown>;
try {
  parentPort?.postMessage({ result: await functions[name](...args) } satisfies Outcome);
} catch (error) {
  parentPort?.postMessage({ error } satisfies Outcome);
}
