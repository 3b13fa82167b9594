// The thread behind a worker's lane. It is sent a job, and then whether that job stands.
import { parentPort } from 'node:worker_threads';
import { decodeFile, type FileJob } from './file-decoder.js';

let settle: (stands: boolean) => void;

parentPort!.on('message', (message: FileJob | boolean) => {
  if (typeof message === 'boolean') return settle(message);
  const stands = new Promise<boolean>((resolve) => (settle = resolve));
  void decodeFile(message, (report) => parentPort!.postMessage(report), stands);
});
