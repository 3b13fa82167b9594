// A worker of `endec decode`. It is sent a job, and later whether that job is kept or has become void.
import { parentPort } from 'node:worker_threads';
import { decodeFile, type FileJob } from './file-decoder.js';

let settle: (isKept: boolean) => void;

parentPort!.on('message', (message: FileJob | boolean) => {
  if (typeof message === 'boolean') return settle(message);
  const isKept = new Promise<boolean>((resolve) => (settle = resolve));
  void decodeFile(message, (report) => parentPort!.postMessage(report), isKept);
});
